"""Any report to CSV, xlsx, HTML or Parquet. What users wrote stays text in each."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import pandas as pd
from markupsafe import Markup

from milepost.adapters.files import replacing
from milepost.adapters.reports.chart_data import chart_data
from milepost.adapters.reports.in_units import sheets_in_units
from milepost.adapters.reports.page import write_page
from milepost.adapters.reports.report import (
    ReportSheet,
    TableReport,
    cell_text,
    heading,
    is_number,
    plain_rows,
    seconds,
)
from milepost.adapters.tables.writing import TableWriter
from milepost.app.progress import Notify, Progress, ignore
from milepost.errors import BadInput
from milepost.units import iso_time

FORMATS = (".csv", ".xlsx", ".html", ".parquet")
MAX_PAGE_ROWS = 10_000


class _PageTable(NamedTuple):
    sheet: ReportSheet
    headings: Sequence[str]
    numbers: Sequence[bool]
    rows: Sequence[Sequence[str]]
    cut: bool
    chart: tuple[str, Markup] | None
    """Its title, and its SVG."""


def check_format(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise BadInput("the name must end in .csv, .xlsx, .html or .parquet", path)


def export(
    report: TableReport,
    path: Path,
    one_sheet: ReportSheet | None = None,
    progress: Progress = ignore,
    notify: Notify = ignore,
) -> None:
    """The name's ending picks the format. CSV and Parquet hold `one_sheet`, else the first."""
    check_format(path)
    match path.suffix.lower():
        case ".csv":
            with (
                replacing(path) as scratch,
                scratch.open("w", encoding="utf-8", newline="") as file,
            ):
                write_csv(report, one_sheet or report.sheets[0], file, progress)
        case ".xlsx":
            from milepost.adapters.reports.workbook import write_workbook

            write_workbook(report, path, progress, notify)
        case ".parquet":
            import pyarrow as pa

            from milepost.adapters.tables.parquet import write_parquet

            parts = _labelled_parts(report, one_sheet or report.sheets[0], progress)
            write_parquet(path, (pa.Table.from_pandas(p, preserve_index=False) for p in parts))
        case _:
            tables = [_page_table(report, s, progress, notify) for s in sheets_in_units(report)]
            write_page(path, "tables.html", report, tables=tables)


def write_csv(
    report: TableReport, sheet: ReportSheet, file: TextIO, progress: Progress = ignore
) -> None:
    writer = None
    for labelled in _labelled_parts(report, sheet, progress):
        writer = writer or TableWriter(file, list(labelled.columns))
        for row in plain_rows(pd.DataFrame({name: _csv_column(c) for name, c in labelled.items()})):
            writer.write(row)


def _labelled_parts(
    report: TableReport, sheet: ReportSheet, progress: Progress
) -> Iterator[pd.DataFrame]:
    """A bare table has no heading in which to say that it is simulated, so a column does."""
    for part in sheet.parts(progress):
        yield part.assign(simulated=True) if report.simulated else part


def _csv_column(column: "pd.Series[Any]") -> "pd.Series[Any]":
    if column.dtype.kind == "M":
        return seconds(column).map(iso_time, na_action="ignore")
    return column.map({True: "yes", False: "no"}) if column.dtype.kind == "b" else column


def _page_table(
    report: TableReport, sheet: ReportSheet, progress: Progress, notify: Notify
) -> _PageTable:
    from milepost.adapters.reports.charts import sheet_chart  # matplotlib is slow to import.

    rows, cut = sheet.head(MAX_PAGE_ROWS, progress)
    data = chart_data(sheet, rows, cut)
    if cut:
        notify(f"The page shows {len(rows):,} rows of {sheet.name}; CSV and xlsx hold them all.")
    return _PageTable(
        sheet,
        [heading(name) for name in rows.columns],
        [is_number(column) for _, column in rows.items()],
        [[cell_text(value, report.zone) for value in row] for row in plain_rows(rows)],
        cut,
        data and (data.title, sheet_chart(data, report.zone)),
    )
