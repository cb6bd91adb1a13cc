"""From the values of one row of a fix table to a fix."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from milepost.adapters.logs import fix_values
from milepost.adapters.protocols.fix_fields import alert_of, role_of
from milepost.app.engine.messages import Fix, Heartbeat, Unreadable
from milepost.app.engine.timed import require_time

_UNKNOWN = -1  # What phones write for a figure that they do not have.


@dataclass(frozen=True, kw_only=True)
class FixMaker:
    source: str
    vehicle_column: str
    only_vehicle: str
    """For a table that names none."""
    speed_unit_mps: float | None
    """None leaves the speeds out."""
    delay_sign: int

    def __call__(self, values: Sequence[Any]) -> Fix | Heartbeat | Unreadable:
        """The values are those of `COLUMNS`. Raises ValueError with the cause."""
        (
            time_s, vehicle, lat, lon, speed, heading, length_m, role, route, run, consist,
            fix_type, base_station, satellites, alert, accuracy_m, hdop, valid, trip, doors_open,
            delay_s,
        ) = values  # fmt: skip
        vehicle, alert = vehicle or self.only_vehicle, alert and alert_of(alert)
        if lat is None or lon is None:
            require_time(time_s)
            if alert:
                return Heartbeat(time_s=time_s, vehicle=vehicle, alert=alert)
            return fix_values.no_position(self.source, time_s, vehicle)
        if speed:
            unknown = _UNKNOWN <= speed < 0 or self.speed_unit_mps is None
            speed = None if unknown else speed * self.speed_unit_mps
        if heading and -180 <= heading < 0:
            heading = None if heading == _UNKNOWN else heading + 360
        try:
            if not vehicle:
                raise ValueError(f"{self.vehicle_column} is empty")
            if satellites is not None and not 0 <= satellites < 1000:
                raise ValueError("the number of satellites must lie between 0 and 999")
            # Python passes over 15 keywords through a dictionary, which takes twice as long.
            fix = Fix(
                time_s=time_s,
                vehicle=vehicle,
                lat=lat,
                lon=lon,
                speed_mps=speed,
                heading_deg=heading,
                length_m=length_m,
                role=role_of(role) if role else "vehicle",
                route=route,
                run=run,
                satellites=satellites,
                accuracy_m=accuracy_m if accuracy_m and accuracy_m > 0 else None,
                hdop=hdop if hdop and hdop > 0 else None,
                valid=valid is not False,
                trip=trip,
            )
            if not (consist or fix_type or base_station or alert) and doors_open is delay_s is None:
                return fix
            return replace(
                fix,
                consist=consist,
                fix_type=fix_type and fix_values.fix_type_of(fix_type),
                base_station=base_station,
                alert=alert,
                doors_open=doors_open,
                delay_s=delay_s and delay_s * self.delay_sign,
            )
        except ValueError as error:
            hint = "; --columns role= drops it" if str(error).startswith("role") else ""
            raise ValueError(fix_values.position_fault(lat, lon) or f"{error}{hint}") from None
