"""Speed limits as maps spell them: `60`, `50 mph`, `30;50`, `signals`."""

import re

from milepost.track_profiles.profile import MAX_LIMIT_MPS
from milepost.units import KMH, SPEED_UNITS

UNREADABLE = "Limits left out because they give no speed (such as 0 or signals)"

_UNITS = SPEED_UNITS | {"": KMH, "kmh": KMH, "kph": KMH}
_SPEED = re.compile(r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)\s*([a-z/]*)")


def limit_mps(spelt: object) -> float | None:
    """The lowest of the speeds given, or None. On a map, 0 stands for unknown."""
    speeds_mps = (speed_mps(part) for part in re.split(r"[;|]", str(spelt)))
    return min(filter(None, speeds_mps), default=None)


def speed_mps(spelt: object) -> float | None:
    match = _SPEED.fullmatch(str(spelt).strip().lower())
    if match is None or match[2] not in _UNITS:
        return None
    speed = float(match[1].replace(",", ".")) * _UNITS[match[2]]
    return speed if speed <= MAX_LIMIT_MPS else None


def spell(speed: float) -> float | str:
    """A number of km/h, unless only another unit reads back as exactly this speed."""
    for unit in ("km/h", "mph"):
        number = round(float(speed) / SPEED_UNITS[unit], 6)
        if number * SPEED_UNITS[unit] == speed:
            number = int(number) if number.is_integer() else number
            return number if unit == "km/h" else f"{number} {unit}"
    return f"{float(speed)!r} m/s"
