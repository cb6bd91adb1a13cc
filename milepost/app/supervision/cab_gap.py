"""Tells each vehicle that has an on-board unit what is ahead of it."""

from milepost.app.downlink import Ahead
from milepost.app.messages import AlarmKey
from milepost.app.supervision.head_on import HEAD_ON
from milepost.app.supervision.occupancy import Outlook
from milepost.app.supervision.rule import Rule
from milepost.app.supervision.separation import SEPARATION
from milepost.app.vehicle import Vehicle

_CALM = "cab told"
_CALM_EVERY_S = 3.0


class CabGap(Rule):
    """With every fix while an alarm stands and as it ends; otherwise every few seconds."""

    def on_move(self, vehicle: Vehicle, outlook: Outlook) -> None:
        railway, gap = self.railway, vehicle.gap
        if vehicle.id not in railway.deployment.units:
            return
        level, head_on = "", False
        if gap and railway.board.about(vehicle.id):
            alarm = railway.board.active(AlarmKey(SEPARATION.name, vehicle.id, gap.ahead))
            level = alarm.level if alarm else ""
        if oncoming := outlook.oncoming:
            pair = sorted((vehicle.id, oncoming.vehicle.id))
            head_on = railway.board.active(AlarmKey(HEAD_ON.name, *pair)) is not None
        calm_s = vehicle.lasted_s(_CALM, not (level or head_on))
        if 0 < calm_s < _CALM_EVERY_S:
            return
        if calm_s > 0:
            vehicle.since_s[_CALM] = vehicle.fix.time_s
        # Saying nothing leaves the cab to show the gap as unknown.
        if railway.occupancy.front(vehicle) and not (gap and gap.approximate):
            railway.outbox.append(self._message(vehicle, outlook, level, head_on))

    def _message(self, vehicle: Vehicle, outlook: Outlook, level: str, head_on: bool) -> Ahead:
        railway, time_s = self.railway, vehicle.fix.time_s
        valid_s = _CALM_EVERY_S + railway.rules.staleness.stale_s
        if (seen := outlook.oncoming if head_on else outlook.leader) is None:
            return Ahead(time_s=time_s, vehicle=vehicle.id, valid_s=valid_s)
        other = seen.vehicle
        return Ahead(
            time_s=time_s,
            vehicle=vehicle.id,
            valid_s=valid_s,
            other=other.id,
            gap_m=seen.gap_m,
            place=other.location.place,
            speed_mps=None
            if other.stale(railway.now_s, railway.rules)
            else other.location.speed_mps,
            level=level,
            head_on=head_on,
        )
