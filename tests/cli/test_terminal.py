import contextlib
import os
import socket
import subprocess
import sys
import time

from msgspec.structs import replace
from PySide6.QtGui import QImage

from milepost.adapters.lines.line_file import write_line
from milepost.adapters.protocols.wire import encode_message
from milepost.adapters.rule_files import read_rules
from milepost.app.setup import Setup
from milepost.cli.commands import run
from milepost.cli.desks import live_desk
from tests.brokers import broker  # noqa: F401
from tests.railways import fix, straight
from tests.senders import free_port


def test_the_real_terminal_warns_over_a_real_broker(broker, tmp_path):  # noqa: F811
    railway, port, said = straight(), free_port(socket.SOCK_DGRAM), tmp_path / "said"
    write_line(railway, tmp_path / "line.geojson")
    command = [sys.executable, "-c", "from milepost.main import main; main()", "terminal"]
    command += ["--line", tmp_path / "line.geojson", "--link", broker.url, "--name", "Gang 4"]
    command += ["--gnss", f"udp://127.0.0.1:{port}"]
    quiet = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "PATH": str(tmp_path)}
    with contextlib.ExitStack() as held:
        desk = live_desk(Setup(railway, read_rules()), None, [broker.url])
        held.callback(desk.close)
        process = subprocess.Popen(command, stderr=held.enter_context(said.open("w")), env=quiet)
        held.callback(process.kill)
        receiver, train = held.enter_context(socket.socket(type=socket.SOCK_DGRAM)), broker.client()

        def now(message):
            return encode_message(replace(message, time_s=time.time()))

        def carry_on_until(words, *trains):
            deadline_s = time.monotonic() + 30
            while words not in said.read_text():
                assert time.monotonic() < deadline_s, said.read_text()
                receiver.sendto(now(fix(0, "gnss", 3000, None, -2)) + b"\n", ("127.0.0.1", port))
                for each in trains:
                    train.publish(f"milepost/up/{each.vehicle}", now(each))
                time.sleep(0.2)

        carry_on_until("no feed has sent a train yet")
        carry_on_until("All is well", fix(0, "far", 9500, 0))
        carry_on_until("Clear the track", fix(0, "T", 2500, 0))
        assert [(a.key, a.level) for a in desk.snapshot().alarms if a.active] == [
            (("worker", "Gang 4", "T"), "alarm")
        ]
        process.terminate()
        assert process.wait(10) == 0
    assert "Traceback" not in said.read_text()


def test_a_screenshot_needs_neither_centre_nor_receiver(tmp_path, capsys, monkeypatch, qapp):
    monkeypatch.setenv("PATH", str(tmp_path))
    write_line(straight(), tmp_path / "line.geojson")
    flags = ["terminal", "--line", str(tmp_path / "line.geojson")]
    flags += ["--gnss", f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}"]
    link = ["--link", f"serial://{tmp_path}/absent"]
    assert run([*flags, *link, "--screenshot", str(tmp_path / "t.png")]) == 0
    assert QImage(tmp_path / "t.png").size().toTuple() == (1600, 900)
    assert "No protection; own position lost" in capsys.readouterr().err
    assert run([*flags, "--link", "pigeon"]) == 2
