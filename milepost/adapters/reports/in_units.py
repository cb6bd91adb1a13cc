"""A report in a railway's own units, for people. CSV and Parquet are for programs, and metric."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from milepost.adapters.reports.report import ReportSheet, SheetChart, TableReport
from milepost.app.progress import Progress
from milepost.units import FOOT, KMH, MILE, MPH, Units

_IMPERIAL = {"kmh": ("mph", KMH / MPH, 1), "m": ("ft", 1 / FOOT, 1), "km": ("mi", 1000 / MILE, 2)}
"""By the ending of a column's name: the new ending, the factor, and the decimals to keep."""


def sheets_in_units(report: TableReport) -> list[ReportSheet]:
    if report.units is Units.METRIC:
        return list(report.sheets)
    return [_sheet(sheet) for sheet in report.sheets]


def _sheet(sheet: ReportSheet) -> ReportSheet:
    def stream(progress: Progress) -> Iterator[pd.DataFrame]:
        return map(_frame, sheet.parts(progress))

    rows = _frame(sheet.rows) if isinstance(sheet.rows, pd.DataFrame) else stream
    return replace(sheet, rows=rows, chart=sheet.chart and _chart(sheet.chart))


def _chart(chart: SheetChart) -> SheetChart:
    rows = None if chart.rows is None else _frame(chart.rows)
    return replace(chart, x=_name(chart.x), y=tuple(map(_name, chart.y)), rows=rows)


def _frame(frame: pd.DataFrame) -> pd.DataFrame:
    converted = {}
    for column in frame.columns:
        if _name(column) != column:
            _, factor, decimals = _IMPERIAL[column.rpartition("_")[2]]
            converted[column] = (frame[column] * factor).round(decimals)
    return frame.assign(**converted).rename(columns=_name)


def _name(column: str) -> str:
    name, _, unit = column.rpartition("_")
    return f"{name}_{_IMPERIAL[unit][0]}" if name and unit in _IMPERIAL else column
