"""A real centre with a phone feed, and the page in real Chromium with an emulated position."""

import shutil
import socket
import subprocess
import sys
import time
from contextlib import closing, suppress

import pytest
from msgspec.structs import replace
from playwright.sync_api import sync_playwright

from milepost.adapters.feeds.feed_url import FeedUrl
from milepost.adapters.feeds.phone.site import PhoneSite
from milepost.adapters.lines.line_file import write_line
from milepost.adapters.protocols.wire import encode_message
from milepost.adapters.rule_files import read_rules
from milepost.app.engine.messages import Withdraw
from milepost.app.setup import Setup
from milepost.cli.desks import live_desk
from tests.railways import PLANE, fix, straight
from tests.senders import free_port, until

LINE = straight(10_000, limit_kmh=100)
# Records what the page sounds, speaks and shakes, none of which a headless browser shows.
LISTEN = """
window.heard = {pitches: [], words: [], vibrations: 0};
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (at) {
  heard.pitches.push(this.frequency.value);
  start.call(this, at);
};
speechSynthesis.speak = (utterance) => heard.words.push(utterance.text);
navigator.vibrate = () => heard.vibrations++;
"""


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=quiet)
        yield launched
        launched.close()


@pytest.fixture
def url():
    return f"phone://127.0.0.1:{free_port()}"


@pytest.fixture
def site(url):
    return PhoneSite.of(FeedUrl(url))


def listening(site):
    with suppress(OSError), socket.create_connection(("127.0.0.1", site.endpoint.port)):
        return True
    return False


@pytest.fixture
def desk(url, site):
    with closing(live_desk(Setup(LINE, read_rules()), None, [url])) as started:
        # Until a train has been heard, no worker is told that all is well.
        now_s = time.time()
        gone = Withdraw(time_s=now_s, vehicle="first", by="desk")
        started.submit([replace(fix(0, "first", 100, 0), time_s=now_s), gone]).result(10)
        until(lambda: listening(site))
        yield started


@pytest.fixture
def server(url, site, tmp_path):
    """`milepost serve`, in a process that a test can kill or freeze."""
    write_line(LINE, tmp_path / "line.geojson")
    flags = ["--line", tmp_path / "line.geojson", "--feed", url, "--record", tmp_path / "live.db"]
    flags += ["--feed", f"tcp://127.0.0.1:{(port := free_port())}?listen"]
    process = subprocess.Popen([sys.executable, "-m", "milepost.main", "serve", *flags])
    until(lambda: listening(site))
    with socket.create_connection(("127.0.0.1", port)) as trains:
        trains.sendall(encode_message(replace(fix(0, "far", 0, 0), time_s=time.time())) + b"\n")
    yield process
    process.kill()
    process.wait()


class Handset:
    def __init__(self, browser, link, east_m):
        self.context = browser.new_context(
            viewport={"width": 360, "height": 740}, permissions=["geolocation"]
        )
        self.context.add_init_script(LISTEN)
        self.east_m, self.speed_mps, self.accuracy_m, self.has_position = east_m, 0, 4, True
        self.each_step, self._began_s = lambda: None, time.monotonic()
        self.page = self.context.new_page()
        self.errors = []
        self.page.on("pageerror", self.errors.append)
        self._locate()
        self.page.goto(link)

    def start(self):
        for words in ("Start", "I can hear it"):
            self.page.get_by_role("button", name=words, exact=True).click()
        return self

    def text(self, name):
        return self.page.text_content(f"#{name}")

    def heard(self, what):
        return self.page.evaluate(f"heard.{what}")

    def until(self, condition):
        """Keeps its position coming meanwhile. Returns how long it took."""
        began_s = time.monotonic()
        while not condition():
            assert time.monotonic() < began_s + 20, f"{self.text('title')}: {self.text('detail')}"
            self._locate()
            self.each_step()
            self.page.wait_for_timeout(250)
        assert not self.errors
        return time.monotonic() - began_s

    def until_titled(self, title, detail=""):
        return self.until(lambda: self.text("title") == title and detail in self.text("detail"))

    def _locate(self):
        if self.has_position:
            run_m = self.speed_mps * (time.monotonic() - self._began_s)
            lat, lon = PLANE.lat_lon(self.east_m + run_m, 0)
            self.context.set_geolocation(
                {"latitude": lat, "longitude": lon, "accuracy": self.accuracy_m}
            )


@pytest.fixture
def handset(browser, site):
    opened = []

    def open_page(name="Gang 4", role="worker", east_m=5000, token=None):
        opened.append(Handset(browser, site.link(token or site.phones.add(name, role)), east_m))
        return opened[-1]

    yield open_page
    for each in opened:
        each.context.close()


@pytest.fixture
def train(desk):
    """Each call reports a train that runs east from where it was first asked for."""

    def running(name, east_m, kmh):
        began_s = time.time()

        def report():
            now_s = round(time.time(), 2)
            here = fix(0, name, east_m + kmh / 3.6 * (now_s - began_s), kmh)
            desk.submit([replace(here, time_s=now_s)])

        return report

    return running
