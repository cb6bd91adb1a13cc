"""Conversions for the edges. Inside, all is metres, seconds and UTC seconds since 1970."""

from datetime import UTC, datetime
from enum import StrEnum

# Metres a second in one of each: `60 * KMH` goes in, `speed_mps / KMH` comes out.
KMH = 1 / 3.6
MPH = 0.44704
KNOT = 1852 / 3600
SPEED_UNITS = {"km/h": KMH, "m/s": 1.0, "mph": MPH, "knots": KNOT}
# Metres in one of each.
FOOT = 0.3048
MILE = 1609.344
LENGTH_UNITS = {"km": 1000.0, "m": 1.0, "mi": MILE, "ft": FOOT}

DAY_S = 86_400


class Units(StrEnum):
    """What a railway's people read and type. Files, flags and messages are always metric."""

    METRIC = "metric"
    IMPERIAL = "imperial"

    @property
    def speed_unit(self) -> str:
        return "km/h" if self is Units.METRIC else "mph"

    @property
    def speed_mps(self) -> float:
        """Metres a second in one `speed_unit`."""
        return KMH if self is Units.METRIC else MPH

    @property
    def short_unit(self) -> str:
        return "m" if self is Units.METRIC else "ft"

    @property
    def short_m(self) -> float:
        """Metres in one `short_unit`."""
        return 1.0 if self is Units.METRIC else FOOT

    @property
    def long_unit(self) -> str:
        return "km" if self is Units.METRIC else "mi"

    @property
    def long_m(self) -> float:
        """Metres in one `long_unit`."""
        return 1000.0 if self is Units.METRIC else MILE

    @property
    def place_unit(self) -> str:
        """In which a place is given along a route. Railways that use miles give it in miles."""
        return "m" if self is Units.METRIC else "mi"

    def speed(self, speed_mps: float) -> int:
        return round(speed_mps / self.speed_mps)

    def speed_text(self, speed_mps: float) -> str:
        return f"{self.speed(speed_mps)} {self.speed_unit}"

    def distance_text(self, distance_m: float) -> str:
        """In metres up to a kilometre, or in feet up to half a mile."""
        if distance_m < (999.5 if self is Units.METRIC else MILE / 2):
            return f"{distance_m / self.short_m:.0f} {self.short_unit}"
        return f"{distance_m / self.long_m:.1f} {self.long_unit}"

    def post(self, chainage_m: float) -> str:
        """12,345 m is `K12+345`, or milepost `MP 7.67`."""
        if self is Units.IMPERIAL:
            return f"MP {chainage_m / MILE:.2f}"
        kilometres, metres = divmod(round(chainage_m), 1000)
        return f"K{kilometres}+{metres:03}"


def iso_time(time_s: float) -> str:
    """ISO 8601 in UTC, with as many decimals as the time needs."""
    moment = datetime.fromtimestamp(time_s, UTC).replace(tzinfo=None)
    if moment.microsecond and moment.microsecond % 1000 == 0:
        return moment.isoformat(timespec="milliseconds") + "Z"
    return moment.isoformat() + "Z"


def duration_text(duration_s: float) -> str:
    if duration_s < 120:
        return f"{duration_s:.0f} s"
    if duration_s < 7200:
        return f"{duration_s / 60:.0f} min"
    if duration_s < 172_800:
        return f"{duration_s / 3600:.0f} h"
    return f"{duration_s / DAY_S:.0f} days"
