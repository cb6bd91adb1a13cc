"""The kilometrage of a whole line, from the posts beside it."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from shapely import LineString, Point, STRtree

from milepost.track_profiles.line import POST, Line, Lineside
from milepost.track_profiles.track import Place
from milepost.track_profiles.ways import Ways

_REACH_M = 20_000.0
_BESIDE_M = 50.0
# Posts are never quite where they say. Beyond this, the count has jumped or begun again.
_STRETCH = 0.25
_SPELLING = re.compile(r"(?:km?)? *(\d{1,5})(?:\+(\d{3})|[.,](\d{1,6}))?", re.IGNORECASE)

_Mark = tuple[float, float]
"""How far ahead of some place a post stands, and what it says."""


def posted_m(post: Lineside) -> float | None:
    """Its `ref`, as in `12`, `12.5` or `K12+500`."""
    if not (match := _SPELLING.fullmatch(post.ref.strip())):
        return None
    return float(f"{match[1]}.{match[2] or match[3] or 0}") * 1000


class Posts:
    def __init__(self, line: Line, ways: Ways) -> None:
        self._network, self._ways = line.network, ways
        self._on: dict[str, list[_Mark]] = defaultdict(list)
        for post in line.of_kind(POST):
            if (value_m := posted_m(post)) is not None:
                self._on[post.track].append((post.middle_m, value_m))

    def chainage_m(self, place: Place) -> float | None:
        """None where no posts are near. A track without any shares those of the track beside it."""
        if not self._on:
            return None
        if (chainage_m := self._counted_m(place)) is not None:
            return chainage_m
        return next((m for m in map(self._counted_m, self._beside(place)) if m is not None), None)

    def _counted_m(self, place: Place) -> float | None:
        ahead = self._next_marks(place)
        behind = [(-away_m, value_m) for away_m, value_m in self._next_marks(place.reversed)]
        for pair in (behind[:1] + ahead[:1], *sorted((behind, ahead), key=_nearest_m)):
            if len(pair) == 2 and pair[0][0] != pair[1][0]:
                (from_m, first_m), (to_m, second_m) = pair
                scale = (second_m - first_m) / (to_m - from_m)
                if abs(abs(scale) - 1) < _STRETCH:
                    return max(0.0, first_m - scale * from_m)
        return None

    def _next_marks(self, place: Place) -> list[_Mark]:
        tracks = self._network.tracks
        marks = (
            mark
            for entry_m, (track, direction) in self._ways.ahead(place, _REACH_M)
            for mark in sorted(
                (entry_m + tracks[track].run_m(offset_m, direction), value_m)
                for offset_m, value_m in self._on.get(track, ())
            )
            if 0 <= mark[0] <= _REACH_M
        )
        return list(islice(marks, 2))

    def _beside(self, place: Place) -> Iterator[Place]:
        """Nearest first."""
        point, tracks = Point(self._network.xy_m(place)), list(self._network.tracks.values())
        shapes: list[LineString] = list(self._tree.geometries)
        near = self._tree.query(point, "dwithin", _BESIDE_M).tolist()
        for index in sorted(near, key=lambda i: (shapes[i].distance(point), i)):
            share = shapes[index].project(point, normalized=True)
            yield Place(tracks[index].id, share * tracks[index].length_m)

    @cached_property
    def _tree(self) -> STRtree:
        return STRtree([LineString(shape) for shape in self._network.shapes_m.values()])


def _nearest_m(marks: list[_Mark]) -> float:
    return abs(marks[0][0]) if marks else math.inf
