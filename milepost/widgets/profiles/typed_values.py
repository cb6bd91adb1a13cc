"""Figures as people type them."""

import math
import re

from milepost.errors import BadInput
from milepost.track_profiles.profile import MAX_LIMIT_MPS
from milepost.units import LENGTH_UNITS
from milepost.widgets import display

_THOUSANDS = re.compile(r"(?<=\d)[, ](?=\d{3}\b)")


def typed_limit_mps(text: str) -> float:
    units = display.units()
    figure = _number(
        text.casefold().removesuffix(units.speed_unit), f"a speed in {units.speed_unit}"
    )
    if not 0 <= (limit_mps := figure * units.speed_mps) <= MAX_LIMIT_MPS:
        most = int(round(MAX_LIMIT_MPS / units.speed_mps, 6))
        raise BadInput(f"A limit must lie between 0 and {most} {units.speed_unit}.")
    return limit_mps


def typed_distance_m(text: str) -> float:
    """In the unit of places, unless it ends in another, as `1.2 km` does."""
    text = text.strip().casefold()
    unit = next(filter(text.endswith, LENGTH_UNITS), display.units().place_unit)
    # In `1,250 km` or `10,125 mi`, the comma is a decimal one.
    figure = text if LENGTH_UNITS[unit] > 1 else _THOUSANDS.sub("", text)
    return _number(figure.removesuffix(unit), f"a distance in {unit}") * LENGTH_UNITS[unit]


def _number(text: str, wanted: str) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise BadInput(f"“{text.strip()}” is not {wanted}.")
    return number
