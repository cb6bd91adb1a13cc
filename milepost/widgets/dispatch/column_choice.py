"""Which columns a table shows: those that the user picked, and of the rest as many as fit."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtWidgets import QMenu

from milepost.widgets import settings
from milepost.widgets.actions import Action, Toggle
from milepost.widgets.table import Table

_LEAST_STRETCH_PX = 190


class ColumnChoice(QObject):
    def __init__(self, table: Table[Any], setting: str, optional: Sequence[str]) -> None:
        """`optional` has the titles that may be hidden, the most wanted first."""
        super().__init__(table)
        self._table, self._setting, self._optional = table, setting, optional
        kept = settings.text(setting).split(";")
        self._picked = {entry[1:]: entry[0] == "+" for entry in kept if entry[1:] in optional}
        header = table.horizontalHeader()
        header.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        header.customContextMenuRequested.connect(self._open_menu)
        header.setToolTip("Click to sort; right-click to choose columns")
        table.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._fit()
        return False

    def _places(self) -> dict[str, int]:
        return {column.title.strip(): index for index, column in enumerate(self._table.columns)}

    def _fit(self) -> None:
        table, places = self._table, self._places()
        widths_px = {title: table.columns[index].width_px for title, index in places.items()}
        room_px = table.width() - table.verticalScrollBar().sizeHint().width() - _LEAST_STRETCH_PX
        for title, width_px in widths_px.items():
            room_px -= width_px * self._picked.get(title, title not in self._optional)
        for title in self._optional:
            if title not in self._picked:
                room_px -= widths_px[title]
            table.setColumnHidden(places[title], not self._picked.get(title, room_px >= 0))

    def _open_menu(self, point: QPoint) -> None:
        menu = QMenu(self._table)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for title, index in self._places().items():
            if title in self._optional:
                toggle = Toggle(title, menu)
                toggle.setChecked(not self._table.isColumnHidden(index))
                toggle.toggled.connect(partial(self._pick, title))
                menu.addAction(toggle)
        menu.addSeparator()
        menu.addAction(Action("As many as fit", menu, lambda: self._keep({})))
        menu.popup(self._table.horizontalHeader().mapToGlobal(point))

    def _pick(self, title: str, shown: bool) -> None:
        self._keep({**self._picked, title: shown})

    def _keep(self, picked: dict[str, bool]) -> None:
        self._picked = picked
        settings.keep(self._setting, ";".join("-+"[on] + title for title, on in picked.items()))
        self._fit()
