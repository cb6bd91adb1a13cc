"""A record as pandas DataFrames."""

import math
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from milepost.adapters.record.history import open_history
from milepost.adapters.reports.record_tables import record_tables
from milepost.errors import BadInput

__all__ = ["read_record"]


def read_record(
    record: str | Path, start: str | datetime | None = None, end: str | datetime | None = None
) -> dict[str, pd.DataFrame]:
    """The tables of a record, which may be in use. All of the stretch is held in memory.

    `record` is a SQLite file or a `postgresql://` URL. `start` and `end` are included; they are
    datetimes or ISO 8601 text, and are taken as UTC where they have no zone.

    The tables are `fixes`, `positions`, `separations`, `rejected`, `alarms`, `actions`, `notices`
    and `bookmarks`. Times are UTC, and each table's `attrs["simulated"]` says whether the railway
    was. Raises `milepost.errors.BadInput` if the record or a time cannot be read.
    """
    span_s = _time_s("start", start, -math.inf), _time_s("end", end, math.inf)
    if span_s[0] > span_s[1]:
        raise BadInput("end must not be before start")
    with open_history(record) as history:
        return record_tables(history, span_s)


def _time_s(name: str, given: str | datetime | None, otherwise_s: float) -> float:
    if given is None:
        return otherwise_s
    try:
        moment = given if isinstance(given, datetime) else datetime.fromisoformat(given)
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    except (TypeError, ValueError):
        raise BadInput(f"{name} takes a time like 2026-03-02T07:42:00Z, not {given!r}") from None
