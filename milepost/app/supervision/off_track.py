"""A vehicle that has left the mapped track, where no rule can watch it."""

from milepost.app.alarms.kinds import Kind, Level, Priority
from milepost.app.messages import AlarmKey
from milepost.app.supervision.occupancy import Outlook
from milepost.app.supervision.rule import Rule
from milepost.app.vehicle import Vehicle

OFF_TRACK = Kind(
    "off-track",
    {
        "alarm": Level(
            "Off track", Priority.LOW, "{subject} is not supervised. Ask its driver where they are."
        )
    },
)


class OffTrack(Rule):
    def on_move(self, vehicle: Vehicle, outlook: Outlook) -> None:
        board, time_s = self.railway.board, vehicle.fix.time_s
        lost_s = self.railway.rules.staleness.lost_s
        off = vehicle.location.place is None and vehicle.fix.role == "vehicle"
        if vehicle.lasted_s(OFF_TRACK.name, off) >= lost_s:
            text = f"{vehicle.id} reports from a place with no track"
            board.report(OFF_TRACK, AlarmKey(OFF_TRACK.name, vehicle.id), "alarm", time_s, text)
        elif not off:
            for key in board.about(vehicle.id):
                if key.kind == OFF_TRACK.name:
                    board.lapse(key, time_s, lost_s)
