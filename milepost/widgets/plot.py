"""A pyqtgraph plot in the window's colours."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QPen
from PySide6.QtWidgets import QVBoxLayout, QWidget

from milepost.widgets import clock, theme


class Plot(QWidget):
    """Subclasses put their items on `plot` in `redraw`, which a change of theme also calls."""

    def __init__(self, time_axis: bool = False) -> None:
        super().__init__()
        self.view = pg.PlotWidget(axisItems={"bottom": _ClockAxis()} if time_axis else None)
        self.plot = self.view.getPlotItem()
        self.plot.setMenuEnabled(False)
        self.plot.hideButtons()
        self._theme: theme.Theme | None = None
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.view)
        self._colour_axes()

    def redraw(self) -> None:
        pass

    def changeEvent(self, event: QEvent) -> None:
        if event.type() is QEvent.Type.PaletteChange and self._theme is not theme.current():
            self._colour_axes()
            self.redraw()

    def _colour_axes(self) -> None:
        self._theme = colours = theme.current()
        self.view.setBackground(colours.panel)
        for axis in map(self.plot.getAxis, ("left", "bottom")):
            axis.setPen(colours.platform)
            axis.setTextPen(colours.muted)
            axis.setTickFont(theme.font(11))
            axis.setStyle(maxTickLevel=1, maxTextLevel=0)
            axis.enableAutoSIPrefix(False)


def pen(colour: str, width_px: float = 1, dashed: bool = False) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    result: QPen = pg.mkPen(colour, width=width_px, style=style)
    return result


class _ClockAxis(pg.AxisItem):  # type: ignore[misc]
    """Positions are UTC seconds, so a repeated local hour still runs left to right."""

    _STEPS_S = (1, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 10_800, 21_600, 86_400)

    def __init__(self) -> None:
        super().__init__("bottom")

    def tickSpacing(self, low_s: float, high_s: float, size_px: float) -> list[tuple[float, int]]:
        least_s = (high_s - low_s) * 80 / max(size_px, 1.0)
        return [(next((step for step in self._STEPS_S if step >= least_s), least_s), 0)]

    def tickStrings(self, times_s: Sequence[float], scale: Any, step_s: float) -> list[str]:
        form = "%H:%M:%S" if step_s < 60 else "%H:%M" if step_s < 86_400 else "%d %b"
        return [f"{clock.local(max(time_s, 0.0)):{form}}" for time_s in times_s]
