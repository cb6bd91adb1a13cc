"""Limits and time windows as people read them."""

import math
from datetime import UTC, datetime

from milepost.track_profiles.track import BACKWARD, FORWARD
from milepost.units import KMH, MILE, Units

DIRECTION_NAMES = {None: "both", FORWARD: "forward", BACKWARD: "backward"}


def limit_kmh(limit_mps: float) -> float:
    """Without the stray digits that the way through m/s leaves."""
    return round(limit_mps / KMH, 6)


def limit_figure(limit_mps: float, units: Units) -> str:
    return f"{round(limit_mps / units.speed_mps, 1):g}"


def limit_text(limit_mps: float | None, units: Units = Units.METRIC) -> str:
    return (
        "no limit" if limit_mps is None else f"{limit_figure(limit_mps, units)} {units.speed_unit}"
    )


def place_figure(at_m: float, units: Units) -> str:
    """A distance along a track or course, to a metre or a thousandth of a mile."""
    return f"{at_m:,.0f}" if units is Units.METRIC else f"{at_m / MILE:.3f}"


def place_text(at_m: float, units: Units) -> str:
    return f"{place_figure(at_m, units)} {units.place_unit}"


def extent_text(from_m: float, to_m: float, units: Units) -> str:
    return f"{place_figure(from_m, units)} to {place_text(to_m, units)}"


def window_text(from_s: float, until_s: float) -> str:
    """Empty for all time."""
    edges = (("from", from_s), ("until", until_s))
    said = [
        f"{word} {datetime.fromtimestamp(time_s, UTC):%Y-%m-%d %H:%M}"
        for word, time_s in edges
        if math.isfinite(time_s)
    ]
    return " ".join([*said, "UTC"]) if said else ""
