"""Times as the user reads them: in the zone that they chose, else this computer's."""

from datetime import UTC, datetime, tzinfo

_zone: tzinfo | None = None


def use_zone(zone: tzinfo | None) -> None:
    global _zone
    _zone = zone


def zone() -> tzinfo | None:
    return _zone


def local(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC).astimezone(_zone)


def time_text(time_s: float) -> str:
    return f"{local(time_s):%H:%M:%S}"


def full_text(time_s: float) -> str:
    """With the zone, which tells the two 02:30s of an autumn night apart."""
    return f"{local(time_s):%Y-%m-%d %H:%M:%S %Z}"


def typed_time_s(text: str, near_s: float) -> float | None:
    """`7:42`, `07:42:18` or a whole date and time. Of several readings, the nearest counts."""
    text = text.strip()
    if text[1:2] == ":":
        text = f"0{text}"
    days_s = (-86_400, 0, 86_400) if text[2:3] == ":" else ()
    spellings = [f"{local(near_s + day_s):%Y-%m-%d} {text}" for day_s in days_s] or [text]
    try:
        readings_s = [
            moment.replace(fold=fold, tzinfo=moment.tzinfo or _zone).timestamp()
            for moment in map(datetime.fromisoformat, spellings)
            for fold in (0, 1)
        ]
    except (ValueError, OverflowError, OSError):
        return None
    return min(readings_s, key=lambda time_s: abs(time_s - near_s))
