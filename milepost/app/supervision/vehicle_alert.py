"""An alert that a vehicle sends itself. It gets through even if its fix is refused."""

import re

from milepost.app.alarms.kinds import Kind, Level, Priority
from milepost.app.messages import AlarmKey, Fix, Message
from milepost.app.supervision.rule import Rule

VEHICLE_ALERT = Kind(
    "vehicle-alert",
    {"alarm": Level("Vehicle alert", Priority.HIGH, "Call the driver of {subject}.")},
)

# Trackers send an alert once or a few times, and never take it back.
_HOLD_S = 10.0
_NAMED_AT_MOST = 3
_FURTHER_ALERTS = "further alerts"
# Senders that were never placed are not counted against the limit on vehicles.
_MOST_FOR_STRANGERS = 20
_STRANGERS = AlarmKey(VEHICLE_ALERT.name, "further vehicles")


class VehicleAlert(Rule):
    hears = (Fix,)

    def on_message(self, message: Message) -> None:
        assert isinstance(message, Fix)
        railway, name = self.railway, message.vehicle
        if message.alert:
            vehicle = railway.vehicles.get(name)
            where = railway.where(vehicle) if vehicle else "with no position"
            text = f"{name} sends “{message.alert}” {where}"
            railway.board.report(VEHICLE_ALERT, self._key(message), "alarm", railway.now_s, text)
        for key in railway.board.about(name):
            if key.kind == VEHICLE_ALERT.name:
                railway.board.lapse(key, railway.now_s, _HOLD_S)

    def _key(self, fix: Fix) -> AlarmKey:
        """Each new text asks again, but a reading that changes with every fix must not flood."""
        board, name = self.railway.board, fix.vehicle
        standing = [key.other for key in board.about(name) if key.kind == VEHICLE_ALERT.name]
        stranger = not standing and name not in self.railway.vehicles
        if stranger and len(board.of_kinds({VEHICLE_ALERT.name})) >= _MOST_FOR_STRANGERS:
            return _STRANGERS
        labels = fix.alert, re.sub(r"\d+", "#", fix.alert), _FURTHER_ALERTS
        new = labels[min(len(standing) // _NAMED_AT_MOST, len(labels) - 1)]
        label = next((label for label in labels if label in standing), new)
        return AlarmKey(VEHICLE_ALERT.name, name, label)
