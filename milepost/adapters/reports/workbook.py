"""A report as an xlsx workbook, written row by row."""

import re
from collections.abc import Iterable
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from milepost.adapters.files import replacing
from milepost.adapters.reports.in_units import sheets_in_units
from milepost.adapters.reports.page import ADVISORY, SIMULATED
from milepost.adapters.reports.report import (
    ReportSheet,
    TableReport,
    cell_text,
    heading,
    local_time,
    plain_rows,
)
from milepost.app.progress import Notify, Progress

MAX_SHEET_ROWS = 1_048_575
"""Excel's limit, less the header."""

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_TITLES = re.compile(r"[\\/*?:\[\]'\x00-\x1f]")
_BOLD = Font(bold=True)


def write_workbook(report: TableReport, path: Path, progress: Progress, notify: Notify) -> None:
    book = Workbook(write_only=True)
    try:
        with replacing(path) as scratch:
            for sheet in sheets_in_units(report):
                if (count := _add_sheet(book, sheet, report, progress)) > 1:
                    notify(f"{sheet.name} has more rows than a sheet holds, and fills {count}.")
            _add_about(book, report)
            book.save(scratch)
    finally:
        for page in book.worksheets:
            if not page.closed:
                page.close()


def _add_sheet(book: Workbook, sheet: ReportSheet, report: TableReport, progress: Progress) -> int:
    """Returns how many of the workbook's sheets it took."""
    name = sheet.name + (" (simulated)" if report.simulated else "")
    page, count, room = None, 1, MAX_SHEET_ROWS
    for part in sheet.parts(progress):
        page = page or _new_page(book, name, part)
        for row in plain_rows(part):
            if not room:
                count, room = count + 1, MAX_SHEET_ROWS
                page = _new_page(book, f"{name[:27]} {count}", part)
            page.append([_cell(page, value, report.zone) for value in row])
            room -= 1
    return count


def _new_page(book: Workbook, name: str, part: pd.DataFrame) -> Any:
    page = book.create_sheet(_NOT_IN_TITLES.sub(" ", name)[:31])
    page.freeze_panes = "A2"
    headings, sample = [heading(name) for name in part.columns], plain_rows(part.head(200))
    for index, text in enumerate(headings):
        widest = max([len(text), *(len(cell_text(row[index], None)) for row in sample)])
        page.column_dimensions[get_column_letter(index + 1)].width = min(60, widest + 2)
    page.append([_text(page, text, bold=True) for text in headings])
    return page


def _add_about(book: Workbook, report: TableReport) -> None:
    page = book.create_sheet("About")
    page.column_dimensions["A"].width = 22
    rows: Iterable[tuple[str, str]] = (
        ("Report", report.title),
        ("Simulated", SIMULATED if report.simulated else ""),
        ("Summary", report.summary),
        *report.facts.items(),
        *((sheet.name, sheet.note) for sheet in report.sheets),
        ("Note", ADVISORY),
    )
    for name, text in rows:
        if text:
            page.append([_text(page, name, bold=True), _text(page, text)])


def _cell(page: Any, value: object, zone: tzinfo | None) -> object:
    if isinstance(value, datetime):  # Excel knows no zones; the About sheet names it.
        return local_time(value.timestamp(), zone).replace(tzinfo=None)
    if isinstance(value, str):
        return _text(page, value) if value else None
    return value


def _text(page: Any, text: str, bold: bool = False) -> object:
    cell = WriteOnlyCell(page, _NOT_IN_XML.sub("\ufffd", text))
    cell.data_type = "s"  # openpyxl takes `=1+1` for a formula and `#N/A` for an error.
    if text.lstrip()[:1] in "=+-@":
        cell.quotePrefix = True  # It then stays text even when someone edits the cell.
    if bold:
        cell.font = _BOLD
    return cell
