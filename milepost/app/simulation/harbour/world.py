"""The tram demo with its on-board units."""

from milepost.app.downlink import Downlink
from milepost.app.messages import Message
from milepost.app.simulation.equipment import Equipment
from milepost.app.simulation.harbour.demo import tram_demo
from milepost.app.simulation.simulator import Simulator


class TramWorld:
    def __init__(self, simulator: Simulator) -> None:
        self.line, self.simulator, self.equipment = simulator.line, simulator, Equipment(simulator)

    @property
    def time_s(self) -> float:
        return self.simulator.time_s

    def step(self) -> list[Message]:
        return [*self.simulator.step(), *self.equipment.step()]

    def send(self, message: Downlink) -> None:
        self.equipment.send(message)


def world(start_s: float, seed: int, incidents: bool) -> TramWorld:
    return TramWorld(tram_demo(start_s, seed=seed, incidents=incidents))
