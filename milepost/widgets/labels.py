"""Room for labels: whoever asks first gets it, so that none overlap."""

from collections import defaultdict
from collections.abc import Iterator

from PySide6.QtCore import QRectF

_CELL_PX = 64

_Box = tuple[float, float, float, float]


class LabelSpace:
    """Claim in order of importance. Rectangles that only touch do not overlap."""

    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], list[_Box]] = defaultdict(list)

    def claim(self, rect: QRectF) -> bool:
        """Takes the room if all of it is free."""
        free = self.is_free(rect)
        if free:
            self.reserve(rect)
        return free

    def is_free(self, rect: QRectF) -> bool:
        left, top, right, bottom = box = _box(rect)
        for cell in _cells(box):
            for x0, y0, x1, y1 in self._cells.get(cell, ()):
                if left < x1 and x0 < right and top < y1 and y0 < bottom:
                    return False
        return True

    def reserve(self, rect: QRectF) -> None:
        """Keeps later labels off something that is drawn whether or not there is room."""
        box = _box(rect)
        for cell in _cells(box):
            self._cells[cell].append(box)


def _box(rect: QRectF) -> _Box:
    return rect.left(), rect.top(), rect.right(), rect.bottom()


def _cells(box: _Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = box
    for column in range(int(left // _CELL_PX), int(right // _CELL_PX) + 1):
        for row in range(int(top // _CELL_PX), int(bottom // _CELL_PX) + 1):
            yield column, row
