"""Where a track goes on in another corridor: a stub, and a label that leads there."""

from milepost.widgets.schematic.canvas import Canvas, Rank
from milepost.widgets.schematic.layers.tracks import rail_px
from milepost.widgets.schematic.sprites import Text

_FLAT_PX = 8
_SAME_JUNCTION_PX = 90


def draw_links(canvas: Canvas) -> None:
    layout = canvas.sheet.layout
    for strip in canvas.strips:
        named: list[tuple[int, int, float]] = []
        # The outermost first, as it has the most room for the junction's one label.
        for link, x, y in sorted(strip.exits(), key=lambda each: -each[0].side * each[2]):
            if link.onto is None:
                continue
            rise = link.side * round(strip.lane_px * 0.55)
            knee = x + link.heading * abs(rise)
            end = knee + link.heading * _FLAT_PX
            stub = [(x, y), (knee, y + rise), (end, y + rise)]
            canvas.stroke(stub, canvas.theme.track, rail_px(canvas) - 1)

            there = layout.position(link.onto)
            if there is None:
                continue
            number = layout.numbers[there.corridor]
            if any(
                (n, heading) == (number, link.heading) and abs(x - other) < _SAME_JUNCTION_PX
                for n, heading, other in named
            ):
                continue
            named.append((number, link.heading, x))
            words = "loop" if there.corridor is strip.corridor else f"to {number}"
            text = Text(words, canvas.theme.muted, ground=canvas.theme.panel)
            start = (end + link.heading * 2, y + rise)
            canvas.label_from(Rank.LINK, text, [start], link.heading, link.onto)
