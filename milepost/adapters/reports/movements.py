"""Where vehicles were and how fast they went: a row for each accepted fix."""

from collections.abc import Iterator

import pandas as pd

from milepost.adapters.reports.filters import Filters, PositionFilter
from milepost.adapters.reports.report import (
    PART_ROWS,
    ReportSheet,
    SheetChart,
    TableReport,
    table,
    typed,
)
from milepost.app.progress import Progress, ignore
from milepost.app.replay.history import History
from milepost.units import KMH

COLUMNS = (
    "time:time vehicle:text route:text run:text place:text speed_kmh limit_kmh quality:text "
    "track:text offset_m lat lon wheel_diameter_mm"
)
_READ = (
    "time_s vehicle route run speed_mps limit_mps quality track offset_m direction lat lon "
    "wheel_diameter_m"
)


def movements(history: History, filters: Filters, progress: Progress = ignore) -> TableReport:
    """No position is read until the rows are."""
    units = history.centre_at(filters.span_s[0]).rules.units
    selection = PositionFilter(filters, history.line, units)

    def stream(progress: Progress) -> Iterator[pd.DataFrame]:
        yield table([], COLUMNS)
        for part in history.position_frames(*filters.span_s, _READ.split(), progress):
            kept = selection.kept(part)
            for start in range(0, len(kept), PART_ROWS):
                yield movement_frame(kept[start : start + PART_ROWS], selection)

    note = "Each accepted fix, in the order of arrival, placed with what was known at its time."
    chart = SheetChart("points", f"Speed in {units.speed_unit}", "time", ("speed_kmh",))
    return filters.report("Movements", history, [ReportSheet("Movements", stream, note, chart)])


def movement_frame(positions: pd.DataFrame, selection: PositionFilter) -> pd.DataFrame:
    """From a part that `History.position_frames` gave."""
    rows = positions.assign(
        time=positions["time_s"],
        place=selection.names(positions),
        speed_kmh=(positions["speed_mps"] / KMH).round(1),
        limit_kmh=(positions["limit_mps"] / KMH).round(1),
        wheel_diameter_mm=(positions["wheel_diameter_m"] * 1000).round(1),
    )
    return typed(rows, COLUMNS)
