"""What a rule is. Rules keep no state of their own, so a keyframe holds all that they know."""

from typing import ClassVar

from milepost.app.messages import Message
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
