"""The state of crossings on the map."""

from PySide6.QtGui import QPainter, QTransform

from milepost.widgets.desk_model import DeskModel
from milepost.widgets.labels import LabelSpace


def draw_crossings(
    painter: QPainter, model: DeskModel, to_px: QTransform, space: LabelSpace
) -> None:
    pass
