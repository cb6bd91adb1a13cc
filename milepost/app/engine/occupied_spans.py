"""Which vehicles occupy which track. A vehicle whose track is uncertain occupies each that fits."""

import math
from collections.abc import Iterable

from msgspec import Struct

from milepost.app.engine.plain_fields import plain_fields
from milepost.app.engine.vehicle import Vehicle
from milepost.track_profiles.limits import Limits
from milepost.track_profiles.track import Leg, Place
from milepost.track_profiles.ways import ExpectedWays

FITS = 0.01
"""A track with lower odds than this has been ruled out."""


@plain_fields
class OccupiedSpan(Struct, eq=False, gc=False):
    """A vehicle's ends in metres run along one leg. Either may lie beyond the leg."""

    vehicle: Vehicle
    leg: Leg
    rear_m: float
    front_m: float
    odds: float
    rival: bool
    """This is not the likeliest of the vehicle's tracks."""
    leading: bool
    """The front is on this leg."""


class OccupiedSpans:
    def __init__(self, ways: ExpectedWays) -> None:
        self._expected, self._network = ways, ways.network
        self._by_vehicle: dict[str, list[OccupiedSpan]] = {}
        self._by_track: dict[str, list[OccupiedSpan]] = {t: [] for t in ways.network.tracks}

    def place(self, vehicle: Vehicle) -> None:
        location = vehicle.running_on or vehicle.left_track or vehicle.location
        front, known = location.place, location.direction_known
        present = front is not None and vehicle.fix.role == "vehicle" and not vehicle.displaced
        if front and present and known and not location.rivals and self._slide(vehicle, front):
            return
        self.remove(vehicle.id)
        if not (front and present):
            return
        spans = self._by_vehicle[vehicle.id] = []
        places = [(front, location.odds), *zip(location.rivals, location.rival_odds, strict=False)]
        for place, odds in places:
            if odds >= FITS:
                rival = place is not front
                trail = location.trail if known and not rival else ()
                spans += self._spans(vehicle, place, trail, odds, rival)
                if not known:
                    spans += self._spans(vehicle, place.reversed, (), odds, rival)
        for span in spans:
            self._by_track[span.leg.track].append(span)

    def remove(self, name: str) -> None:
        for span in self._by_vehicle.pop(name, ()):
            self._by_track[span.leg.track].remove(span)

    def front(self, vehicle: Vehicle) -> OccupiedSpan | None:
        """Under the front of a train whose place and direction are known."""
        spans = self._by_vehicle.get(vehicle.id)
        return spans[0] if spans and vehicle.location.direction_known else None

    def near(self, places: Iterable[Place], reach_m: float) -> list[Vehicle]:
        """The vehicles on the tracks within reach of some places, in the order of their names."""
        found = {
            span.vehicle.id: span.vehicle
            for place in places
            for facing in (place, place.reversed)
            for _, leg in self._network.ahead(facing, reach_m)
            for span in self._by_track[leg.track]
            if not span.vehicle.left_track
        }
        return [found[name] for name in sorted(found)]

    def limit_under_mps(
        self, vehicle: Vehicle, limits: Limits, doubt_m: float = 0.0
    ) -> float | None:
        """The lowest limit under a vehicle, leaving out a doubtful length at each of its ends."""
        lowest_mps = math.inf
        for span in self._by_vehicle.get(vehicle.id, ()):
            if span.rival or vehicle.left_track:
                break
            rear_m, front_m = span.rear_m + doubt_m, span.front_m - doubt_m
            for start_m, end_m, limit_mps in limits.steps(span.leg):
                if start_m > front_m:
                    break
                if end_m >= rear_m and limit_mps is not None and limit_mps < lowest_mps:
                    lowest_mps = limit_mps
        return lowest_mps if lowest_mps < math.inf else None

    def _slide(self, vehicle: Vehicle, front: Place) -> bool:
        """Moves the span of a train that was and is wholly on one leg, as most are."""
        spans = self._by_vehicle.get(vehicle.id, ())
        if len(spans) != 1:
            return False
        span, (track, offset_m, direction) = spans[0], front
        front_m = self._network.tracks[track].run_m(offset_m, direction)
        if front_m < vehicle.length_m or span.leg != (track, direction):
            return False
        span.vehicle, span.rear_m, span.front_m = vehicle, front_m - vehicle.length_m, front_m
        span.odds = 1.0
        return True

    def _spans(
        self, vehicle: Vehicle, front: Place, trail: tuple[Leg, ...], odds: float, rival: bool
    ) -> list[OccupiedSpan]:
        tracks, length_m, leg = self._network.tracks, vehicle.length_m, front.leg
        front_m = tracks[front.track].run_m(front.offset_m, front.direction)
        spans = [OccupiedSpan(vehicle, leg, front_m - length_m, front_m, odds, rival, True)]
        behind = iter(trail)
        while front_m < length_m:
            # Before a vehicle has been followed for its own length, the trail is a guess.
            earlier = next(behind, None) or self._expected.came_from(leg, vehicle.fix.route)
            if earlier is None:
                break
            leg = earlier
            front_m += tracks[leg.track].length_m
            spans.append(
                OccupiedSpan(vehicle, leg, front_m - length_m, front_m, odds, rival, False)
            )
        return spans
