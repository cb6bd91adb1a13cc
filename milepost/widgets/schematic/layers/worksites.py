"""The state of worksites."""

from milepost.widgets.schematic.canvas import Canvas


def draw_worksite_states(canvas: Canvas) -> None:
    pass
