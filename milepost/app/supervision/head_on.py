"""Two vehicles closing on one track.

Vehicles that pass on double track look much the same for a moment, so three gates stand before
the alarm: both are placed with confidence, neither can turn off, and it has lasted.
"""

from milepost.app.alarms.kinds import Kind, Level, Priority
from milepost.app.findings import Gap
from milepost.app.messages import AlarmKey
from milepost.app.supervision.occupancy import Outlook, Sighting
from milepost.app.supervision.rule import Rule
from milepost.app.vehicle import STANDING_MPS, Vehicle
from milepost.units import distance_text

HEAD_ON = Kind(
    "head-on",
    {
        "alarm": Level(
            "Head-on", Priority.HIGH, "Make an emergency call: stop {subject} and {other} now."
        )
    },
    can_shelve=False,
)
UNCONFIRMED = Kind(
    "head-on-unconfirmed",
    {
        "unconfirmed": Level(
            "Head-on?", Priority.STATE, "{subject} and {other} may be on one track. Watch them."
        )
    },
)


class HeadOn(Rule):
    def on_move(self, vehicle: Vehicle, outlook: Outlook) -> None:
        railway = self.railway
        vehicle.good_for_s()  # The timer runs whether or not anything is coming.
        closing = outlook.oncoming is not None and self._judge(vehicle, outlook.oncoming)
        if not closing:
            vehicle.lasted_s(HEAD_ON.name, holds=False)
        for key in railway.board.about(vehicle.id):
            if key.kind in (HEAD_ON.name, UNCONFIRMED.name):
                railway.board.lapse(key, vehicle.fix.time_s, self._clear_delay_s(key, vehicle))

    def _clear_delay_s(self, key: AlarmKey, vehicle: Vehicle) -> float:
        """One that falls silent may still be coming: the alarm stands until it counts as lost."""
        rules = self.railway.rules
        other = self.railway.vehicles.get(key.other if key.subject == vehicle.id else key.subject)
        silent_s = vehicle.fix.time_s - other.fix.time_s if other else 0.0
        if key.kind == HEAD_ON.name and silent_s > rules.separation.carry_forward_s:
            return rules.staleness.lost_s
        return rules.separation.clear_delay_s

    def _judge(self, vehicle: Vehicle, oncoming: Sighting) -> bool:
        """Returns whether the two are closing near enough for the delay to run."""
        railway, other, gap_m = self.railway, oncoming.vehicle, oncoming.gap_m
        rules, speed_mps = railway.rules, vehicle.location.speed_mps or 0.0
        closing_mps = speed_mps + oncoming.speed_mps
        stopping_m = sum(map(rules.braking.distance_m, (speed_mps, oncoming.speed_mps)))
        needed_m = max(stopping_m + rules.head_on.margin_m, rules.head_on.within_m)
        # The delay starts early by its own length, so the alarm comes while both can still stop.
        if closing_mps < STANDING_MPS or gap_m > needed_m + closing_mps * rules.head_on.delay_s:
            return False
        if vehicle.sparse(rules) or other.sparse(rules) or vehicle.stale(railway.now_s, rules):
            return False
        lasted_s = vehicle.lasted_s(HEAD_ON.name, holds=True)
        if gap_m > needed_m:
            return True

        first, second = sorted((vehicle.id, other.id))
        alarm, doubt = (AlarmKey(kind.name, first, second) for kind in (HEAD_ON, UNCONFIRMED))
        time_s = vehicle.fix.time_s
        apart = f"{distance_text(gap_m)} apart {railway.where(vehicle)}"
        text = f"{first} and {second} are closing, {apart}"
        if railway.board.active(alarm) or (
            lasted_s >= rules.head_on.delay_s
            and self._bound_to_meet(vehicle, gap_m * speed_mps / closing_mps)
            and self._bound_to_meet(other, gap_m * oncoming.speed_mps / closing_mps)
        ):
            railway.board.clear(doubt, time_s)
            railway.board.report(HEAD_ON, alarm, "alarm", time_s, text, gap_m)
            vehicle.gap = Gap(other.id, gap_m, needed_m)
        else:
            railway.board.report(UNCONFIRMED, doubt, "unconfirmed", time_s, text)
        return True

    def _bound_to_meet(self, vehicle: Vehicle, meeting_m: float) -> bool:
        railway, place = self.railway, vehicle.location.place
        return (
            place is not None
            and not vehicle.stale(railway.now_s, railway.rules)
            and vehicle.good_for_s() >= railway.rules.head_on.good_for_s
            and railway.ways.to_turnout_m(place, meeting_m) >= meeting_m
        )
