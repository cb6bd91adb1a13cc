"""The base classes of rules. All that a rule remembers is in the engine's state, and so in a
checkpoint; its own attributes may hold only what it can work out again."""

from typing import ClassVar, Generic, TypeVar

from msgspec import Struct

from milepost.app.engine.alarms.kinds import AlarmKey, AlarmKind, Priority
from milepost.app.engine.messages import Fix, Message
from milepost.app.engine.occupancy import LookAhead
from milepost.app.engine.plain_fields import plain_fields
from milepost.app.engine.state import EngineState
from milepost.app.engine.vehicle import Vehicle

_State = TypeVar("_State", bound=Struct)


class Rule:
    """Rules are made anew whenever the centre is restored from a checkpoint."""

    raises: ClassVar[tuple[AlarmKind, ...]] = ()
    listens_to: ClassVar[tuple[type[Message], ...]] = ()
    """The types of message that `on_message` gets, after the engine has applied them."""

    def __init__(self, engine: EngineState) -> None:
        self.engine = engine

    def needs_fixes(self) -> bool:
        """Asked once. A rule that has nothing to watch on this line then costs a fix nothing."""
        return type(self).on_fix is not Rule.on_fix

    def on_fix(self, vehicle: Vehicle, look_ahead: LookAhead) -> None:
        """A fix has been accepted and placed."""

    def on_refusal(self, fix: Fix, reason: str) -> None:
        """A fix has been refused."""

    def on_message(self, message: Message) -> None:
        pass

    def expire_unverifiable(self, key: AlarmKey, vehicle: Vehicle) -> None:
        """Ends an alarm, with a notice, once its vehicle's place or speed has long been unknown."""
        alarms, time_s = self.engine.alarms, vehicle.fix.time_s
        alarm = alarms.active(key)
        alarms.lapse(key, time_s, self.engine.rules.staleness.lost_s)
        if alarm and alarm.priority > Priority.STATE and not alarms.active(key):
            unknown = "speed" if vehicle.location.place else "place"
            why = f"the {unknown} of {vehicle.id} is unknown"
            self.engine.log.notice(time_s, f"“{alarm.title}” has ended only because {why}.")


class VehicleRule(Rule, Generic[_State]):
    """A rule that remembers something about each vehicle."""

    state_type: type[_State]

    def __init__(self, engine: EngineState) -> None:
        super().__init__(engine)
        self.states = engine.vehicle_table(type(self).__name__, self.state_type)
        """By vehicle. An entry is made on first use, and goes when the vehicle is forgotten."""


@plain_fields
class Timer(Struct, array_like=True, gc=False):
    """How long a condition has held without a break."""

    since_s: float | None = None

    def lasted_s(self, time_s: float, holds: bool) -> float:
        """Takes whether the condition holds at this time. Returns -1 if it does not."""
        if not holds:
            self.since_s = None
            return -1.0
        if self.since_s is None:
            self.since_s = time_s
        return time_s - self.since_s
