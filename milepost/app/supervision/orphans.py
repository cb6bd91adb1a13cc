"""Alarms that only their vehicle could clear, when the centre knows of no such vehicle.

Its fixes were all refused, or the centre was upgraded and has not heard from it since.
"""

from milepost.app.messages import Message, Tick
from milepost.app.supervision.equipment import TERMINUS
from milepost.app.supervision.head_on import HEAD_ON, UNCONFIRMED
from milepost.app.supervision.off_track import OFF_TRACK
from milepost.app.supervision.overspeed import OVERSPEED
from milepost.app.supervision.rule import Rule
from milepost.app.supervision.separation import SEPARATION
from milepost.app.supervision.silence import NO_POSITION
from milepost.app.supervision.vehicle_alert import VEHICLE_ALERT

_KINDS = (
    OVERSPEED,
    SEPARATION,
    HEAD_ON,
    UNCONFIRMED,
    NO_POSITION,
    OFF_TRACK,
    VEHICLE_ALERT,
    TERMINUS,
)
_NAMES = {kind.name for kind in _KINDS}


class Orphans(Rule):
    hears = (Tick,)

    def on_message(self, message: Message) -> None:
        railway = self.railway
        for key in railway.board.of_kinds(_NAMES):
            if key.subject not in railway.vehicles:
                railway.board.lapse(key, railway.now_s, railway.rules.staleness.forget_s)
