"""Where a vehicle may go next, once its route and running directions have ruled ways out."""

from collections.abc import Iterator

from msgspec.structs import replace

from milepost.app.engine.positioning.directions import RunningDirections
from milepost.app.engine.positioning.location import Location
from milepost.track_profiles.shortest_paths import nearest_first
from milepost.track_profiles.track import Leg, Place
from milepost.track_profiles.ways import ExpectedWays


class LikelyWays:
    def __init__(self, expected: ExpectedWays, directions: RunningDirections) -> None:
        self.expected, self.directions, self.network = expected, directions, expected.network

    def onward(self, leg: Leg, route: str) -> tuple[Leg, ...]:
        legs = self.network.onward[leg]
        if len(legs) > 1 and (routed := self.expected.route_legs(route, leg)):
            legs = tuple(onto for onto in legs if onto in routed) or legs
        if len(legs) > 1 and leg not in self.directions.wrong_ways:
            legs = tuple(onto for onto in legs if not self._leads_wrong_way(onto)) or legs
        return legs

    def within(self, start: Leg, route: str, reach_m: float) -> Iterator[tuple[float, Leg]]:
        """A leg and all within reach of its exit, nearest first, with the metres from its entry."""
        tracks = self.network.tracks
        furthest_m = tracks[start.track].length_m + reach_m

        def steps(entry_m: float, leg: Leg) -> list[tuple[float, Leg]]:
            exit_m = entry_m + tracks[leg.track].length_m
            return [(exit_m, onto) for onto in self.onward(leg, route) if exit_m <= furthest_m]

        yield 0.0, start
        yield from (found[:2] for found in nearest_first(start, steps(0.0, start), steps))

    def settled(self, place: Place, route: str, run_m: float) -> set[str]:
        """The tracks that a vehicle must use to run that far; none, if it has a choice first."""
        tracks, leg, passed = self.network.tracks, place.leg, {place.track}
        run_m -= tracks[place.track].run_m(place.offset_m, -place.direction)
        while run_m > 0.0 and (legs := self.onward(leg, route)):
            if len(legs) > 1:
                return set()
            leg = legs[0]
            run_m -= tracks[leg.track].length_m
            passed.add(leg.track)
        return passed

    def moved_on(self, location: Location, run_m: float, route: str) -> Location:
        """A location, some way further along its route, or else straight on."""
        assert location.place
        place, passed = self._advanced(location.place, run_m, route)
        lat, lon = self.network.tracks[place.track].lat_lon(place.offset_m)
        rivals = tuple(self._advanced(rival, run_m, route)[0] for rival in location.rivals)
        trail = (*passed, *location.trail)
        return replace(location, lat=lat, lon=lon, place=place, trail=trail, rivals=rivals)

    def _advanced(self, place: Place, run_m: float, route: str) -> tuple[Place, list[Leg]]:
        """Also the legs left behind on the way, latest first."""
        *passed, (entry_m, leg) = self.expected.ahead(place, run_m, route)
        track = self.network.tracks[leg.track]
        offset_m = track.run_m(min(run_m - entry_m, track.length_m), leg.direction)
        return Place(leg.track, offset_m, leg.direction), [leg for _, leg in reversed(passed)]

    def _leads_wrong_way(self, leg: Leg) -> bool:
        """A crossover has no direction of its own, but the track that it leads to may."""
        following, wrong_ways = self.network.onward[leg], self.directions.wrong_ways
        return leg in wrong_ways or (len(following) == 1 and following[0] in wrong_ways)
