"""The track graph: which track leads to which, and what lies within reach of a place."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from statistics import median, median_low
from typing import NamedTuple

from shapely import LineString

from milepost.track_profiles.geodesy import LatLon, Plane
from milepost.track_profiles.shortest_paths import nearest_first
from milepost.track_profiles.track import BACKWARD, FORWARD, Leg, Place, Track

_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)

Connection = tuple[Leg, Leg]
"""A train that runs off the first leg may run onto the second, and so also the other way."""


class Reached(NamedTuple):
    """A leg on the shortest way from some start."""

    entry_m: float
    leg: Leg
    via: Leg
    choice: bool
    """Whether the way here passes a facing turnout, so that a train might go elsewhere."""


def rounded_reach_m(needed_m: float) -> int:
    """Up to a power of two, so that a few cached searches serve every reach."""
    return 1 << int(needed_m).bit_length()


class Network:
    """Tracks and their connections. Turnouts, loops and diamonds all follow from these."""

    def __init__(
        self,
        tracks: Iterable[Track],
        connections: Iterable[Connection] = (),
        plane: Plane | None = None,
    ) -> None:
        by_id: dict[str, Track] = {}
        for track in tracks:
            if by_id.setdefault(track.id, track) is not track:
                raise ValueError(f"two tracks have the id {track.id}")
        if not by_id:
            raise ValueError("there is no track")
        self.tracks: Mapping[str, Track] = by_id

        onward: dict[Leg, set[Leg]] = {
            Leg(track, direction): set() for track in by_id for direction in (FORWARD, BACKWARD)
        }
        for off, onto in connections:
            for leg in (off, onto):
                if leg not in onward:
                    raise ValueError(f"a connection names the unknown track {leg.track}")
            onward[off].add(onto)
            onward[onto.reversed].add(off.reversed)
        self.onward: Mapping[Leg, tuple[Leg, ...]] = {
            leg: tuple(sorted(following)) for leg, following in onward.items()
        }
        self.beyond = lru_cache(maxsize=50_000)(self._beyond)
        if plane:
            self.plane = plane

    def edited(
        self,
        *,
        removed: Collection[str] = (),
        added: Iterable[Track] = (),
        joined: Iterable[Connection] = (),
    ) -> "Network":
        """On the same plane, and sharing all that is unchanged, so that an edit is quick.

        A track that is added under an id in use takes that track's place and its connections.
        """
        tracks, onward = dict(self.tracks), dict(self.onward)
        for track in removed:
            del tracks[track]
            for leg in (Leg(track, FORWARD), Leg(track, BACKWARD)):
                for before in (onto.reversed for onto in onward.pop(leg)):
                    if before in onward:
                        onward[before] = tuple(o for o in onward[before] if o.track != track)
        fresh = {track.id: track for track in added}
        for leg in (Leg(track, way) for track in fresh for way in (FORWARD, BACKWARD)):
            onward.setdefault(leg, ())
        for off, onto in joined:
            for a, b in ((off, onto), (onto.reversed, off.reversed)):
                onward[a] = tuple(sorted({*onward[a], b}))
        shapes_m = {id_: self.plane.polyline_m(track.points) for id_, track in fresh.items()}

        network = Network(fresh.values() or [next(iter(tracks.values()))], plane=self.plane)
        network.tracks, network.onward = tracks | fresh, onward
        network.shapes_m = {track: self.shapes_m[track] for track in tracks} | shapes_m
        network.geometries = {track: self.geometries[track] for track in tracks} | {
            track: LineString(shape_m) for track, shape_m in shapes_m.items()
        }
        return network

    def recentred(self) -> "Network":
        """With a plane of its own, as it will have when it is read from a file."""
        return Network(self.tracks.values(), self.connections())

    @cached_property
    def plane(self) -> Plane:
        ends = [t.points[i] for t in self.tracks.values() for i in (0, -1)]
        lons = [p.lon for p in ends]
        # Midway between longitudes either side of the date line lies the far side of the Earth.
        lon = median(lons) if max(lons) - min(lons) <= 180 else median_low(lons)
        return Plane(LatLon(median(p.lat for p in ends), lon))

    @cached_property
    def shapes_m(self) -> Mapping[str, tuple[tuple[float, float], ...]]:
        """Each track's points on the plane."""
        return {track.id: self.plane.polyline_m(track.points) for track in self.tracks.values()}

    @cached_property
    def geometries(self) -> Mapping[str, LineString]:
        """The same shapes, for shapely."""
        return {track: LineString(shape_m) for track, shape_m in self.shapes_m.items()}

    def length_of_m(self, legs: Iterable[Leg]) -> float:
        return sum(self.tracks[leg.track].length_m for leg in legs)

    def entry(self, leg: Leg) -> Place:
        return Place(leg.track, self.tracks[leg.track].run_m(0.0, leg.direction), leg.direction)

    def exit(self, leg: Leg) -> Place:
        return self.entry(leg.reversed).reversed

    @property
    def length_m(self) -> float:
        return sum(track.length_m for track in self.tracks.values())

    def connections(self) -> list[Connection]:
        """Each connection once, in a fixed order."""
        return sorted(
            {
                min((off, onto), (onto.reversed, off.reversed))
                for off, following in self.onward.items()
                for onto in following
            }
        )

    def turnouts(self) -> list[Leg]:
        """The legs that end at a facing turnout."""
        return [leg for leg, following in self.onward.items() if len(following) > 1]

    def xy_m(self, place: Place) -> tuple[float, float]:
        index, share = self.tracks[place.track].segment_at(place.offset_m)
        (x0, y0), (x1, y1) = self.shapes_m[place.track][index : index + 2]
        return x0 + share * (x1 - x0), y0 + share * (y1 - y0)

    def bearing_deg(self, place: Place) -> float:
        """Clockwise from north, the way that the place faces."""
        index, _ = self.tracks[place.track].segment_at(place.offset_m)
        (x0, y0), (x1, y1) = self.shapes_m[place.track][index : index + 2]
        sign = place.direction
        return math.degrees(math.atan2(sign * (x1 - x0), sign * (y1 - y0))) % 360

    def compass_point(self, place: Place) -> str:
        return _COMPASS[round(self.bearing_deg(place) / 45) % 8]

    def facing(self, place: Place, bearing_deg: float) -> Place:
        """The place, turned to whichever of its two directions is nearer to a bearing."""
        agrees = math.cos(math.radians(self.bearing_deg(place) - bearing_deg)) >= 0
        return place if agrees else place.reversed

    def course_m(self, track: str, from_m: float, to_m: float) -> list[tuple[float, float]]:
        """Part of a track, as points on the plane."""
        offsets_m = self.tracks[track].offsets_m
        inner = self.shapes_m[track][bisect_right(offsets_m, from_m) : bisect_left(offsets_m, to_m)]
        return [self.xy_m(Place(track, from_m)), *inner, self.xy_m(Place(track, to_m))]

    def ahead(self, place: Place, reach_m: float) -> Iterator[tuple[float, Leg]]:
        """Each leg within reach on any branch, nearest first, with the distance to its entry.

        The place's own leg comes first, and its entry lies behind, so its distance is negative.
        """
        track, leg = self.tracks[place.track], place.leg
        run_m = track.run_m(place.offset_m, place.direction)
        yield -run_m, leg
        exit_m = track.length_m - run_m
        if exit_m <= reach_m:
            for reached in self.beyond(leg, rounded_reach_m(max(reach_m - exit_m, 64))):
                if exit_m + reached.entry_m > reach_m:
                    return
                yield exit_m + reached.entry_m, reached.leg

    def _beyond(self, start: Leg, reach_m: float) -> tuple[Reached, ...]:
        """The legs that begin within reach of a leg's exit, nearest first."""

        def steps(entry_m: float, leg: Leg) -> list[tuple[float, Leg]]:
            exit_m = entry_m + self.tracks[leg.track].length_m
            return [(exit_m, onto) for onto in self.onward[leg] if exit_m <= reach_m]

        found: dict[Leg, Reached] = {}
        first_steps = [(0.0, leg) for leg in self.onward[start]]
        for entry_m, leg, via in nearest_first(start, first_steps, steps):
            choice = len(self.onward[via]) > 1 or (via != start and found[via].choice)
            found[leg] = Reached(entry_m, leg, via, choice)
        return tuple(found.values())
