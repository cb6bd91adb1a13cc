"""Notices wait here, one at a time, until they have been read."""

from collections import deque

from PySide6.QtWidgets import QFrame, QHBoxLayout

from milepost.widgets.actions import Action
from milepost.widgets.panel import ElidedLabel, button

_MOST_WAITING = 50


class NoticeBar(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("notice")
        self.waiting: deque[str] = deque(maxlen=_MOST_WAITING)
        self.text = ElidedLabel(role="")
        self.dismiss = Action("OK", self, self._dismiss)
        row = QHBoxLayout(self)
        row.setContentsMargins(14, 2, 8, 2)
        row.addWidget(self.text, 1)
        row.addWidget(button(self.dismiss))
        self.hide()

    def add(self, text: str) -> None:
        if text not in self.waiting:
            self.waiting.append(text)
            self._show_latest()

    def _dismiss(self) -> None:
        self.waiting.pop()
        self._show_latest()

    def _show_latest(self) -> None:
        self.setVisible(bool(self.waiting))
        self.text.setText(self.waiting[-1] if self.waiting else "")
        more = len(self.waiting) - 1
        self.dismiss.setIconText(f"Next ({more} more)" if more else "OK")
