"""Lays shapes one after another, each on the track that is already there wherever it can.

Shapes of one track seldom share their points, and wander some metres apart. So each step of a new
shape either follows a laid edge or lays its own, and the cheapest choice over the whole shape
wins. Changing between the two costs enough that a crossing or a brief wander changes nothing.
"""

import math
from collections import defaultdict
from itertools import groupby, pairwise, product

from shapely import LineString, get_coordinates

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
# Costs are in metres of new track. Following costs as much as laying where this far apart.
_APART_M = 7.0
_FOLLOWING_COST = 0.2
_CHANGE_COST = 30.0


class Conflation:
    def __init__(self) -> None:
        self.nodes: list[Xy] = []
        self.following: dict[int, list[int]] = defaultdict(list)
        self._cells: dict[tuple[int, int], list[Edge]] = defaultdict(list)
        self._ways_on: dict[Edge, dict[Edge, tuple[int, ...]]] = {}

    def lay(self, shape_m: tuple[Xy, ...]) -> list[int]:
        """The nodes that the shape runs through."""
        stepped = LineString(shape_m).simplify(_DETAIL_M).segmentize(STEP_M)
        points = [(x, y) for x, y in get_coordinates(stepped).tolist()]
        path: list[int] = []
        steps = enumerate(self._choose(points))
        for own, group in groupby(steps, key=lambda step: step[1] is None):
            run = list(group)
            first, last = run[0][0], run[-1][0]
            if own:
                path += range(len(self.nodes), len(self.nodes) + len(run) + 1)
                self.nodes += points[first : last + 2]
            else:
                nodes = self._along([edge for _, edge in run if edge])
                # Without its outer nodes, the links to the shape's own track point forwards.
                path += nodes[first > 0 : len(nodes) - (last + 2 < len(points))]
        for a, b in pairwise(path):
            if b not in self.following[a]:
                self.following[a].append(b)
                (x0, y0), (x1, y1) = self.nodes[a], self.nodes[b]
                self._cells[int((x0 + x1) / 2 // _CELL_M), int((y0 + y1) / 2 // _CELL_M)].append(
                    (a, b)
                )
        self._ways_on.clear()
        return path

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
            for apart_m, edge in self._beside(start, end):
                cost, before[edge] = costs[None] + change, None
                for other, other_cost in costs.items():
                    if other and other_cost < cost and edge in self._onward(other):
                        cost, before[edge] = other_cost, other
                share = _FOLLOWING_COST + (1 - _FOLLOWING_COST) * apart_m / _APART_M
                reached[edge] = cost + length_m * share
            costs = reached
            came_from.append(before)
        chosen = [min(costs, key=costs.__getitem__)]
        for before in reversed(came_from[1:]):
            chosen.append(before[chosen[-1]])
        return chosen[::-1]

    def _beside(self, start: Xy, end: Xy) -> list[tuple[float, Edge]]:
        """The nearest edges that run the same way, with their distance from the step's middle."""
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        east, north = end[0] - start[0], end[1] - start[1]
        least = _SAME_WAY_COSINE * math.hypot(east, north)
        column, row = math.floor(x / _CELL_M - 0.5), math.floor(y / _CELL_M - 0.5)
        found: list[tuple[float, Edge]] = []
        for cell in product((column, column + 1), (row, row + 1)):
            for edge in self._cells.get(cell, ()):
                (x0, y0), (x1, y1) = self.nodes[edge[0]], self.nodes[edge[1]]
                dx, dy = x1 - x0, y1 - y0
                if dx * east + dy * north > least * math.hypot(dx, dy):
                    share = min(1, max(0, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)))
                    apart_m = math.hypot(x - x0 - share * dx, y - y0 - share * dy)
                    if apart_m <= _REACH_M:
                        found.append((apart_m, edge))
        return sorted(found)[:_MAX_CANDIDATES]

    def _onward(self, edge: Edge) -> dict[Edge, tuple[int, ...]]:
        """The edge itself and those shortly after it, each with the nodes that lead to its end."""
        if edge not in self._ways_on:
            ways: dict[Edge, tuple[int, ...]] = {edge: ()}
            waiting = [edge]
            for off in waiting:
                for node in self.following[off[1]] if len(ways[off]) < _MAX_HOPS else ():
                    if (onto := (off[1], node)) not in ways:
                        ways[onto] = (*ways[off], node)
                        waiting.append(onto)
            self._ways_on[edge] = ways
        return self._ways_on[edge]

    def _along(self, edges: list[Edge]) -> list[int]:
        return [*edges[0], *(node for a, b in pairwise(edges) for node in self._onward(a)[b])]
