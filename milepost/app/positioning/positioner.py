"""The online matcher: each fix becomes a place on the track, using no later fix."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import shapely
from msgspec import Struct

from milepost.app.messages import Fix
from milepost.app.positioning.location import Location, Quality
from milepost.track_profiles.line import Route
from milepost.track_profiles.network import Network
from milepost.track_profiles.track import Place


class Implausible(NamedTuple):
    reason: str


class Tracking(Struct, array_like=True):
    """All that is remembered of one vehicle."""

    place: Place | None = None

    @property
    def speed_ratio(self) -> float | None:
        return None


class Positioner:
    def __init__(self, network: Network, routes: Sequence[Route] = ()) -> None:
        self._network = network
        self._tracks = list(network.tracks.values())
        self._lines = [shapely.LineString(network.shapes_m[track.id]) for track in self._tracks]
        self._tree = shapely.STRtree(self._lines)

    def locate(self, tracking: Tracking, fix: Fix, length_m: float) -> Location | Implausible:
        point = shapely.Point(self._network.plane.xy_m(fix.lat, fix.lon))
        found = self._tree.query_nearest(point, max_distance=50)
        if not len(found):
            return Location(Quality.OFF_TRACK, fix.lat, fix.lon, speed_mps=fix.speed_mps)
        track, line = self._tracks[found[0]], self._lines[found[0]]
        place = Place(track.id, line.project(point, normalized=True) * track.length_m)
        if fix.heading_deg is not None:
            if math.cos(math.radians(fix.heading_deg - self._network.bearing_deg(place))) < 0:
                place = place.reversed
        elif tracking.place and tracking.place.leg == place.leg.reversed:
            place = place.reversed
        known = fix.heading_deg is not None or tracking.place is not None
        tracking.place = place
        return Location(Quality.GOOD, *track.lat_lon(place.offset_m), place, fix.speed_mps, known)
