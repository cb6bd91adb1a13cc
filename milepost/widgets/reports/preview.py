"""The first rows of each of a report's sheets."""

from datetime import datetime
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QTabWidget

from milepost.adapters.reports.chart_data import ChartData, chart_data
from milepost.adapters.reports.in_units import sheets_in_units
from milepost.adapters.reports.report import (
    ReportSheet,
    TableReport,
    cell_text,
    heading,
    is_number,
    plain_rows,
)
from milepost.app.progress import Progress
from milepost.widgets import clock, theme
from milepost.widgets.table import Cell, Column, Table

MOST_ROWS = 1000

_Row = tuple[Any, ...]
_WIDEST_PX = 440
_GUTTER = "\N{EN SPACE}"  # Keeps a number off the text in the next column.


class SheetPreview(NamedTuple):
    columns: list[str]
    numbers: list[bool]
    rows: list[_Row]
    more: bool
    chart: ChartData | None

    def values(self, column: str) -> list[Any]:
        """Without the empty cells."""
        rows = self.rows if column in self.columns else []
        return [value for row in rows if (value := row[self.columns.index(column)]) is not None]


def sheet_previews(report: TableReport, progress: Progress) -> list[SheetPreview]:
    """This reads the record, so it is not for the GUI thread."""
    return [_preview(sheet, progress) for sheet in sheets_in_units(report)]


def _preview(sheet: ReportSheet, progress: Progress) -> SheetPreview:
    rows, more = sheet.head(MOST_ROWS, progress)
    numbers = [is_number(column) for _, column in rows.items()]
    return SheetPreview(
        list(rows.columns), numbers, plain_rows(rows), more, chart_data(sheet, rows, more)
    )


class ReportPreview(QTabWidget):
    moment_wanted = Signal(float, str)
    """A time, and the vehicle that it is about, if any."""
    row_chosen = Signal()

    def __init__(self) -> None:
        super().__init__(documentMode=True, tabPosition=QTabWidget.TabPosition.South)
        self.setTabBarAutoHide(True)
        self.tabBar().setDrawBase(False)
        self.tabBar().setExpanding(False)
        self.sheet_previews: list[SheetPreview] = []
        self._tables: list[Table[_Row]] = []
        self._last_name = ""

    @property
    def table(self) -> Table[_Row] | None:
        return self._tables[self.currentIndex()] if self._tables else None

    @property
    def moment(self) -> tuple[float, str] | None:
        """Of the chosen row: its first time, and its vehicle."""
        if not (self.table and (row := self.table.current)):
            return None
        cells = dict(zip(self.sheet_previews[self.currentIndex()].columns, row, strict=True))
        time = next((cell for cell in row if isinstance(cell, datetime)), None)
        vehicle = cells.get("vehicle") or cells.get("subject") or ""
        return (time.timestamp(), vehicle) if time else None

    def show_sheets(self, names: list[str], found: list[SheetPreview], empty_text: str) -> None:
        """The sheet that was in front stays there."""
        if self.sheet_previews:
            self._last_name = self.tabText(self.currentIndex())
        earlier, self._tables, self.sheet_previews = self._tables, [], []
        self.blockSignals(True)
        self.clear()
        for table in earlier:
            table.deleteLater()
        for name, sheet_preview in zip(names, found, strict=True):
            table = Table(_columns(sheet_preview), key=id)
            table.empty_text = empty_text
            table.setAccessibleName(name)
            table.setHorizontalScrollMode(Table.ScrollMode.ScrollPerPixel)
            table.show_items(sheet_preview.rows)
            if not sheet_preview.more:  # Sorting only the first rows would give a false top.
                table.sort_by(-1)
            table.chosen.connect(self.row_chosen)
            table.activated.connect(self.go)
            self._tables.append(table)
            self.addTab(table, name)
        self.sheet_previews = found
        if self._last_name in names:
            self.setCurrentIndex(names.index(self._last_name))
        self.blockSignals(False)

    def go(self) -> None:
        if moment := self.moment:
            self.moment_wanted.emit(*moment)


def _columns(sheet_preview: SheetPreview) -> list[Column[_Row]]:
    metrics = QFontMetrics(theme.font(13))
    columns: list[Column[_Row]] = []
    for index, (name, number) in enumerate(
        zip(sheet_preview.columns, sheet_preview.numbers, strict=True)
    ):
        after = _GUTTER if number else ""
        cell, title = partial(_cell, index, after), heading(name) + after
        longest = max((cell(row).text for row in sheet_preview.rows), key=len, default="")
        # The header needs room for its sort mark.
        width_px = max(metrics.horizontalAdvance(longest), metrics.horizontalAdvance(title)) + 20
        if index < len(sheet_preview.columns) - 1:  # The last pushes no other out of sight.
            width_px = min(_WIDEST_PX, width_px)
        columns.append(Column(title, cell, width_px, number, itemgetter(index)))
    return columns


def _cell(index: int, after: str, row: _Row) -> Cell:
    return Cell(cell_text(row[index], clock.zone()) + after)
