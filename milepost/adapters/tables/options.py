"""What a user can say about a table when guessing will not do."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

from milepost.adapters.tables.text import is_encoding
from milepost.errors import BadInput

DATE_ORDERS = ("dmy", "mdy")


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    columns: Mapping[str, str] = field(default_factory=dict)
    """Our name for a column, and the file's. An empty one leaves the column out."""
    tz: str | None = None
    date: datetime.date | None = None
    """The first day of a file that gives only times of day."""
    date_order: str | None = None
    encoding: str | None = None
    skip_bad_rows: bool = False
    adjustable: bool = True
    """False for a table beside the main one: --columns does not reach it."""

    def __post_init__(self) -> None:
        self.zone()
        if self.date_order not in (None, *DATE_ORDERS):
            raise BadInput(f"--date-order must be dmy or mdy, not {self.date_order!r}")
        if self.encoding is not None and not is_encoding(self.encoding):
            raise BadInput(f"{self.encoding!r} is no known encoding; try utf-8 or cp1252")
        if self.date and not 1970 <= self.date.year < 3000:
            raise BadInput("--date must lie between the years 1970 and 3000")

    def require_columns_among(self, known: Sequence[str]) -> None:
        for name in self.columns:
            if name not in known:
                raise BadInput(f"--columns takes {', '.join(known)}; not {name!r}")

    def zone(self) -> datetime.tzinfo | None:
        if self.tz is None:
            return None
        if self.tz.upper() in ("UTC", "Z", "GMT"):
            return datetime.UTC
        try:
            if (offset := self.tz.removeprefix("UTC")).startswith(("+", "-")):
                return datetime.datetime.strptime(offset, "%z").tzinfo
            return ZoneInfo(self.tz)
        except (KeyError, ValueError, OSError):
            cause = f"{self.tz!r} is no known time zone; give one like Europe/Brussels or +01:00"
            raise BadInput(cause) from None
