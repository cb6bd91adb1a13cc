"""The online matcher: each fix becomes a place on the track, using no later fix."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from msgspec import Struct, field

from milepost.app.messages import Fix
from milepost.app.positioning.hypotheses import Evidence, Filter, Hypothesis, Match
from milepost.app.positioning.jumps import JumpGuard
from milepost.app.positioning.location import Location, Quality
from milepost.app.positioning.noise import Noise
from milepost.app.positioning.speedometer import (
    BRAKING_MPS2,
    SLOW_FEED_S,
    TOP_SPEED_MPS,
    Speedometer,
)
from milepost.app.positioning.track_index import TrackIndex
from milepost.app.positioning.ways import Ways
from milepost.track_profiles.line import Route
from milepost.track_profiles.network import Network
from milepost.track_profiles.track import Place

_NEAR_M = 12
_USABLE_M = 50
"""A fix further than this from any track does not place a vehicle."""
_DRIFTED_M = 150
"""But one already placed is followed this far, as its receiver drifts in a tunnel."""
_DRIFT_S = 120
_CARRY_S = 10
_FORGET_S = 180
_SURPRISE_M = 15
_GOOD_ODDS = 0.01
_SAME_PLACE_M = 15
_STANDING_MPS = 0.4
_MOVING_MPS = 1.0
_FEWEST_SATELLITES = 4


class Implausible(NamedTuple):
    reason: str


class Tracking(Struct, array_like=True, gc=False):
    """All that is remembered of one vehicle."""

    hypotheses: list[Hypothesis] = field(default_factory=list)
    """Likeliest first, as of `matched_s`."""
    matched_s: float = 0.0
    matched_mps: float | None = None
    usable_s: float = 0.0
    steady: bool = False
    """The last fix lay where it was expected."""
    guard: JumpGuard = field(default_factory=JumpGuard)
    speedometer: Speedometer = field(default_factory=Speedometer)
    noise: Noise = field(default_factory=Noise)

    @property
    def speed_ratio(self) -> float | None:
        """Reported speed over speed from movement, once there is firm evidence."""
        return self.speedometer.ratio


class Positioner:
    """Holds only indexes and caches, on which no result depends."""

    def __init__(self, network: Network, routes: Sequence[Route] = ()) -> None:
        self._network = network
        self._index = TrackIndex(network)
        self._ways = Ways(network)
        self._filter = Filter(network, self._ways, routes)

    def locate(self, tracking: Tracking, fix: Fix, length_m: float) -> Location | Implausible:
        """Each vehicle's fixes must come in rising time."""
        point = complex(*self._network.plane.xy_m(fix.lat, fix.lon))
        if not cmath.isfinite(point):
            return Location(Quality.OFF_TRACK, fix.lat, fix.lon)
        if fix.role == "worker":
            return self._beside_track(fix, point)
        if not self._admit(tracking, fix, point, length_m):
            return Implausible("impossible jump")
        speed_mps = tracking.speedometer.read(fix.time_s, point, fix.speed_mps)
        if fix.time_s - tracking.usable_s > _FORGET_S:
            tracking.hypotheses = []

        seen = _evidence(tracking, fix, speed_mps, length_m)
        matches = self._match(tracking, fix, point, seen)
        was_steady = tracking.steady
        tracking.steady = bool(matches) and (
            matches[0].surprise_m < _SURPRISE_M + 4 * math.sqrt(seen.travel_m2 + seen.error_m2)
        )
        # One stray fix moves nothing. If the next bears it out, the vehicle follows.
        if not matches or (was_steady and not tracking.steady and seen.elapsed_s <= SLOW_FEED_S):
            if tracking.hypotheses and seen.elapsed_s <= _CARRY_S:
                return self._carried(tracking.hypotheses[0], seen, speed_mps)
            return Location(Quality.OFF_TRACK, fix.lat, fix.lon, speed_mps=speed_mps)

        best = matches[0]
        tracking.hypotheses = [match.hypothesis for match in matches]
        tracking.matched_s, tracking.matched_mps = fix.time_s, speed_mps
        usable = abs(best.aside_m) <= _USABLE_M
        if usable:
            tracking.usable_s = fix.time_s
        if tracking.steady:
            tracking.noise.learn(best.aside_m, best.aside_change_m, seen.elapsed_s)
        return self._placed(tracking, best, usable and _measured(fix), speed_mps, length_m)

    def _admit(self, tracking: Tracking, fix: Fix, point: complex, length_m: float) -> bool:
        guard, speedometer = tracking.guard, tracking.speedometer
        last, speed_mps = guard.accepted, speedometer.believed_mps
        # The length allows for a change of cabs, which moves the front to the other end.
        if last and not last.reaches(fix.time_s, point, speed_mps or 0, length_m):
            moved_mps = speedometer.moved_mps
            top_mps = TOP_SPEED_MPS if moved_mps is None or speed_mps is None else moved_mps
            if not last.reaches(fix.time_s, point, top_mps, length_m):
                if not self._back_on_track(tracking, fix, point):
                    if not guard.outvoted(fix.time_s, point):
                        return False
                    tracking.steady = False
                speedometer.skip_jump()
        guard.accept(fix.time_s, point)
        return True

    def _back_on_track(self, tracking: Tracking, fix: Fix, point: complex) -> bool:
        """Whether a receiver that had wandered off has jumped to where its vehicle should be."""
        if not tracking.hypotheses or tracking.steady:
            return False
        best = tracking.hypotheses[0]
        travel_m = (tracking.matched_mps or 0) * (fix.time_s - tracking.matched_s)
        offset_m = best.offset_m + best.leg.direction * travel_m
        place, _ = self._ways.settle(best.leg, offset_m, (), 0)
        return abs(point - complex(*self._network.xy_m(place))) < _USABLE_M

    def _match(self, tracking: Tracking, fix: Fix, point: complex, seen: Evidence) -> list[Match]:
        """Looks no further from the fix than it must, as most lie within a few metres of track."""
        old = tracking.hypotheses
        if old and math.hypot(old[0].error_east_m, old[0].error_north_m) < _NEAR_M * 0.7:
            matches = self._filter.advance(old, self._index.feet(point, _NEAR_M), seen)
            if matches and matches[0].surprise_m < _NEAR_M / 2:
                return matches
        drifting = old and fix.time_s - tracking.usable_s < _DRIFT_S
        feet = self._index.feet(point, _DRIFTED_M if drifting else _USABLE_M)
        matches = self._filter.advance(old, feet, seen)
        if matches and matches[0].surprise_m == math.inf and abs(matches[0].aside_m) > _USABLE_M:
            return []
        return matches

    def _placed(
        self,
        tracking: Tracking,
        match: Match,
        usable: bool,
        speed_mps: float | None,
        length_m: float,
    ) -> Location:
        best = match.hypothesis
        largest_m = tracking.noise.largest_m
        offset_m = match.offset_m + max(-largest_m, min(best.offset_m - match.offset_m, largest_m))
        place, trail = self._ways.settle(best.leg, offset_m, best.trail, length_m)
        rivals = self._rivals(best, tracking.hypotheses[1:])
        if not usable:
            quality = Quality.ESTIMATED
        elif sum(math.exp(-rival.cost) for rival in rivals) > _GOOD_ODDS:
            quality = Quality.UNCERTAIN
        else:
            quality, rivals = Quality.GOOD, []
        lat, lon = self._network.tracks[place.track].lat_lon(place.offset_m)
        others = tuple(self._ways.settle(r.leg, r.offset_m, (), 0)[0] for r in rivals)
        return Location(quality, lat, lon, place, speed_mps, best.direction_known, trail, others)

    def _rivals(self, best: Hypothesis, others: list[Hypothesis]) -> list[Hypothesis]:
        """Those that are not merely a few metres further along the same way, past a joint."""
        if not others:
            return others
        around = self._ways.around(best.leg, Ways.reach_m(_SAME_PLACE_M))
        here_m = best.leg.direction * best.offset_m
        return [
            other
            for other in others
            if other.leg.track not in around
            or all(
                abs(way.zero_m + way.leg.direction * other.offset_m - here_m) > _SAME_PLACE_M
                for way in around[other.leg.track]
            )
        ]

    def _carried(self, best: Hypothesis, seen: Evidence, speed_mps: float | None) -> Location:
        offset_m = best.offset_m + best.direction_known * best.leg.direction * seen.travel_m
        place, trail = self._ways.settle(best.leg, offset_m, best.trail, seen.length_m)
        lat, lon = self._network.tracks[place.track].lat_lon(place.offset_m)
        return Location(Quality.ESTIMATED, lat, lon, place, speed_mps, best.direction_known, trail)

    def _beside_track(self, fix: Fix, point: complex) -> Location:
        feet = sorted(self._index.feet(point, _USABLE_M), key=lambda foot: abs(foot.aside_m))
        if not feet:
            return Location(Quality.OFF_TRACK, fix.lat, fix.lon, speed_mps=fix.speed_mps)
        tracks = self._network.tracks
        place, *others = (
            Place(foot.track, max(0.0, min(foot.offset_m, tracks[foot.track].length_m)))
            for foot in feet
        )
        lat, lon = tracks[place.track].lat_lon(place.offset_m)
        return Location(Quality.GOOD, lat, lon, place, fix.speed_mps, rivals=tuple(others))


def _measured(fix: Fix) -> bool:
    too_few = fix.satellites is not None and 0 < fix.satellites < _FEWEST_SATELLITES
    return not too_few and fix.fix_type != "dead reckoning"


def _evidence(tracking: Tracking, fix: Fix, speed_mps: float | None, length_m: float) -> Evidence:
    elapsed_s = fix.time_s - tracking.matched_s if tracking.hypotheses else _FORGET_S
    reported = speed_mps is not None and fix.speed_mps == speed_mps
    now_mps = tracking.matched_mps if speed_mps is None else speed_mps
    before_mps = now_mps if tracking.matched_mps is None else tracking.matched_mps
    if now_mps is None or before_mps is None:
        travel_m, doubt_m, could_reverse = 0.0, 30 * elapsed_s, True
    else:
        mean_mps = (before_mps + now_mps) / 2
        ratio = tracking.speedometer.ratio
        if reported and ratio and not 0.75 < ratio < 1.33:
            mean_mps /= ratio
        travel_m = mean_mps * elapsed_s if mean_mps > _STANDING_MPS else 0.0
        # Speeds at both ends say less and less about what happened in between.
        doubt_mps = min(0.15 * elapsed_s * elapsed_s, 8) + (0 if reported else 2)
        doubt_m = doubt_mps * elapsed_s + 0.03 * travel_m
        could_reverse = 2 * mean_mps < BRAKING_MPS2 * elapsed_s + 2
    moving = reported and speed_mps is not None and speed_mps > _MOVING_MPS
    heading = None
    if fix.heading_deg is not None and (speed_mps is None or speed_mps > _MOVING_MPS):
        heading = cmath.rect(1, math.radians(90 - fix.heading_deg))
    error_m2, correlation = tracking.noise.expect(elapsed_s, fix.satellites)
    return Evidence(
        elapsed_s=elapsed_s,
        travel_m=travel_m,
        travel_m2=doubt_m * doubt_m,
        error_m2=error_m2,
        correlation=correlation,
        heading=heading,
        heading_rad2=0.004 + 0.0005 * error_m2,
        moving=moving,
        could_reverse=could_reverse,
        length_m=length_m,
        route=fix.route,
    )
