"""What a user can say about a log when guessing will not do."""

from dataclasses import dataclass

from milepost.adapters.logs.columns import COLUMNS, EVENT_COLUMNS
from milepost.adapters.tables.options import TableOptions
from milepost.errors import BadInput
from milepost.units import SPEED_UNITS


@dataclass(frozen=True, kw_only=True)
class LogOptions(TableOptions):
    speed_unit: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.speed_unit not in (None, *SPEED_UNITS):
            units = ", ".join(SPEED_UNITS)
            raise BadInput(f"--speed-unit must be one of {units}, not {self.speed_unit!r}")
        known = [*(column.name for column in (*COLUMNS, *EVENT_COLUMNS[1:])), "speed_kmh"]
        self.require_columns_among(known)

    def table_columns(self) -> dict[str, str]:
        """`speed_kmh=NAME` is short for `speed=NAME` with that unit."""
        return {name.removesuffix("_kmh"): theirs for name, theirs in self.columns.items()}

    def stated_speed_unit(self) -> str | None:
        return self.speed_unit or ("km/h" if self.columns.get("speed_kmh") else None)
