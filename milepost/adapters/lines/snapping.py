"""Finding the track beside a point that names none."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from shapely import LineString, Point, STRtree

from milepost.track_profiles.geodesy import LatLon
from milepost.track_profiles.network import Network
from milepost.track_profiles.track import Place

REACH_M = 50.0


class Snapper:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._ids = list(network.tracks)
        self._shapes = {name: LineString(shape) for name, shape in network.shapes_m.items()}
        self._tree = STRtree(list(self._shapes.values()))

    def nearest(self, point: LatLon, among: Iterable[str] | None = None) -> Place | None:
        """The nearest place within reach, on any track or on one of those given."""
        spot = self._spot(point)
        near = [self._ids[i] for i in sorted(self._tree.query(spot, "dwithin", REACH_M))]
        if among is not None:
            wanted = set(among)
            near = [track for track in near if track in wanted]
        if not near:
            return None
        track = min(near, key=lambda name: self._shapes[name].distance(spot))
        return Place(track, self.offset_m(track, point))

    def extent(
        self, points: Sequence[LatLon], track: str | None
    ) -> tuple[str, float, float] | None:
        """The part of one track that a point, a line or an outline lies along."""
        if track is None:
            lats, lons = zip(*points, strict=True)
            middle = LatLon((min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2)
            place = self.nearest(middle) or self.nearest(points[len(points) // 2])
            if place is None:
                return None
            track = place.track
        offsets_m = [self.offset_m(track, point) for point in points]
        return track, min(offsets_m), max(offsets_m)

    def offset_m(self, track: str, point: LatLon) -> float:
        """Geodesic, as the plane only says which segment it is and how far along."""
        shape, offsets_m = self._network.shapes_m[track], self._network.tracks[track].offsets_m
        left_m = self._shapes[track].project(self._spot(point))
        for index, (start, end) in enumerate(pairwise(shape)):
            span_m = math.dist(start, end)
            if left_m < span_m:
                from_m, to_m = offsets_m[index : index + 2]
                return from_m + (to_m - from_m) * left_m / span_m
            left_m -= span_m
        return offsets_m[-1]

    def _spot(self, point: LatLon) -> Point:
        return Point(self._network.plane.xy_m(*point))
