"""Time lost, headway and capacity."""

from collections.abc import Iterable, Sequence
from statistics import NormalDist, fmean, pstdev
from typing import NamedTuple

import numpy as np

from milepost.app.crossings.runs import TrainClass

# Unhindered runs of one class are all alike, and a density needs some width.
_LEAST_SPREAD_S = 1.0


class TimeLost(NamedTuple):
    expected_s: float
    lost_s: float
    share: float


def time_lost(
    actual_s: Sequence[float], expected_s: Sequence[float], threshold_s: float
) -> TimeLost:
    """The share is the integral of actual less expected density, from where they cross."""
    f, g = (
        NormalDist(fmean(times_s), max(pstdev(times_s), _LEAST_SPREAD_S))
        for times_s in (actual_s, expected_s)
    )
    # The difference of the two log densities is a parabola. Past its rising root, f is above g.
    a, b = 1 / g.variance - 1 / f.variance, 2 * (f.mean / f.variance - g.mean / g.variance)
    c = g.mean**2 / g.variance - f.mean**2 / f.variance + 2 * np.log(g.stdev / f.stdev)
    slope = np.sqrt(max(b * b - 4 * a * c, 0.0))
    cross_s = (slope - b) / (2 * a) if abs(a) > 1e-9 else (f.mean + g.mean) / 2
    share = 0.0
    if f.mean > g.mean and cross_s < threshold_s:
        share = f.cdf(threshold_s) - f.cdf(cross_s) - g.cdf(threshold_s) + g.cdf(cross_s)
    return TimeLost(g.mean, f.mean - g.mean, max(share, 0.0))


class Signalling(NamedTuple):
    spacing_m: float = 3000.0
    overlap_m: float = 110.0

    def headway_s(self, train: TrainClass, line_speed_mps: float) -> float:
        speed_mps = min(train.top_speed_mps, line_speed_mps)
        running_s = (self.spacing_m + train.length_m + self.overlap_m) / speed_mps
        return running_s + speed_mps / train.acceleration_mps2


def capacity_share(closures_s: Iterable[float]) -> float:
    """Of an hour, for one trip over each crossing."""
    return sum(closures_s) / 3600
