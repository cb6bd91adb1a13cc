"""Which vehicles cover which track, and so who is next ahead of whom."""

import math
from typing import NamedTuple

from milepost.app.rule_set import RuleSet
from milepost.app.vehicle import Vehicle
from milepost.track_profiles.limits import Limits
from milepost.track_profiles.track import Leg, Place
from milepost.track_profiles.ways import Ways


class Cover(NamedTuple):
    """A vehicle's ends in metres run along one leg. Either may lie beyond the leg."""

    vehicle: Vehicle
    leg: Leg
    rear_m: float
    front_m: float


class Sighting(NamedTuple):
    """A vehicle ahead, carried forward to the time of the one that looks."""

    vehicle: Vehicle
    gap_m: float
    speed_mps: float


class Outlook(NamedTuple):
    leader: Sighting | None = None
    oncoming: Sighting | None = None
    """Facing this way, and nearer than the leader."""


class Occupancy:
    def __init__(self, ways: Ways) -> None:
        self._ways, self._network = ways, ways.network
        self._by_vehicle: dict[str, list[Cover]] = {}
        self._by_track: dict[str, list[Cover]] = {track: [] for track in ways.network.tracks}

    def place(self, vehicle: Vehicle) -> None:
        self.remove(vehicle.id)
        front = vehicle.location.place
        if front and vehicle.fix.role == "vehicle" and not vehicle.displaced:
            covers = self._by_vehicle[vehicle.id] = self._covers(vehicle, front)
            if not vehicle.location.direction_known:
                covers += self._covers(vehicle, front.reversed)
            for cover in covers:
                self._by_track[cover.leg.track].append(cover)

    def remove(self, name: str) -> None:
        for gone in self._by_vehicle.pop(name, ()):
            covers = self._by_track[gone.leg.track]
            covers[:] = [cover for cover in covers if cover is not gone]

    def limit_under_mps(self, vehicle: Vehicle, limits: Limits) -> float | None:
        """The lowest limit anywhere under a vehicle."""
        lowest_mps = math.inf
        for _, leg, rear_m, front_m in self._by_vehicle.get(vehicle.id, ()):
            for start_m, end_m, limit_mps in limits.steps(leg):
                if start_m > front_m:
                    break
                if end_m >= rear_m and limit_mps is not None and limit_mps < lowest_mps:
                    lowest_mps = limit_mps
        return lowest_mps if lowest_mps < math.inf else None

    def look_ahead(self, vehicle: Vehicle, rules: RuleSet) -> Outlook:
        """Along the vehicle's route, or on every branch where that is not known."""
        front, fix = vehicle.location.place, vehicle.fix
        if not (front and vehicle.location.direction_known and fix.role == "vehicle"):
            return Outlook()
        route_legs = self._ways.route_legs(fix.route, front.leg)
        nearest_m, carry_s = rules.separation.reach_m, rules.separation.carry_forward_s
        leader = oncoming = None
        for entry_m, leg in self._network.ahead(front, nearest_m):
            if entry_m > nearest_m:
                break
            covers = self._by_track[leg.track]
            if not covers or (route_legs and leg not in route_legs):
                continue
            for other, other_leg, rear_m, front_m in covers:
                if other is vehicle or (fix.consist and fix.consist == other.fix.consist):
                    continue
                age_s = fix.time_s - other.fix.time_s
                speed_mps = other.location.speed_mps or 0.0
                moved_m = speed_mps * max(-carry_s, min(age_s, carry_s))
                if age_s > carry_s:
                    speed_mps = 0.0
                if other_leg.direction == leg.direction:
                    # A rear that is still on a converging track blocks the way at the turnout.
                    gap_m = max(0.0, entry_m + max(0.0, rear_m + moved_m))
                    if entry_m + front_m + moved_m > 0 and _nearer(gap_m, other, nearest_m, leader):
                        leader, nearest_m = Sighting(other, gap_m, speed_mps), gap_m
                elif other.location.direction_known:
                    length_m = self._network.tracks[leg.track].length_m
                    gap_m = entry_m + length_m - front_m - moved_m
                    here = gap_m >= 0 and front_m <= length_m
                    if here and _nearer(
                        gap_m, other, oncoming.gap_m if oncoming else math.inf, oncoming
                    ):
                        oncoming = Sighting(other, gap_m, speed_mps)
        return Outlook(leader, oncoming if oncoming and oncoming.gap_m <= nearest_m else None)

    def _covers(self, vehicle: Vehicle, front: Place) -> list[Cover]:
        tracks, length_m, leg = self._network.tracks, vehicle.length_m, front.leg
        front_m = tracks[front.track].run_m(front.offset_m, front.direction)
        covers = [Cover(vehicle, leg, front_m - length_m, front_m)]
        trail = iter(vehicle.location.trail if vehicle.location.direction_known else ())
        while front_m < length_m:
            # Before a vehicle has been followed for its own length, the trail is a guess.
            earlier = next(trail, None) or self._ways.came_from(leg, vehicle.fix.route)
            if earlier is None:
                break
            leg = earlier
            front_m += tracks[leg.track].length_m
            covers.append(Cover(vehicle, leg, front_m - length_m, front_m))
        return covers


def _nearer(gap_m: float, other: Vehicle, nearest_m: float, nearest: Sighting | None) -> bool:
    """Names settle a tie, so that the order of arrival, which a keyframe loses, never does."""
    if gap_m != nearest_m:
        return gap_m < nearest_m
    return nearest is None or other.id < nearest.vehicle.id
