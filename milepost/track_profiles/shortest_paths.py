"""Dijkstra's search, for any graph whose nodes can be ordered. That order settles ties."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

_Node = TypeVar("_Node", bound=tuple[Any, ...])


def nearest_first(
    start: _Node,
    first_steps: Iterable[tuple[float, _Node]],
    steps_from: Callable[[float, _Node], Iterable[tuple[float, _Node]]],
) -> Iterator[tuple[float, _Node, _Node]]:
    """Each node once, with its cost and the node before it. A loop may lead back to `start`.

    A step is a total cost and the node that it reaches. `steps_from` is given such a pair.
    """
    queue, seen = sorted((cost, node, start) for cost, node in first_steps), set()
    while queue:
        cost, node, _ = found = heapq.heappop(queue)
        if node not in seen:
            seen.add(node)
            yield found
            for onward_cost, onto in steps_from(cost, node):
                heapq.heappush(queue, (onward_cost, onto, node))


def path_to(goal: _Node, before: Mapping[_Node, _Node]) -> list[_Node]:
    """From the first node, which is the one that `before` lacks or gives as its own."""
    path = [goal]
    while (via := before.get(path[-1], path[-1])) != path[-1]:
        path.append(via)
    return path[::-1]
