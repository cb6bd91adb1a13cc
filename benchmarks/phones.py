"""Many phones at one centre: how long a warning takes from a train's fix to a phone.

The phones are simulated. They speak the page's protocol to a real `milepost serve`, over loopback.
"""

import argparse
import asyncio
import json
import os
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import aiohttp
import psutil

from benchmarks.measuring import MILEPOST, spread_ms
from milepost.adapters.feeds.feed_url import FeedUrl
from milepost.adapters.feeds.phone.site import PhoneSite
from milepost.adapters.lines.line_file import write_line
from tests.railways import PLANE, straight
from tests.senders import free_port

SPACING_M, SPEED_MPS, CAUTION_M = 25, 40.0, 3000
TRAINS = 4


class Bench:
    def __init__(self, site: PhoneSite, udp_port: int, count: int) -> None:
        self.site, self.udp_port, self.count = site, udp_port, count
        self.due_s: dict[int, float] = {}
        """By worker, when the first fix within the caution distance was sent."""
        self.warned_s: dict[int, float] = {}
        self.well: set[int] = set()
        self.failures = 0
        self.trains_run = False
        self.tasks: list[asyncio.Task[None]] = []

    def east_m(self, number: int) -> float:
        """The workers stand in groups, each of which has a train of its own coming."""
        return 20_000 * (1 + number % TRAINS) + SPACING_M * (number // TRAINS)

    async def phone(self, client: aiohttp.ClientSession, number: int, token: str) -> None:
        await asyncio.sleep(number / self.count)
        lat, lon = PLANE.lat_lon(self.east_m(number), 2)
        position = {"lat": lat, "lon": lon, "accuracy_m": 4}
        report = json.dumps({"sent_ms": 0, "position": position, "audible": True, "visible": True})
        async with client.ws_connect(f"{self.site.page_url}socket") as page:
            await page.send_str(token)
            await page.receive()

            async def keep_reporting() -> None:
                while True:
                    await page.send_str(report)
                    await asyncio.sleep(1)

            reporting = asyncio.create_task(keep_reporting())
            self.tasks.append(reporting)
            async for message in page:
                level = message.json()["screen"]["level"]
                if level == "clear":
                    self.well.add(number)
                elif level == "failure":
                    self.failures += self.trains_run
                else:
                    self.warned_s.setdefault(number, time.time())

    def send_fix(self, name: str, east_m: float, speed_mps: float, time_s: float) -> None:
        lat, lon = PLANE.lat_lon(east_m, 0)
        fix = {"time": time_s, "vehicle": name, "lat": lat, "lon": lon}
        fix |= {"speed_kmh": 3.6 * speed_mps, "heading": 90}
        with socket.socket(type=socket.SOCK_DGRAM) as udp:
            udp.sendto(json.dumps(fix).encode(), ("127.0.0.1", self.udp_port))

    async def trains(self) -> None:
        self.trains_run, began_s = True, time.time()
        while len(self.due_s) < self.count:
            now_s = time.time()
            for train in range(TRAINS):
                front_m = self.east_m(train) - CAUTION_M - 200 + SPEED_MPS * (now_s - began_s)
                self.send_fix(f"T{train}", front_m, SPEED_MPS, now_s)
                for number in range(train, self.count, TRAINS):
                    if self.east_m(number) - front_m <= CAUTION_M:
                        self.due_s.setdefault(number, now_s)
            await asyncio.sleep(1)
        await asyncio.sleep(3)

    async def run(self, tokens: list[str]) -> None:
        async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as client:
            self.tasks += [
                asyncio.create_task(self.phone(client, *each)) for each in enumerate(tokens)
            ]
            async with asyncio.timeout(60):
                while len(self.well) < self.count:
                    # No worker is told that all is well until some train has been heard.
                    self.send_fix("far off", 100, 0.0, time.time())
                    await asyncio.sleep(0.2)
            await self.trains()
            for task in self.tasks:
                task.cancel()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--phones", type=int, default=200)
    count = parser.parse_args().phones
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MILEPOST_HOME"], line = scratch, Path(scratch, "line.geojson")
        write_line(straight(20_000 * (TRAINS + 1), limit_kmh=160), line)
        url, udp_port = f"phone://127.0.0.1:{free_port()}", free_port()
        site = PhoneSite.of(FeedUrl(url))
        tokens = [site.phones.add(f"Gang {number}", "worker") for number in range(count)]
        feeds = ["--feed", url, "--feed", f"udp://127.0.0.1:{udp_port}", "--rules", "main-line"]
        command = [*MILEPOST, "serve", "--line", line, "--record", Path(scratch, "live.db"), *feeds]
        centre = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            _await_port(site.endpoint.port)
            bench, began_s = Bench(site, udp_port, count), time.time()
            began_cpu_s = sum(centre.cpu_times()[:2])
            asyncio.run(bench.run(tokens))
            load = (sum(centre.cpu_times()[:2]) - began_cpu_s) / (time.time() - began_s)
        finally:
            centre.kill()
            centre.wait()
    # A terminal carries a train forward, so it may warn before the fix that shows the train there.
    delays_s = [max(0.0, warned_s - bench.due_s[n]) for n, warned_s in bench.warned_s.items()]
    print(f"Simulated: {count} workers' phones and {TRAINS} trains, each reporting once a second")
    print(f"Warned: {len(delays_s)} of {count}; screens with no protection: {bench.failures}")
    print(f"From the first fix within the caution distance to the phone: {spread_ms(delays_s)}")
    print(f"The centre used {load:.0%} of a core")


def _await_port(port: int) -> None:
    for _ in range(600):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise TimeoutError("the centre did not start")


if __name__ == "__main__":
    main()
