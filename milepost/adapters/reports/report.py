"""A report as tables, before it is previewed or saved."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from typing import Any, Literal

import pandas as pd

from milepost.app.progress import Progress, ignore
from milepost.units import Units

Stream = Callable[[Progress], Iterator[pd.DataFrame]]
"""Reads a table too large for memory in parts. There is always a first part, even if empty."""

PART_ROWS = 10_000

_UNITS = {"kmh": "km/h", "percent": "%", "mps2": "m/s²"} | {
    unit: unit for unit in ("mm", "m", "km", "s", "ft", "mi", "mph")
}
_TIME_TYPE = "datetime64[us, UTC]"
_TYPES = {"time": _TIME_TYPE, "text": "string", "count": "Int64", "flag": "boolean"}


ChartKind = Literal["ranking", "bars", "lines", "points", "histogram"]


@dataclass(frozen=True, eq=False)
class SheetChart:
    """How to draw a table. `x` and `y` name its columns.

    A ranking shows the rows with the largest `y`, labelled by the columns in `x`, which has
    spaces between them. A histogram counts the values of `x`. Otherwise `x` is a number or time.
    """

    kind: ChartKind
    title: str
    x: str
    y: tuple[str, ...] = ()
    rows: pd.DataFrame | None = None
    """To draw in place of the table's own rows."""


@dataclass(frozen=True, eq=False)
class ReportSheet:
    """Columns are named as in a CSV file, with their unit last: `speed_kmh`."""

    name: str
    rows: pd.DataFrame | Stream
    note: str = ""
    chart: SheetChart | None = None

    def parts(self, progress: Progress = ignore) -> Iterator[pd.DataFrame]:
        if not isinstance(self.rows, pd.DataFrame):
            yield from self.rows(progress)
            return
        count = max(1, len(self.rows))
        for start in range(0, count, PART_ROWS):
            progress(start / count)
            yield self.rows.iloc[start : start + PART_ROWS]

    def head(self, most_rows: int, progress: Progress = ignore) -> tuple[pd.DataFrame, bool]:
        """The first rows, and whether there are more."""
        parts = []
        for part in self.parts(progress):
            parts.append(part)
            if sum(map(len, parts)) > most_rows:
                break
        rows = pd.concat(parts, ignore_index=True)
        return rows.head(most_rows), len(rows) > most_rows


@dataclass(frozen=True, eq=False)
class TableReport:
    title: str
    sheets: Sequence[ReportSheet]
    facts: Mapping[str, str] = field(default_factory=dict)
    """What it was made from: the record, the stretch, the filters."""
    summary: str = ""
    simulated: bool = False
    zone: tzinfo | None = UTC
    """The zone in which times are shown. None is this computer's."""
    units: Units = Units.METRIC
    """In which people are shown its columns. The sheets themselves are metric."""


def table(rows: Sequence[Sequence[Any]], columns: str) -> pd.DataFrame:
    """`columns` reads `start:time vehicle:text speed_kmh`, so that an empty table has its types.

    A column is a `time` (given in seconds), `text`, a `count`, a `flag`, or else a float.
    """
    names = [column.partition(":")[0] for column in columns.split()]
    return typed(pd.DataFrame(list(rows), columns=names, dtype=object), columns)


def typed(frame: pd.DataFrame, columns: str) -> pd.DataFrame:
    """Those columns of a frame, with their types. They are written as for `table`."""
    kinds = dict(column.partition(":")[::2] for column in columns.split())
    times = {
        name: pd.to_datetime(
            (frame[name].astype(float) * 1e6).round().astype("Int64"), unit="us", utc=True
        )
        for name, kind in kinds.items()
        if kind == "time"
    }
    types = {name: _TYPES.get(kind, "float64") for name, kind in kinds.items()}
    return frame[list(kinds)].assign(**times).astype(types)


def plain_rows(frame: pd.DataFrame) -> list[tuple[Any, ...]]:
    """Python's own values, with None for the unknown."""
    columns = [
        column.astype(object).where(column.notna(), None).tolist() for _, column in frame.items()
    ]
    return list(zip(*columns, strict=True))


def seconds(times: "pd.Series[Any]") -> "pd.Series[float]":
    """Since 1970."""
    return (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds()


def is_number(column: "pd.Series[Any]") -> bool:
    return column.dtype.kind in "iuf"


def heading(column: str) -> str:
    """`top_speed_kmh` is `Top speed (km/h)`."""
    name, _, unit = column.rpartition("_")
    text = f"{name} ({_UNITS[unit]})" if name and unit in _UNITS else column
    return text.replace("_", " ").capitalize()


def cell_text(value: object, zone: tzinfo | None) -> str:
    if isinstance(value, datetime):
        return f"{datetime.fromtimestamp(value.timestamp(), zone):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.1f}" if round(value, 1) == value else f"{value:.10g}"
    return "" if value is None else str(value)


def local_time(time_s: float, zone: tzinfo | None) -> datetime:
    return datetime.fromtimestamp(time_s, UTC).astimezone(zone)


def span_text(from_s: float, to_s: float, zone: tzinfo | None) -> str:
    start, end = local_time(from_s, zone), local_time(to_s, zone)
    if start.date() == end.date() and start.utcoffset() == end.utcoffset():
        return f"{start:%Y-%m-%d %H:%M:%S} to {end:%H:%M:%S %Z}"
    return f"{start:%Y-%m-%d %H:%M:%S %Z} to {end:%Y-%m-%d %H:%M:%S %Z}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
