"""A track, and the ways to say where on it something is."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import remainder
from typing import NamedTuple

from milepost.track_profiles.geodesy import LatLon, offsets_m

# Directions are signs, so that `offset_m + direction * distance_m` moves along a track.
FORWARD = 1
BACKWARD = -1


class Leg(NamedTuple):
    """A whole track, run in one direction."""

    track: str
    direction: int

    @property
    def reversed(self) -> "Leg":
        return Leg(self.track, -self.direction)


class Place(NamedTuple):
    """A point on a track, facing one way."""

    track: str
    offset_m: float
    direction: int = FORWARD

    @property
    def leg(self) -> Leg:
        return Leg(self.track, self.direction)

    @property
    def reversed(self) -> "Place":
        return Place(self.track, self.offset_m, -self.direction)


@dataclass(frozen=True, slots=True)
class Track:
    """Rails from one turnout or end to the next. Offsets count from the first point."""

    id: str
    points: Sequence[LatLon]
    name: str = ""
    running_direction: int | None = None
    offsets_m: tuple[float, ...] = field(init=False, repr=False, compare=False)
    length_m: float = field(init=False, compare=False)

    def __post_init__(self) -> None:
        points = tuple(p for i, p in enumerate(self.points) if i == 0 or p != self.points[i - 1])
        if not all(-90 <= lat <= 90 and -180 <= lon <= 180 for lat, lon in points):
            raise ValueError(f"track {self.id} has a point that is not a latitude and longitude")
        if len(points) < 2 or (offsets := offsets_m(points))[-1] == 0:
            raise ValueError(f"track {self.id} has no length")
        object.__setattr__(self, "points", points)
        object.__setattr__(self, "offsets_m", offsets)
        object.__setattr__(self, "length_m", offsets[-1])

    def segment_at(self, offset_m: float) -> tuple[int, float]:
        """The segment that holds an offset, and the share of it that lies before."""
        offsets = self.offsets_m
        index = bisect_right(offsets, offset_m, 1, len(offsets) - 1) - 1
        span_m = offsets[index + 1] - offsets[index]
        return index, (offset_m - offsets[index]) / span_m if span_m else 0.0

    def lat_lon(self, offset_m: float) -> LatLon:
        return LatLon(*self.degrees(offset_m))

    def degrees(self, offset_m: float) -> tuple[float, float]:
        """The latitude and longitude as a plain pair, which is much quicker to make."""
        index, share = self.segment_at(offset_m)
        (lat0, lon0), (lat1, lon1) = self.points[index], self.points[index + 1]
        lat, east_deg = lat0 + share * (lat1 - lat0), lon1 - lon0
        if -180.0 <= east_deg <= 180.0:
            return lat, lon0 + share * east_deg
        return lat, remainder(lon0 + share * remainder(east_deg, 360), 360)

    def points_between(self, from_m: float, to_m: float) -> tuple[LatLon, ...]:
        first, last = bisect_right(self.offsets_m, from_m), bisect_left(self.offsets_m, to_m)
        end = self.points[-1] if to_m >= self.length_m else self.lat_lon(to_m)
        return self.lat_lon(from_m), *self.points[first:last], end

    def run_m(self, offset_m: float, direction: int) -> float:
        """The distance from the entry to an offset, running that way. It is its own inverse."""
        return offset_m if direction == FORWARD else self.length_m - offset_m
