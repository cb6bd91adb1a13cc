"""A small read-only table of plain text."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

_MAX_COLUMNS = 60
_MAX_CHARACTERS = 60


class PreviewTable(QTableWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setStyleSheet("QTableCornerButton::section { background: transparent; border: none; }")
        self.setWordWrap(False)
        self.verticalHeader().setDefaultSectionSize(22)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setHighlightSections(False)

    def fill(self, header: Sequence[str], rows: Sequence[tuple[int, Sequence[str]]]) -> None:
        self.clear()
        self.setColumnCount(min(len(header), _MAX_COLUMNS))
        self.setRowCount(len(rows))
        self.setHorizontalHeaderLabels([name[:_MAX_CHARACTERS] for name in header[:_MAX_COLUMNS]])
        self.setVerticalHeaderLabels([str(number) for number, _ in rows])
        for row, (_, cells) in enumerate(rows):
            for column, cell in enumerate(cells[: self.columnCount()]):
                self.setItem(row, column, QTableWidgetItem(cell[:_MAX_CHARACTERS]))
        self.resizeColumnsToContents()
        for column in range(self.columnCount()):
            self.setColumnWidth(column, self.columnWidth(column) + 10)
