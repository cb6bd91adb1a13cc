"""Lays shapes one after another, each on the track that is already there wherever it can.

Shapes of one track seldom share their points, and wander some metres apart. So each step of a new
shape either follows a laid edge or lays its own, and the cheapest choice over the whole shape
wins. Changing between the two costs enough that a crossing or a brief wander changes nothing.

Coarse shapes wander further, cutting curves by tens of metres. Where a shape leaves the laid track
only to come back to it, and serves no stop of its own on the way, it is put on that track too.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, product
from typing import NamedTuple

import shapely
from shapely import LineString, Point, distance, get_coordinates

from milepost.track_profiles.shortest_paths import nearest_first, path_to
from milepost.track_profiles.snapping import REACH_M as STOP_REACH_M

Xy = tuple[float, float]
Edge = tuple[int, int]
"""From one node to the next, the way that trains run."""

STEP_M = 10.0

_REACH_M = 15.0
_CELL_M = 2 * (_REACH_M + STEP_M / 2)
_SAME_WAY_COSINE = math.cos(math.radians(40))
_DETAIL_M = 0.1
_MAX_HOPS = 6
_MAX_CANDIDATES = 12
# Costs are in metres of new track.
_FOLLOWING_COST = 0.2
_CHANGE_COST = 30.0


_TOUCHING_M = 5.0
_WANDER_M = 40.0
# A long detour may stray by this share of its length, up to a limit.
_WANDER_SHARE, _MAX_WANDER_M = 0.12, 150.0


class Tolerance(NamedTuple):
    apart_m: float = 7.0
    """A shape further than this from existing track tends to get a new track of its own."""
    wandering: bool = True
    two_way: bool = False
    """Whether a shape may also follow track that was laid in the other direction."""


class _ShapeStep(NamedTuple):
    number: int
    followed: Edge | None


class Conflation:
    def __init__(self, tolerance: Tolerance) -> None:
        self.nodes: list[Xy] = []
        self.following: dict[int, list[int]] = defaultdict(list)
        self.wanders = 0
        """How many wandering stretches were put on laid track."""
        self._tolerance = tolerance
        self._cells: dict[tuple[int, int], list[Edge]] = defaultdict(list)
        self._ways_on: dict[Edge, dict[Edge, tuple[int, ...]]] = {}

    def lay(self, shape_m: tuple[Xy, ...], stops_m: Sequence[Xy] = ()) -> list[int]:
        """The nodes that the shape runs through."""
        stepped = LineString(shape_m).simplify(_DETAIL_M).segmentize(STEP_M)
        points = [(x, y) for x, y in get_coordinates(stepped).tolist()]
        steps = [_ShapeStep(*step) for step in enumerate(self._choose(points))]
        if self._tolerance.wandering and self.nodes:
            steps = self._without_wanders(steps, points, stops_m)
        path: list[int] = []
        runs = _runs(steps)
        for run in runs:
            if run[0].followed is None:
                path += range(len(self.nodes), len(self.nodes) + len(run) + 1)
                self.nodes += points[run[0].number : run[-1].number + 2]
            else:
                nodes = self._along([edge for _, edge in run if edge])
                # Without its outer nodes, the links to the shape's own track point forwards.
                path += nodes[run is not runs[0] : len(nodes) - (run is not runs[-1])]
        for a, b in pairwise(path):
            for edge in ((a, b), (b, a)) if self._tolerance.two_way else ((a, b),):
                self._add(edge)
        self._ways_on.clear()
        return path

    def _add(self, edge: Edge) -> None:
        if edge[1] not in self.following[edge[0]]:
            self.following[edge[0]].append(edge[1])
            (x0, y0), (x1, y1) = self.nodes[edge[0]], self.nodes[edge[1]]
            self._cells[int((x0 + x1) / 2 // _CELL_M), int((y0 + y1) / 2 // _CELL_M)].append(edge)

    def _without_wanders(
        self, steps: list[_ShapeStep], points: list[Xy], stops_m: Sequence[Xy]
    ) -> list[_ShapeStep]:
        result = list(steps)
        for run in reversed([run for run in _runs(steps) if run[0].followed is None]):
            first, last = run[0].number, run[-1].number
            start = steps[first - 1] if first else self._end_on_track(points, 0)
            end = steps[last + 1] if last + 1 < len(steps) else self._end_on_track(points, last)
            touching = [
                _ShapeStep(index, near[0][1])
                for index, _ in run
                if (near := self._beside(points[index], points[index + 1], _TOUCHING_M))
            ]
            if len(run) == len(steps) and not touching:
                continue  # A parallel track.
            # A shape may also wander for a while and then branch off in earnest.
            for a, b in product([start, *touching[:1]], [end, *touching[-1:]]):
                least_m = 0.0 if (a, b) == (start, end) else self._tolerance.apart_m
                if edges := self._laid_instead(a, b, points, stops_m, least_m):
                    result[a.number : b.number + 1] = [_ShapeStep(a.number, edge) for edge in edges]
                    self.wanders += 1
                    break
        return result

    def _end_on_track(self, points: list[Xy], index: int) -> _ShapeStep:
        """The edge beside a shape's first or last step, unless the shape runs on beyond it."""
        (x0, y0), (x1, y1) = step = points[index : index + 2]
        for _, edge in self._beside((x0, y0), (x1, y1), _WANDER_M)[:1]:
            x, y = self.nodes[edge[0]]
            if abs((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) <= 1.5 * STEP_M * math.dist(*step):
                return _ShapeStep(index, edge)
        return _ShapeStep(index, None)

    def _laid_instead(
        self, a: _ShapeStep, b: _ShapeStep, shape_m: list[Xy], stops_m: Sequence[Xy], least_m: float
    ) -> list[Edge]:
        """The laid edges between two steps, if the shape only wanders beside them."""
        if not (a.followed and b.followed and a.number < b.number):
            return []
        own = LineString(shape_m[a.number : b.number + 2])
        edges = self._shortest(a.followed, b.followed, 1.25 * own.length + _WANDER_M)
        if not edges:
            return []
        laid = LineString([self.nodes[edges[0][0]], *(self.nodes[node] for _, node in edges)])
        at_end = a.number == 0 or b.number + 2 == len(shape_m)
        if at_end and own.length < _WANDER_M and laid.length < own.length - _TOUCHING_M:
            return []  # The shape runs on a little beyond the end of the laid track.
        apart_m = distance(shapely.points(get_coordinates(own)), laid.simplify(1)).max()
        if not least_m <= apart_m <= min(max(_WANDER_M, _WANDER_SHARE * own.length), _MAX_WANDER_M):
            return []
        stops = map(Point, stops_m)
        own_stop = any(laid.distance(s) > STOP_REACH_M > 2 * own.distance(s) for s in stops)
        return [] if own_stop else edges

    def _shortest(self, start: Edge, goal: Edge, reach_m: float) -> list[Edge]:
        def steps(run_m: float, edge: Edge) -> Iterator[tuple[float, Edge]]:
            for onto in self._after(edge):
                total_m = run_m + math.dist(self.nodes[onto[0]], self.nodes[onto[1]])
                if total_m <= reach_m:
                    yield total_m, onto

        before: dict[Edge, Edge] = {}
        for _, edge, via in nearest_first(start, [(0.0, start)], steps):
            before[edge] = via
            if edge == goal:
                return path_to(goal, before)
        return []

    def _after(self, edge: Edge) -> list[Edge]:
        turning_back = edge[0] if self._tolerance.two_way else None
        return [(edge[1], node) for node in self.following[edge[1]] if node != turning_back]

    def _choose(self, points: list[Xy]) -> list[Edge | None]:
        """For each step the edge that it follows, or None."""
        costs: dict[Edge | None, float] = {None: 0.0}
        came_from: list[dict[Edge | None, Edge | None]] = []
        for start, end in pairwise(points):
            length_m = math.dist(start, end)
            change = _CHANGE_COST if came_from else 0.0
            best = min(costs, key=lambda edge: costs[edge] + (change if edge else 0.0))
            reached: dict[Edge | None, float] = {None: costs[best] + length_m}
            reached[None] += change if best else 0.0
            before: dict[Edge | None, Edge | None] = {None: best}
            for apart_m, edge in self._beside(start, end, _REACH_M):
                cost, before[edge] = costs[None] + change, None
                for other, other_cost in costs.items():
                    if other and other_cost < cost and edge in self._onward(other):
                        cost, before[edge] = other_cost, other
                share = _FOLLOWING_COST + (1 - _FOLLOWING_COST) * apart_m / self._tolerance.apart_m
                reached[edge] = cost + length_m * share
            costs = reached
            came_from.append(before)
        chosen = [min(costs, key=costs.__getitem__)]
        for before in reversed(came_from[1:]):
            chosen.append(before[chosen[-1]])
        return chosen[::-1]

    def _beside(self, start: Xy, end: Xy, reach_m: float) -> list[tuple[float, Edge]]:
        """The nearest edges that run the same way, with their distance from the step's middle."""
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        east, north = end[0] - start[0], end[1] - start[1]
        least = _SAME_WAY_COSINE * math.hypot(east, north)
        margin_m = reach_m + STEP_M / 2
        columns, rows = (
            range(int((m - margin_m) // _CELL_M), int((m + margin_m) // _CELL_M) + 1)
            for m in (x, y)
        )
        found: list[tuple[float, Edge]] = []
        for cell in product(columns, rows):
            for edge in self._cells.get(cell, ()):
                (x0, y0), (x1, y1) = self.nodes[edge[0]], self.nodes[edge[1]]
                dx, dy = x1 - x0, y1 - y0
                if dx * east + dy * north > least * math.hypot(dx, dy):
                    share = min(1, max(0, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)))
                    apart_m = math.hypot(x - x0 - share * dx, y - y0 - share * dy)
                    if apart_m <= reach_m:
                        found.append((apart_m, edge))
        return sorted(found)[:_MAX_CANDIDATES]

    def _onward(self, edge: Edge) -> dict[Edge, tuple[int, ...]]:
        """The edge itself and those shortly after it, each with the nodes that lead to its end."""
        if edge not in self._ways_on:
            ways: dict[Edge, tuple[int, ...]] = {edge: ()}
            waiting = [edge]
            for off in waiting:
                for onto in self._after(off) if len(ways[off]) < _MAX_HOPS else ():
                    if onto not in ways:
                        ways[onto] = (*ways[off], onto[1])
                        waiting.append(onto)
            self._ways_on[edge] = ways
        return self._ways_on[edge]

    def _along(self, edges: list[Edge]) -> list[int]:
        return [*edges[0], *(node for a, b in pairwise(edges) for node in self._onward(a)[b])]


def _runs(steps: list[_ShapeStep]) -> list[list[_ShapeStep]]:
    """In turn, steps that follow laid track and steps that lay their own."""
    return [list(run) for _, run in groupby(steps, key=lambda step: step.followed is None)]
