"""Conversions for the edges. Inside, all is metres, seconds and UTC seconds since 1970."""

from datetime import UTC, datetime

# Metres a second in one of each: `60 * KMH` goes in, `speed_mps / KMH` comes out.
KMH = 1 / 3.6
MPH = 0.44704
KNOT = 1852 / 3600
SPEED_UNITS = {"km/h": KMH, "m/s": 1.0, "mph": MPH, "knots": KNOT}


def iso_time(time_s: float) -> str:
    """ISO 8601 in UTC, with as many decimals as the time needs."""
    moment = datetime.fromtimestamp(time_s, UTC).replace(tzinfo=None)
    if moment.microsecond and moment.microsecond % 1000 == 0:
        return moment.isoformat(timespec="milliseconds") + "Z"
    return moment.isoformat() + "Z"


def kmh(speed_mps: float) -> int:
    """A speed as people read it."""
    return round(speed_mps / KMH)


def kilometre_post(offset_m: float) -> str:
    """12,345 m is `K12+345`."""
    kilometres, metres = divmod(round(offset_m), 1000)
    return f"K{kilometres}+{metres:03}"


def distance_text(distance_m: float) -> str:
    return f"{distance_m:.0f} m" if distance_m < 999.5 else f"{distance_m / 1000:.1f} km"


def duration_text(duration_s: float) -> str:
    if duration_s < 120:
        return f"{duration_s:.0f} s"
    if duration_s < 7200:
        return f"{duration_s / 60:.0f} min"
    if duration_s < 172_800:
        return f"{duration_s / 3600:.0f} h"
    return f"{duration_s / 86_400:.0f} days"
