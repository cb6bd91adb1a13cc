"""What lies ahead of each vehicle, and which of it counts as an obstacle."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress

from msgspec import Struct

from milepost.app.engine.likely_ways import LikelyWays
from milepost.app.engine.occupied_spans import FITS, OccupiedSpan, OccupiedSpans
from milepost.app.engine.plain_fields import plain_fields
from milepost.app.engine.positioning.location import STANDING_MPS
from milepost.app.engine.rule_set import RuleSet
from milepost.app.engine.vehicle import Vehicle
from milepost.track_profiles.track import Leg

_SHOWN = 0.98
"""A vehicle that faces this way, or may, is in the way only from these odds of sharing a track."""
_COUPLED_M = 15.0
_COUPLED_MPS = 3.0


@plain_fields
class VehicleAhead(Struct, gc=False):
    """A vehicle ahead, carried forward to the time of the one that looks."""

    vehicle: Vehicle
    gap_m: float
    speed_mps: float
    last_seen: bool = False
    """It is silent or reports slowly, so the gap ends at the nearest that it can be."""
    place_sd_m: float = 0.0
    speed_sd_mps: float = 0.0


@plain_fields
class LookAhead(Struct, gc=False):
    leader: VehicleAhead | None = None
    """The nearest obstacle."""
    oncoming: VehicleAhead | None = None
    """Facing this way, reporting well, and nearer than the leader."""
    possible: VehicleAhead | None = None
    """Nearer than the leader, but with too little to show that it is in the way."""
    coupled_to: str = ""
    """The car in front, if it is of the same train. The others lie beyond the train."""


_Ahead = tuple[list[OccupiedSpan], float, Leg]
"""A leg's live list of spans, and its metres from some start."""


class Occupancy(OccupiedSpans):
    def __init__(self, ways: LikelyWays) -> None:
        super().__init__(ways.expected)
        self._ways = ways
        self._in_reach = lru_cache(maxsize=20_000)(self._legs_in_reach)

    def look_ahead(self, vehicle: Vehicle, rules: RuleSet) -> LookAhead:
        """From each track that fits, along every way that the vehicle is likely to take."""
        if not vehicle.location.direction_known:
            return LookAhead()
        cars: list[Vehicle] = []
        while True:
            found = LookAhead()
            for own in self._by_vehicle.get(vehicle.id, ()):
                if own.leading and not (own.rival and self._off_route(own)):
                    self._search(own, rules, cars, found)
            if not (found.leader and _coupled(vehicle, found.leader, cars)):
                break
            cars.append(found.leader.vehicle)
        # Two cars whose fixes are close may each seem to lead the other.
        if (
            cars
            and cars[0].coupled_to != vehicle.id
            and not cars[0].stale(vehicle.fix.time_s, rules)
        ):
            found.coupled_to = cars[0].id
        leader, oncoming, possible = found.leader, found.oncoming, found.possible
        if leader:
            _carry(leader, vehicle.fix.time_s, 1.0)
        if oncoming:
            _carry(oncoming, vehicle.fix.time_s, -1.0)
            if leader and leader.gap_m < oncoming.gap_m:
                found.oncoming = None
        if possible and leader and leader.gap_m <= possible.gap_m:
            found.possible = None
        return found

    def _off_route(self, rival: OccupiedSpan) -> bool:
        """A known route settles a turnout, also in the moments before the fixes can show it."""
        best, route = self._by_vehicle[rival.vehicle.id][0], rival.vehicle.fix.route
        routed = self._expected.route_legs(route, best.leg)
        return routed is not None and rival.leg not in routed

    def _search(
        self, own: OccupiedSpan, rules: RuleSet, cars: Sequence[Vehicle], found: LookAhead
    ) -> None:
        vehicle, reach_m = own.vehicle, rules.separation.reach_m
        nearest_m = found.leader.gap_m if found.leader else reach_m
        in_reach = self._in_reach(
            own.leg, vehicle.fix.route, reach_m, self._ways.directions.changes
        )
        for spans, start_m, leg in compress(*in_reach):
            if (entry_m := start_m - own.front_m) > nearest_m:
                break
            for span in spans:
                other = span.vehicle
                if other is vehicle or (cars and any(other is car for car in cars)):
                    continue
                facing = span.leg.direction != leg.direction
                # Two that run opposite ways on double track are apart until shown otherwise.
                if facing and (span.rival or own.rival or not other.location.direction_known):
                    continue
                seen = self._sighting(span, facing, entry_m, vehicle.fix.time_s, rules)
                if seen and seen.gap_m <= nearest_m and (odds := own.odds * span.odds) >= FITS:
                    if facing and not seen.last_seen:
                        found.oncoming = _nearer(seen, found.oncoming)
                    elif self._in_the_way(vehicle, seen, facing, odds):
                        found.leader = _nearer(seen, found.leader)
                        nearest_m = seen.gap_m
                    else:
                        found.possible = _nearer(seen, found.possible)

    def _sighting(
        self, span: OccupiedSpan, facing: bool, entry_m: float, time_s: float, rules: RuleSet
    ) -> VehicleAhead | None:
        """The vehicle of a span, taken on at a steady speed; None if it is not ahead."""
        other = span.vehicle
        location = other.running_on or other.location
        age_s, speed_mps = time_s - location.time_s, location.speed_mps
        if speed_mps is None:
            speed_mps = other.tracking.least_speed_mps() * location.direction_known
        moved_m = speed_mps * age_s if speed_mps >= STANDING_MPS else 0.0
        if not facing and entry_m + span.front_m + abs(moved_m) <= 0.0:
            return None
        # A lossy link drops three fixes in a row now and then, so a fourth is waited for.
        silent = other.stale(time_s - (other.interval_s or 0.0), rules)
        last_seen = not other.running_on and (silent or other.sparse(rules))
        if last_seen and abs(age_s) > (carry_s := rules.separation.carry_forward_s):
            moved_m, speed_mps = moved_m * carry_s / abs(age_s), speed_mps * (age_s < 0.0)
        if facing:
            short_m = self._network.tracks[span.leg.track].length_m - span.front_m
            gap_m = entry_m + short_m - moved_m
            if gap_m < 0.0 or short_m < 0.0:
                return None
            return VehicleAhead(other, gap_m, 0.0 if last_seen else speed_mps, last_seen)
        if entry_m + span.front_m + moved_m <= 0.0:
            return None
        # A rear that is still on a converging track blocks the way at the turnout.
        gap_m = entry_m + span.rear_m + moved_m
        if gap_m < entry_m:
            gap_m = entry_m
        return VehicleAhead(other, gap_m if gap_m > 0.0 else 0.0, speed_mps, last_seen)

    def _in_the_way(self, vehicle: Vehicle, seen: VehicleAhead, facing: bool, odds: float) -> bool:
        if seen.vehicle.left_track:
            return False
        if not facing:
            return seen.vehicle.location.direction_known or odds >= _SHOWN
        # One that faces this way beyond a turnout is most likely waiting to pass.
        assert vehicle.location.place
        way = self._ways.settled(vehicle.location.place, vehicle.fix.route, seen.gap_m)
        return odds >= _SHOWN and bool(way)

    def _legs_in_reach(
        self, start: Leg, route: str, reach_m: float, _direction_changes: int
    ) -> tuple[list[_Ahead], list[list[OccupiedSpan]]]:
        """Nearest first; and their spans again, by which to skip the many vacant ones."""
        legs = [
            (self._by_track[leg.track], entry_m, leg)
            for entry_m, leg in self._ways.within(start, route, reach_m)
        ]
        return legs, [spans for spans, _, _ in legs]


def _coupled(vehicle: Vehicle, ahead: VehicleAhead, cars: Sequence[Vehicle]) -> bool:
    """Cars are one train if they say so, or if they keep a coupled distance on one trip."""
    own, other = vehicle.fix, ahead.vehicle.fix
    if own.consist and other.consist:
        return own.consist == other.consist
    if not (trip := own.trip or own.run) or trip != (other.trip or other.run):
        return False
    apart_s = abs(own.time_s - other.time_s)
    own_mps, other_mps = vehicle.location.speed_mps, ahead.vehicle.location.speed_mps
    known = own_mps is not None and other_mps is not None
    if known and abs((own_mps or 0.0) - (other_mps or 0.0)) > _COUPLED_MPS + apart_s:
        return False
    sd_m = vehicle.location.place_sd_m + ahead.vehicle.location.carried(own.time_s)[2]
    return ahead.gap_m <= _COUPLED_M + sum(car.length_m + _COUPLED_M for car in cars) + 2.0 * sd_m


def _carry(seen: VehicleAhead, time_s: float, sign: float) -> None:
    """Adds the acceleration, which the search leaves out, and the doubt."""
    location = seen.vehicle.running_on or seen.vehicle.location
    if seen.last_seen:
        seen.place_sd_m = location.place_sd_m
        return
    run_m, speed_mps, seen.place_sd_m, seen.speed_sd_mps = location.carried(time_s)
    if run_m and seen.gap_m and (location.speed_mps or 0.0) >= STANDING_MPS:
        gap_m = seen.gap_m + sign * (run_m - seen.speed_mps * (time_s - location.time_s))
        seen.gap_m, seen.speed_mps = gap_m if gap_m > 0.0 else 0.0, speed_mps


def _nearer(one: VehicleAhead, other: VehicleAhead | None) -> VehicleAhead:
    """Names settle a tie, so that the order of arrival, which a checkpoint loses, never does."""
    if other is None or one.gap_m < other.gap_m:
        return one
    return one if one.gap_m == other.gap_m and one.vehicle.id < other.vehicle.id else other
