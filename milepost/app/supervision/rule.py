"""What a rule is. Rules keep no state of their own, so a keyframe holds all that they know."""

from typing import ClassVar

from milepost.app.alarms.kinds import Priority
from milepost.app.messages import AlarmKey, Message
from milepost.app.railway import Railway
from milepost.app.supervision.occupancy import Outlook
from milepost.app.vehicle import Vehicle


class Rule:
    hears: ClassVar[tuple[type, ...]] = ()
    """The types of message that `on_message` wants, once the railway has taken them in."""

    def __init__(self, railway: Railway) -> None:
        self.railway = railway

    def on_move(self, vehicle: Vehicle, outlook: Outlook) -> None:
        """A fix has been accepted and placed."""

    def on_message(self, message: Message) -> None:
        pass

    def give_up(self, key: AlarmKey, vehicle: Vehicle) -> None:
        """Ends an alarm that its vehicle's fixes have long been unable to bear out or clear."""
        board, time_s = self.railway.board, vehicle.fix.time_s
        alarm = board.active(key)
        board.lapse(key, time_s, self.railway.rules.staleness.lost_s)
        if alarm and alarm.priority > Priority.STATE and not board.active(key):
            unknown = "speed" if vehicle.location.place else "place"
            why = f"the {unknown} of {vehicle.id} is unknown"
            self.railway.logbook.notice(time_s, f"“{alarm.title}” has ended only because {why}.")
