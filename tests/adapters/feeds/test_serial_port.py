import os

import pytest

from milepost.adapters.feeds.feed import RECORDED_REFUSALS_IN_A_BURST
from tests.railways import T0
from tests.senders import gga, json_line, rmc, until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pty")


class Receiver:
    """A pty behind a name that stays the same, as under /dev/serial/by-id."""

    def __init__(self, path):
        self.path = path
        self.plug_in()

    def plug_in(self):
        self._ends = os.openpty()
        self.path.symlink_to(os.ttyname(self._ends[1]))

    def send(self, data):
        os.write(self._ends[0], data)

    def unplug(self):
        self.path.unlink()
        for end in self._ends:
            os.close(end)


@pytest.fixture
def receiver(tmp_path):
    receiver = Receiver(tmp_path / "gnss")
    yield receiver
    receiver.unplug()


def test_nmea_and_json_are_told_by_content(receiver, start, inbox):
    feed = start(f"serial://{receiver.path}?baud=4800&vehicle=Tamper")
    receiver.send(json_line(vehicle="B") + gga("070000") + rmc("070000"))
    until(lambda: len(inbox.fixes) == 2)
    assert [(f.vehicle, f.time_s) for f in inbox.fixes] == [("B", T0), ("Tamper", T0)]
    assert {f.feed for f in inbox.fixes} == {feed.name}
    assert feed.status().fixes_per_s > 0
    assert feed.status().last_message_s


def test_a_pulled_plug_is_one_alarm_and_the_feed_comes_back(receiver, start, inbox):
    feed = start(f"serial://{receiver.path}")
    receiver.unplug()
    until(lambda: "plugged in?" in feed.status().cause)
    receiver.plug_in()
    until(lambda: inbox.changes == ["up", "down", "up"])
    receiver.send(rmc("070000"))
    until(lambda: inbox.fixes)
    assert inbox.fixes[0].vehicle == "gnss"


def test_a_port_in_use_says_so(receiver, start):
    start(f"serial://{receiver.path}")
    assert start(f"serial://{receiver.path}").status().cause == "another program has the port"


def test_noise_is_all_counted_but_cannot_fill_the_record(receiver, start, inbox):
    feed = start(f"serial://{receiver.path}")
    receiver.send(b"\xf8\x80\n" * 500 + json_line())
    until(lambda: inbox.fixes)
    assert feed.status().refused == 500
    assert 0 < len(inbox.reasons) <= RECORDED_REFUSALS_IN_A_BURST + 2
