"""Finds the tracks that a service takes between its two termini."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from milepost.track_profiles.line import PLATFORM, Lineside, Route
from milepost.track_profiles.network import Network
from milepost.track_profiles.shortest_paths import nearest_first, path_to
from milepost.track_profiles.track import BACKWARD, FORWARD, Leg

_MAIN_PLATFORMS = ("1", "2")


class Terminus(NamedTuple):
    stop: str
    platform: str


class PlannedRoute(NamedTuple):
    id: str
    start: Terminus
    end: Terminus
    takes_loops: bool = False
    """Whether it calls at the loop's platform wherever a stop has one."""


def routes(
    service: PlannedRoute, network: Network, lineside: Sequence[Lineside]
) -> Iterator[Route]:
    """Out and back. Each way starts on the track where the other ends."""
    tracks = {Terminus(p.name, p.ref): p.track for p in lineside if p.kind == PLATFORM}
    loops = {track for (_, ref), track in tracks.items() if ref not in _MAIN_PLATFORMS}
    for start, end in ((service.start, service.end), (service.end, service.start)):
        legs = _shortest(network, tracks[start], tracks[end], loops if service.takes_loops else ())
        yield Route(service.id, end.stop, legs)


def _shortest(network: Network, start: str, end: str, favoured: Collection[str]) -> tuple[Leg, ...]:
    def allowed(legs: Iterable[Leg]) -> list[Leg]:
        return [on for on in legs if network.tracks[on.track].running_direction != -on.direction]

    def steps(cost_m: float, leg: Leg) -> Iterator[tuple[float, Leg]]:
        for onto in allowed(network.onward[leg]):
            step_m = 0.0 if onto.track in favoured else network.tracks[onto.track].length_m
            yield cost_m + step_m, onto

    nowhere, before = Leg("", FORWARD), dict[Leg, Leg]()
    first_steps = [(0.0, leg) for leg in allowed((Leg(start, BACKWARD), Leg(start, FORWARD)))]
    for _, leg, via in nearest_first(nowhere, first_steps, steps):
        before[leg] = via
        if leg.track == end:
            return tuple(path_to(leg, before)[1:])
    raise ValueError(f"no way leads from track {start} to track {end}")
