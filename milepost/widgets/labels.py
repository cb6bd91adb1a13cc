"""Room for labels: whoever asks first gets it, so that none overlap."""

from collections import defaultdict

from PySide6.QtCore import QRectF

_CELL_PX = 32


class LabelSpace:
    """Claim in order of importance. Rectangles that only touch do not overlap."""

    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], list[tuple[float, ...]]] = defaultdict(list)

    def claim(self, rect: QRectF) -> bool:
        """Takes the room if all of it is free."""
        return self.claim_edges(rect.left(), rect.top(), rect.right(), rect.bottom())

    def claim_edges(self, left: float, top: float, right: float, bottom: float) -> bool:
        """For callers that try thousands a frame, and cannot afford a `QRectF` for each."""
        cells = []
        for column in range(int(left // _CELL_PX), int(right // _CELL_PX) + 1):
            for row in range(int(top // _CELL_PX), int(bottom // _CELL_PX) + 1):
                cell = self._cells[column, row]
                for x0, y0, x1, y1 in cell:
                    if left < x1 and x0 < right and top < y1 and y0 < bottom:
                        return False
                cells.append(cell)
        for cell in cells:
            cell.append((left, top, right, bottom))
        return True
