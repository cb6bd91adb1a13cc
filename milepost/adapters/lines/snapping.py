"""Finding the track beside a point that names none."""

import math
from collections.abc import Sequence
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

    def beside(self, point: LatLon, reach_m: float = REACH_M) -> list[Place]:
        """The nearest place on each track within reach, nearest first."""
        spot = self._spot(point)
        near = [self._ids[i] for i in sorted(self._tree.query(spot, "dwithin", reach_m))]
        near.sort(key=lambda track: self._shapes[track].distance(spot))
        return [Place(track, self._offset_m(track, point)) for track in near]

    def nearest(self, point: LatLon) -> Place | None:
        return next(iter(self.beside(point)), None)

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
        offsets_m = [self._offset_m(track, point) for point in points]
        return track, min(offsets_m), max(offsets_m)

    def _offset_m(self, track: str, point: LatLon) -> float:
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
