"""The state of crossings."""

from milepost.widgets.schematic.canvas import Canvas


def draw_crossing_states(canvas: Canvas) -> None:
    pass
