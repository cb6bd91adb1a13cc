"""The map as the user handles it: drag, zoom, click and follow."""

from dataclasses import replace

from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QWidget

from milepost.widgets import theme
from milepost.widgets.actions import Action, Toggle
from milepost.widgets.desk_model import DeskModel
from milepost.widgets.labels import LabelSpace
from milepost.widgets.map import markers
from milepost.widgets.map.camera import Camera
from milepost.widgets.map.crossings import draw_crossings
from milepost.widgets.map.ground import Ground
from milepost.widgets.map.worksites import draw_worksites

_CLICK_PX = 12
_CLOSE_PX_PER_M = 0.15
_FOLLOW_PX_PER_M = 0.4
_MOST_NAMES = 60


class MapView(QWidget):
    def __init__(self, model: DeskModel) -> None:
        super().__init__()
        self.setAccessibleName("Map")
        self.setMinimumSize(200, 90)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._model, self._ground = model, Ground(model.line)
        self._chosen: Camera | None = None
        self._drawn: tuple[object, QPixmap] = None, QPixmap()
        self._grip: tuple[QPointF, Camera] | None = None
        self.follow = Toggle("Follow", self, "Shift+F", "Keep the selected vehicle in the middle")
        self.fit = Action("Fit", self, self._fit, tip="Show the whole line")
        self.addActions([self.follow, self.fit])
        self.follow.toggled.connect(self._follow_toggled)
        model.updated.connect(self._refresh)
        model.selection.changed.connect(self._follow_selection)
        self._follow_selection()

    @property
    def camera(self) -> Camera:
        return self._chosen or Camera.fitting(self._ground.area_m, self.size())

    def point_of(self, vehicle: str) -> QPoint:
        return self._points()[vehicle].toPoint()

    def paintEvent(self, event: QPaintEvent) -> None:
        model, camera, size, space = self._model, self.camera, self.size(), LabelSpace()
        frame, network, chosen = QRectF(self.rect()), model.line.network, model.selection.vehicle
        vehicles, close = model.snapshot.vehicles, camera.px_per_m >= _CLOSE_PX_PER_M
        shown = [(vehicles[name], at) for name, at in self._points().items() if frame.contains(at)]
        shown.sort(key=lambda pair: (pair[0].id == chosen, pair[0].priority or 0))
        small = not close and len(shown) > 40
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._ground_pixmap(camera))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._ground.draw_margins(painter, camera, size, space)
            for draw in (draw_worksites, draw_crossings):
                draw(painter, model, camera.transform(size), space)
            for vehicle, at in shown:
                markers.draw_marker(painter, network, vehicle, at, vehicle.id == chosen, small)
                if vehicle.priority or close:
                    space.reserve(QRectF(at.x() - 5, at.y() - 5, 10, 10))
            for vehicle, at in shown[: -_MOST_NAMES - 1 : -1]:
                if vehicle.id == chosen or vehicle.priority or close or len(shown) <= 10:
                    markers.draw_name(painter, vehicle, at, vehicle.id == chosen, frame, space)
            self._ground.draw_names(painter, camera, size, space)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = event.position(), self.camera

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip and _dragged(self._grip[0], event):
            self.follow.setChecked(False)
            self._look(self._grip[1].panned(event.position() - self._grip[0]))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        grip, self._grip = self._grip, None
        if grip and not _dragged(grip[0], event):
            away_px = {n: (at - grip[0]).manhattanLength() for n, at in self._points().items()}
            nearest = min(away_px, key=away_px.__getitem__, default=None)
            if nearest and away_px[nearest] <= _CLICK_PX:
                self._model.selection.select(nearest)

    def wheelEvent(self, event: QWheelEvent) -> None:
        about = event.position() - QRectF(self.rect()).center()
        self._zoom(
            1.3 ** (event.angleDelta().y() / 120), QPointF() if self.follow.isChecked() else about
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if factor := {"+": 1.5, "=": 1.5, "-": 1 / 1.5}.get(event.text()):
            self._zoom(factor, QPointF())
        else:
            super().keyPressEvent(event)

    def _points(self) -> dict[str, QPointF]:
        network, transform = self._model.line.network, self.camera.transform(self.size())
        return {
            name: transform.map(QPointF(*markers.position_m(network, vehicle)))
            for name, vehicle in self._model.snapshot.vehicles.items()
        }

    def _ground_pixmap(self, camera: Camera) -> QPixmap:
        ratio = self.devicePixelRatioF()
        wanted = camera, self.size(), ratio, theme.current()
        if self._drawn[0] != wanted:
            pixmap = QPixmap(self.size() * ratio)
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(QColor(theme.current().panel))
            with QPainter(pixmap) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self._ground.draw(painter, camera, self.size())
            self._drawn = wanted, pixmap
        return self._drawn[1]

    def _zoom(self, factor: float, about_px: QPointF) -> None:
        self._look(self.camera.zoomed(factor, about_px))

    def _look(self, camera: Camera | None) -> None:
        self._chosen = camera
        self.update()

    def _fit(self) -> None:
        self.follow.setChecked(False)
        self._look(None)

    def _centre(self) -> None:
        if vehicle := self._model.selected:
            x_m, y_m = markers.position_m(self._model.line.network, vehicle)
            self._look(replace(self.camera, x_m=x_m, y_m=y_m))

    def _refresh(self) -> None:
        if self.follow.isChecked():
            self._centre()
        self.update()

    def _follow_toggled(self, following: bool) -> None:
        if following:
            self._look(replace(self.camera, px_per_m=max(self.camera.px_per_m, _FOLLOW_PX_PER_M)))
            self._centre()

    def _follow_selection(self) -> None:
        name = self._model.selection.vehicle
        self.follow.setIconText(f"Follow {name[:12]}".replace("&", "&&") if name else "Follow")
        self.follow.forbid("" if name else "Select a vehicle first")
        if (
            name
            and self._chosen
            and self._model.selected
            and not self.rect().contains(self.point_of(name))
        ):
            self._centre()
        self._refresh()


def _dragged(start: QPointF, event: QMouseEvent) -> bool:
    return (event.position() - start).manhattanLength() >= QApplication.startDragDistance()
