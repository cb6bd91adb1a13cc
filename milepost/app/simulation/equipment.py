"""An on-board unit for each simulated tram, on a link in memory. Trams drive by what it holds."""

from collections import deque

from milepost.app.deployment.demo_key import demo_key
from milepost.app.downlink import Downlink
from milepost.app.messages import Message
from milepost.app.onboard.link import MemoryLink
from milepost.app.onboard.store import MemoryStore
from milepost.app.onboard.unit import OnboardUnit
from milepost.app.simulation.simulator import Simulator


class Equipment:
    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        trusted = [demo_key().public_key().public_bytes_raw()]
        self._links = {name: MemoryLink() for name in simulator.trams}
        self.units = {
            name: OnboardUnit(name, simulator.line, trusted, MemoryStore(), link)
            for name, link in self._links.items()
        }
        self._in_the_air: deque[Downlink] = deque()

    def send(self, message: Downlink) -> None:
        """From any thread. It arrives with the next step."""
        self._in_the_air.append(message)

    def step(self) -> list[Message]:
        """After the simulator's. A tram whose tracker is off has no radio either."""
        simulator, now_s = self._simulator, self._simulator.time_s
        while self._in_the_air:
            message = self._in_the_air.popleft()
            if simulator.trackers[message.vehicle].powered:
                self._links[message.vehicle].down.append(message)
        reports: list[Message] = []
        for name, unit in self.units.items():
            tram, link = simulator.trams[name], self._links[name]
            unit.step(now_s, standing=tram.speed_mps == 0)
            tram.limits = unit.limits(now_s)
            if simulator.trackers[name].powered:
                reports += link.up
            link.up.clear()
        return reports
