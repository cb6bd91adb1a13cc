import os
import subprocess
import sys
import time
import urllib.error
import urllib.request
from pathlib import Path

from tests.railways import drive
from tests.senders import free_port, until

COMMAND = sys.executable, "-m", "milepost.main"


def test_a_killed_server_loses_nothing_that_it_answered(milepost):
    port, start_s = free_port(), int(time.time()) - 8
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def send(second, fix):
        query = f"id=A&lat={fix.lat}&lon={fix.lon}&timestamp={start_s + second}&speed=38"
        try:
            return direct.open(f"http://127.0.0.1:{port}/?{query}", timeout=10).status == 200
        except urllib.error.URLError:
            return False

    serve = (
        "serve",
        "--line",
        "line.geojson",
        "--record",
        "live.db",
        "--feed",
        f"osmand://127.0.0.1:{port}",
    )
    fixes, printed = list(enumerate(drive("A", 100, 70, 8))), []
    for half in (fixes[:4], fixes[4:]):
        with subprocess.Popen([*COMMAND, *serve], stdout=subprocess.PIPE, text=True) as server:
            try:
                for each in half:
                    until(lambda each=each: send(*each))
            finally:
                server.kill()
            printed.append(server.stdout.read().count("Overspeed raised"))
    assert printed == [1, 0]
    assert milepost("convert", "live.db")[1].count("\n") == 1 + len(fixes)


def test_with_no_display_the_demo_prints_its_alarms_and_saves_a_picture(milepost):
    unset = "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"
    env = {name: value for name, value in os.environ.items() if name not in unset}
    done = subprocess.run(COMMAND, env=env, capture_output=True, text=True, timeout=120, check=True)
    assert all(
        f"{title} raised" in done.stdout for title in ("Overspeed", "Too close", "No position")
    )
    assert Path("milepost-demo.png").stat().st_size > 40_000
    assert "Traceback" not in done.stderr


def test_help_loads_nothing_heavy():
    code = "import sys, milepost.cli.commands; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "pyproj", "PySide6", "sqlalchemy"} & set(loaded)
