"""The gap to the vehicle ahead, along the track: for alarms always, and for the selection."""

from collections.abc import Iterator

from milepost.app.findings import Gap
from milepost.app.snapshot import VehicleView
from milepost.track_profiles.network import Network
from milepost.track_profiles.track import Place
from milepost.units import distance_text
from milepost.widgets.schematic.canvas import Canvas, Rank, middle
from milepost.widgets.schematic.looks import calls
from milepost.widgets.schematic.sprites import Text

_KINDS = ("separation", "head-on")


def drawn_gaps(canvas: Canvas) -> Iterator[tuple[VehicleView, Gap, str]]:
    """Each follower, its gap and the colour for it."""
    selected = canvas.model.selection.vehicle if canvas.shown.gaps else None
    for vehicle in canvas.model.snapshot.vehicles.values():
        if (vehicle.alarms or vehicle.id == selected) and (gap := vehicle.gap):
            alarm = next((a for a in vehicle.alarms if a.key.kind in _KINDS and calls(a)), None)
            if alarm:
                yield vehicle, gap, canvas.theme.colour_of(alarm.priority)
            elif vehicle.id == selected:
                yield vehicle, gap, canvas.theme.blue


def gap_text(gap: Gap) -> str:
    words = ("about " if gap.approximate else "") + distance_text(gap.gap_m)
    if gap.needed_m is None or gap.needed_m < 0.5:
        return words
    return f"{words} · needs {distance_text(gap.needed_m).removesuffix(' m' * (gap.gap_m < 999.5))}"


def draw_gaps(canvas: Canvas) -> None:
    model = canvas.model
    for vehicle, gap, colour in drawn_gaps(canvas):
        front, ahead = vehicle.location.place, model.snapshot.vehicles.get(gap.ahead)
        start = front and canvas.sheet.spot(front)
        if not (front and start and ahead and ahead.location.place):
            continue
        x, y = start.x_px, start.y_px
        for stretch in _stretches(model.line.network, front, ahead.location.place, gap.gap_m):
            for strip, points in canvas.sheet.trace(*stretch):
                canvas.stroke(points, colour, 5)
                if strip is start.strip and abs(middle(points)[0] - start.x_px) < 120:
                    x = middle(points)[0]
        text = Text(gap_text(gap), colour, bold=True, ground=canvas.theme.panel)
        side = start.strip.outwards(y)
        centres = [
            (x + start.heading * shift_px, y + side * rise_px)
            for rise_px in (20, -20, 34)
            for shift_px in range(0, 100, 12)
        ]
        canvas.label(Rank.GAP, text, centres, vehicle.id)


def _stretches(
    network: Network, front: Place, other: Place, gap_m: float
) -> Iterator[tuple[str, float, float]]:
    """The first metres of the way from one vehicle towards another, by track and offsets."""
    legs = [front.leg]
    if other.track != front.track or (other.offset_m - front.offset_m) * front.direction < 0:
        # The other's front lies a train's length beyond the gap.
        reached = network.beyond(front.leg, 1 << int(gap_m + 1000).bit_length())
        via = {each.leg: each.via for each in reached}
        leg = next((each.leg for each in reached if each.leg.track == other.track), front.leg)
        while leg != front.leg:
            legs.insert(1, leg)
            leg = via[leg]
    run_m = network.tracks[front.track].run_m(front.offset_m, front.direction)
    for leg in legs:
        track = network.tracks[leg.track]
        end_m = min(run_m + max(gap_m, 0), track.length_m)
        from_m, to_m = sorted(track.run_m(m, leg.direction) for m in (run_m, end_m))
        yield leg.track, from_m, to_m
        gap_m, run_m = gap_m - (end_m - run_m), 0.0
        if gap_m <= 0:
            return
