"""An alert that a vehicle sends itself. It gets through even if its fix is refused."""

from milepost.app.alarms.kinds import Kind, Level, Priority
from milepost.app.messages import AlarmKey, Fix, Message
from milepost.app.supervision.rule import Rule

VEHICLE_ALERT = Kind(
    "vehicle-alert",
    {"alarm": Level("Vehicle alert", Priority.HIGH, "Call the driver of {subject}.")},
)

# Trackers send an alert once or a few times, and never take it back.
_HOLD_S = 10.0


class VehicleAlert(Rule):
    hears = (Fix,)

    def on_message(self, message: Message) -> None:
        assert isinstance(message, Fix)
        railway = self.railway
        for key in railway.board.about(message.vehicle):
            if key.kind == VEHICLE_ALERT.name and key.other != message.alert:
                railway.board.lapse(key, railway.now_s, _HOLD_S)
        if message.alert:
            vehicle = railway.vehicles.get(message.vehicle)
            where = railway.where(vehicle) if vehicle else "with no position"
            key = AlarmKey(VEHICLE_ALERT.name, message.vehicle, message.alert)
            text = f"{message.vehicle} sends “{message.alert}” {where}"
            railway.board.report(VEHICLE_ALERT, key, "alarm", railway.now_s, text)
