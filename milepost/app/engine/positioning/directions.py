"""Which way each track is worked: as the line declares, as its routes run, or as traffic shows.

On double track, each fix lies nearer to one track than to the other. An error in the map moves
the traffic of both directions alike, so the difference between the two says which way each track
is worked. The same sum over the whole railway says which side it keeps, which is a fair guess for
a track that has seen little traffic.
"""

import math
import zlib
from collections.abc import Sequence

from msgspec.structs import replace

from milepost.app.engine.positioning.track_index import NEAR_M, Projection
from milepost.app.engine.positioning.traffic import (
    FIRM_COST,
    FIRM_PASSES,
    LearntDirections,
    Odds,
    SideTally,
    TrackTraffic,
    revised,
)
from milepost.track_profiles.line import Route
from milepost.track_profiles.network import Network
from milepost.track_profiles.track import BACKWARD, FORWARD, Leg

_ROUTED_COST = 3.0
_CROSSOVER_M, _CROSSOVER_COST = 200.0, 4.5
"""A crossover is how a vehicle comes to run the wrong way, so taking one is less unlikely."""
_PARALLEL_SINE = math.sin(math.radians(4))
_LEAST_SPACING_M, _MOST_SPACING_M = 2.4, 9.0
_RAILWAY_ODDS = (0.35, 0.35, 0.3)
"""Before any traffic: that the railway keeps right, keeps left, or does neither."""
_EXCEPTIONS = 0.01
"""The share of tracks that are not worked as the rest of their railway is."""


class RunningDirections:
    def __init__(self, network: Network, routes: Sequence[Route] = ()) -> None:
        self._tracks, self._onward = network.tracks, network.onward
        self._routed = {leg for route in routes for leg in route.legs}
        self.costs: dict[Leg, float] = {}
        """The log odds against running on each leg that is not usually run."""
        self.wrong_ways: set[Leg] = set()
        """The legs against a declared or firmly learnt direction."""
        self.changes = 0
        """How often the wrong ways have changed, for the caches that rest on them."""
        self._traffic: dict[str, TrackTraffic] = {}
        self._learnt: dict[str, int] = {}
        self._undecided: set[str] = set()
        self._eastbound = self._westbound = SideTally()
        self._both_ways: frozenset[str] = frozenset()
        routed = {leg.track for leg in self._routed}
        for track in self._tracks.values():
            if track.running_direction or track.id in routed:
                self._publish(track.id)

    def save(self) -> LearntDirections:
        east, west = self._eastbound, self._westbound
        return LearntDirections(1, dict(self._traffic), east, west, self._both_ways)

    def restore(self, saved: LearntDirections) -> None:
        stale = self._traffic.keys() | self._both_ways
        self._traffic = {
            track: traffic
            for track, traffic in saved.tracks.items()
            if track in self._tracks and traffic.shape == self._shape(track)
        }
        self._eastbound, self._westbound = saved.eastbound, saved.westbound
        self._both_ways = saved.both_ways
        for track in (stale | self._traffic.keys() | self._both_ways) & self._tracks.keys():
            self._publish(track)

    def learnt(self) -> dict[str, int]:
        """The direction of each track whose traffic has shown it firmly."""
        return dict(self._learnt)

    def undecided(self, track: str) -> bool:
        """Whether a track has a neighbour, and too little is known of how either is worked."""
        return track in self._undecided

    def allow_both_ways(self, tracks: frozenset[str]) -> None:
        """These tracks, and no others, are under single-line working."""
        changed, self._both_ways = tracks ^ self._both_ways, tracks
        for track in changed & self._tracks.keys():
            self._publish(track)

    def observe(
        self, near: Sequence[Projection], forwards: complex, error_m2: float, new_pass: bool
    ) -> None:
        """Takes the projections of one fix of a moving vehicle onto all the tracks near.

        `error_m2` must allow for the share of the error that earlier fixes have already shown.
        """
        pair = [p for p in near if abs((p.tangent / forwards).imag) < _PARALLEL_SINE]
        pair = [p for p in pair if abs(p.aside_m) < 1.5 * NEAR_M]
        if len(pair) != 2 or pair[0].track == pair[1].track:
            return
        if pair[0].track in self._both_ways or pair[1].track in self._both_ways:
            return
        signs = [FORWARD if (p.tangent / forwards).real > 0.0 else BACKWARD for p in pair]
        left_m = [sign * p.aside_m for sign, p in zip(signs, pair, strict=True)]
        spacing_m = abs(left_m[0] - left_m[1])
        if not _LEAST_SPACING_M <= spacing_m <= _MOST_SPACING_M:
            return
        right = max(-5.0, min(5.0, -sum(left_m) / spacing_m))
        weight = spacing_m * spacing_m / (4.0 * error_m2)
        if forwards.real > 0.0:
            self._eastbound = self._eastbound.plus(right, weight, new_pass)
        else:
            self._westbound = self._westbound.plus(right, weight, new_pass)
        keeps = revised(_RAILWAY_ODDS, self._eastbound, self._westbound, 1)
        for projection, sign, aside_m in zip(pair, signs, left_m, strict=True):
            hand = 1 if aside_m == max(left_m) else -1
            usual = keeps if hand == sign else (keeps[1], keeps[0], keeps[2])
            self._tally(projection.track, sign, hand * right, weight, new_pass, usual)

    def count_run(self, leg: Leg) -> None:
        """A vehicle is known, beyond doubt, to be running on this leg."""
        if leg.track in self._both_ways or (old := self._traffic.get(leg.track)) is None:
            return
        if leg.direction == FORWARD:
            self._store(leg.track, replace(old, forward_runs=old.forward_runs + 1))
        else:
            self._store(leg.track, replace(old, backward_runs=old.backward_runs + 1))

    def _tally(
        self, track: str, direction: int, side: float, weight: float, new_pass: bool, usual: Odds
    ) -> None:
        """`usual` has the odds of forward, backward and both ways, from the rest of the railway."""
        old = self._traffic.get(track) or TrackTraffic(self._shape(track))
        forward, backward = old.forward, old.backward
        if direction == FORWARD:
            forward = forward.plus(side, weight, new_pass)
        else:
            backward = backward.plus(side, weight, new_pass)
        odds = (usual[0] + _EXCEPTIONS / 6, usual[1] + _EXCEPTIONS / 6, usual[2] + _EXCEPTIONS)
        # Any one vehicle keeps to one track, so only several show how a track is worked.
        if usual[2] < 0.5 or min(forward.passes, backward.passes) >= FIRM_PASSES:
            odds = revised(odds, forward, backward, -1)
        else:
            odds = (0.0, 0.0, 1.0)
        lean = round(odds[0] - odds[1], 3)
        self._store(track, replace(old, forward=forward, backward=backward, lean=lean))

    def _store(self, track: str, new: TrackTraffic) -> None:
        old = self._traffic.get(track)
        if (firm := new.is_firm()) != new.firm:
            new = replace(new, firm=firm)
        self._traffic[track] = new
        if old is None or old.log_odds() != new.log_odds() or old.firm != firm:
            self._publish(track)

    def _publish(self, track: str) -> None:
        """Brings the costs and the wrong ways of one track up to date."""
        traffic = self._traffic.get(track)
        self._learnt.pop(track, None)
        self._undecided.discard(track)
        if traffic and abs(self._log_odds(Leg(track, FORWARD))) < _ROUTED_COST:
            self._undecided.add(track)
        if traffic and traffic.firm:
            self._learnt[track] = FORWARD if traffic.lean > 0.0 else BACKWARD
        for leg in (Leg(track, FORWARD), Leg(track, BACKWARD)):
            if (self._log_odds(leg) <= -FIRM_COST) != (leg in self.wrong_ways):
                self.wrong_ways ^= {leg}
                self.changes += 1
            for changed in (leg, *(before.reversed for before in self._onward[leg.reversed])):
                self.costs.pop(changed, None)
                if cost := self._cost(changed):
                    self.costs[changed] = cost

    def _cost(self, leg: Leg) -> float:
        """A crossover has no direction of its own, but the track that it leads to may."""
        if log_odds := self._log_odds(leg):
            return max(0.0, -log_odds)
        if len(self._onward[leg]) != 1 or self._tracks[leg.track].length_m > _CROSSOVER_M:
            return 0.0
        return min(max(0.0, -self._log_odds(self._onward[leg][0])), _CROSSOVER_COST)

    def _log_odds(self, leg: Leg) -> float:
        """That a vehicle on a leg's track runs this way rather than the other."""
        if leg.track in self._both_ways:
            return 0.0
        if declared := self._tracks[leg.track].running_direction:
            return declared * leg.direction * FIRM_COST
        traffic = self._traffic.get(leg.track)
        learnt = leg.direction * traffic.log_odds() if traffic else 0.0
        routed = ((leg in self._routed) - (leg.reversed in self._routed)) * _ROUTED_COST
        return learnt if abs(learnt) >= abs(routed) else routed

    def _shape(self, track: str) -> int:
        points = self._tracks[track].points
        return zlib.crc32(" ".join(f"{deg:.5f}" for deg in (*points[0], *points[-1])).encode())
