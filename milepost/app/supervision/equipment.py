"""What on-board units report of themselves and of the tags. Many faults at once are one alarm."""

from milepost.app.alarms.kinds import Kind, Level, Priority
from milepost.app.messages import AlarmKey, Alert, Message, Tick, VehicleStatus
from milepost.app.supervision.rule import Rule

EQUIPMENT = Kind(
    "equipment",
    {"alarm": Level("Equipment", Priority.LOW, "Tell the workshop. Its Health column says more.")},
)
MISSED_TAG = Kind(
    "missed-tag",
    {"alarm": Level("Missed tag", Priority.LOW, "Have track maintenance check {subject}.")},
)
TERMINUS = Kind(
    "terminus",
    {
        "alarm": Level(
            "No authority", Priority.HIGH, "Call the driver of {subject} and have them stop."
        )
    },
)

_NAMED_AT_MOST = 3
_MANY = {EQUIPMENT.name: "further vehicles", MISSED_TAG.name: "further tags"}
# A fault that comes and goes is one alarm. A tag is only missed when a vehicle next comes by.
_HOLD_S = {EQUIPMENT.name: 120.0, MISSED_TAG.name: 1800.0}
# As their `other`, it lets the board find all of these alarms at once.
_MAINTENANCE = "maintenance"


class Equipment(Rule):
    hears = (VehicleStatus, Tick)

    def on_message(self, message: Message) -> None:
        railway = self.railway
        if not isinstance(message, VehicleStatus):
            for key in railway.board.about(_MAINTENANCE):
                if key.kind in _HOLD_S:
                    railway.board.lapse(key, railway.now_s, _HOLD_S[key.kind])
            return
        name, health = message.vehicle, message.health
        if (unit := railway.deployment.units.get(name)) is None or unit.status is not message:
            return
        if health.failed:
            self._report(EQUIPMENT, name, f"{name} has lost {' and '.join(health.failed)}")
        for tag in health.missed_tags:
            self._report(MISSED_TAG, tag, f"Tag {tag} did not answer {name}")
        key = AlarmKey(TERMINUS.name, name)
        if Alert.TERMINUS in message.alerts:
            vehicle = railway.vehicles.get(name)
            where = f" {railway.where(vehicle)}" if vehicle else ""
            text = f"{name} has moved off without authority{where}"
            railway.board.report(TERMINUS, key, "alarm", railway.now_s, text)
        else:
            railway.board.clear(key, railway.now_s)

    def _report(self, kind: Kind, subject: str, text: str) -> None:
        board, key = self.railway.board, AlarmKey(kind.name, subject, _MAINTENANCE)
        if not board.active(key):
            standing = sum(other.kind == kind.name for other in board.about(_MAINTENANCE))
            if standing >= _NAMED_AT_MOST:
                key, text = key._replace(subject=_MANY[kind.name]), f"{text}, among others"
        board.report(kind, key, "alarm", self.railway.now_s, text)
