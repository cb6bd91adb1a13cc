"""From the way that a service is drawn to legs that a train can run."""

from collections.abc import Iterable

from milepost.adapters.lines.mesh import Span
from milepost.track_profiles.network import Network
from milepost.track_profiles.track import Leg

CUT_SHORT = "Routes kept only in part, because their tracks do not connect throughout"


def connected_runs(spans: Iterable[Span], network: Network) -> list[list[Span]]:
    runs: list[list[Span]] = []
    for span in spans:
        if not runs or span.leg not in network.onward[runs[-1][-1].leg]:
            runs.append([])
        runs[-1].append(span)
    return runs


def longest(runs: list[list[Span]]) -> tuple[Leg, ...]:
    run = max(runs, key=lambda spans: sum(span.to_m - span.from_m for span in spans))
    return tuple(span.leg for span in run)
