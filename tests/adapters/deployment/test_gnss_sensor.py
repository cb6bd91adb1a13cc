import socket
from contextlib import closing

from milepost.adapters.deployment.gnss_sensor import GnssSensor
from tests.senders import free_port, json_line, until


def test_only_a_known_low_speed_is_a_standstill():
    port = free_port(socket.SOCK_DGRAM)
    with (
        closing(GnssSensor(f"udp://127.0.0.1:{port}")) as sensor,
        socket.socket(type=socket.SOCK_DGRAM) as receiver,
    ):
        assert not sensor.standing

        def hears(second, kmh):
            receiver.sendto(json_line(second, speed_kmh=kmh), ("127.0.0.1", port))
            return any(fix.time_s % 60 == second for fix in sensor.take())

        for second, (kmh, standing) in enumerate(
            [(0, True), (20, False), (1, True), (None, False)]
        ):
            until(lambda second=second, kmh=kmh: hears(second, kmh))
            assert sensor.standing is standing
