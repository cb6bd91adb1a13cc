"""The colour and the words for a vehicle's state."""

from milepost.app.alarms.alarm import Alarm
from milepost.app.alarms.kinds import Priority
from milepost.app.positioning.location import Quality
from milepost.app.snapshot import VehicleView
from milepost.units import duration_text, kmh
from milepost.widgets.schematic.sprites import Text
from milepost.widgets.theme import SYMBOLS, Theme

_DOUBTS = {Quality.UNCERTAIN: " ?", Quality.ESTIMATED: " ≈"}
# These have their own picture: two speeds, a gap, an age.
_DRAWN_KINDS = ("overspeed", "separation", "no-position")


def calls(alarm: Alarm) -> bool:
    """Whether someone should look: it is neither a silent state nor shelved."""
    return alarm.priority > Priority.STATE and not alarm.suppressed


def urgency(vehicle: VehicleView) -> Priority:
    for alarm in vehicle.alarms:
        if calls(alarm):
            return alarm.priority
    return Priority.STATE


def colour(vehicle: VehicleView, theme: Theme) -> str:
    if vehicle.alarms and (priority := urgency(vehicle)):
        return theme.colour_of(priority)
    return theme.muted if vehicle.stale else theme.vehicle


def name(vehicle: VehicleView) -> str:
    return vehicle.id + _DOUBTS.get(vehicle.location.quality, "")


def caption(vehicle: VehicleView, theme: Theme) -> Text | None:
    if vehicle.stale:
        words = f"{duration_text(vehicle.age_s)} old"
    else:
        words = "" if vehicle.speed_mps is None else str(kmh(vehicle.speed_mps))
    if not vehicle.alarms:
        return Text(words, theme.muted, ground=theme.panel) if words else None

    if vehicle.alarm("overspeed") and not vehicle.stale and words and vehicle.limit_mps is not None:
        words += f" / {kmh(vehicle.limit_mps)}"
    alarm = next(filter(calls, vehicle.alarms), None)
    if alarm is None:
        return Text(f"{SYMBOLS[Priority.STATE]} {words}".strip(), theme.vehicle, ground=theme.panel)
    if alarm.key.kind not in _DRAWN_KINDS or not words:
        words = f"{alarm.title} · {words}" if words else alarm.title
    words = f"{SYMBOLS[alarm.priority]} {words}"
    return Text(words, theme.colour_of(alarm.priority), bold=True, ground=theme.panel)
