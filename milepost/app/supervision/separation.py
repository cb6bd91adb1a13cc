"""The gap to the vehicle ahead, and whether it is enough."""

import math

from msgspec import Struct

from milepost.app.engine.alarms.kinds import AlarmKey, AlarmKind, AlarmLevel, Priority
from milepost.app.engine.findings import Gap
from milepost.app.engine.occupancy import LookAhead, VehicleAhead
from milepost.app.engine.rule import VehicleRule
from milepost.app.engine.vehicle import STANDING_MPS, Vehicle
from milepost.app.supervision.settings import DoubtRules

SEPARATION = AlarmKind(
    "separation",
    {
        "unconfirmed": AlarmLevel(
            "Obstacle?", Priority.STATE, "{other} may be on the track of {subject}. Watch them."
        ),
        # On a busy line most trains are in this band, so listing it would be a flood.
        "prompt": AlarmLevel(
            "Train ahead", Priority.STATE, "{subject} follows {other}. Watch the gap."
        ),
        "alarm": AlarmLevel(
            "Too close", Priority.HIGH, "Call the driver of {subject} and have them slow down."
        ),
        "warning": AlarmLevel(
            "Far too close", Priority.HIGH, "Call the driver of {subject} and have them stop."
        ),
    },
    about_vehicle=True,
)

_FAR_M = 100_000.0


class UnseenLeader(Struct, array_like=True, gc=False):
    """A vehicle ahead that is silent or reports slowly. Distances are the follower's own."""

    name: str = ""
    seen_s: float = 0.0
    reached_at_m: float = 0.0
    reversals: int = 0
    exit_m: float | None = None
    """From its last place to the first turnout by which it could have left."""


class Separation(VehicleRule[UnseenLeader]):
    raises = (SEPARATION,)
    state_type = UnseenLeader

    def on_fix(self, vehicle: Vehicle, look_ahead: LookAhead) -> None:
        engine, leader, location = self.engine, look_ahead.leader, vehicle.location
        vehicle.coupled_to = look_ahead.coupled_to
        vehicle.gap = self._gap(vehicle, leader) if leader else None
        vehicle.behind_unseen = ""
        watched = vehicle.id in self.states or (leader and leader.last_seen)
        if watched and (unseen := self._passed_unseen(vehicle, leader)):
            within, vehicle.behind_unseen = VehicleAhead(unseen, 0.0, 0.0, True), unseen.id
            self._judge(vehicle, within, self._gap(vehicle, within).needed_m)
            if leader and leader.vehicle is unseen:
                vehicle.gap = None
        if leader and vehicle.gap:
            self._judge(vehicle, leader, vehicle.gap.needed_m)
        if possible := look_ahead.possible:
            self._watch(vehicle, possible)
        for key in engine.alarms.about(vehicle.id):
            if key.kind == SEPARATION.name and key.subject == vehicle.id:
                if location.place is None or location.speed_mps is None:
                    self.expire_unverifiable(key, vehicle)
                else:
                    delay_s = engine.rules.separation.clear_delay_s
                    engine.alarms.lapse(key, vehicle.fix.time_s, delay_s)

    def _gap(self, vehicle: Vehicle, leader: VehicleAhead) -> Gap:
        """Only the follower's own feed decides whether it can be supervised."""
        engine, speed_mps, ahead = self.engine, vehicle.location.speed_mps, leader.vehicle.id
        rules = engine.rules
        if vehicle.sparse(rules):
            self._say_unsupervised(vehicle)
        elif vehicle.interval_s is not None and not vehicle.stale(engine.now_s, rules):
            if rules.separation.bands:
                return Gap(ahead, leader.gap_m, rules.separation.bands.alarm_m)
            if speed_mps is None:
                return Gap(ahead, leader.gap_m)
            # The vehicle has run on while its fix was on the way.
            age_s = engine.now_s - vehicle.fix.time_s
            margin_m = speed_mps * age_s if age_s > 0.0 else 0.0
            needed_m = rules.needed_gap_m(speed_mps, leader.speed_mps) + margin_m
            return Gap(ahead, leader.gap_m, needed_m)
        return Gap(ahead, leader.gap_m, approximate=True)

    def _passed_unseen(self, vehicle: Vehicle, leader: VehicleAhead | None) -> Vehicle | None:
        """The unseen vehicle whose last place the follower has passed, while it must be ahead."""
        engine, unseen = self.engine, self.states.pop(vehicle.id, None)
        other = engine.vehicles.get(unseen.name) if unseen else None
        if unseen and other and other.fix.time_s == unseen.seen_s and not other.running_on:
            past_m, place = vehicle.travelled_m - unseen.reached_at_m, vehicle.location.place
            if vehicle.reversals != unseen.reversals:
                other.displaced &= past_m > other.length_m
                engine.occupancy.place(other)
            elif past_m >= 0.0:
                if unseen.exit_m is None:
                    unseen.exit_m = past_m + (
                        engine.ways.to_turnout_m(place, _FAR_M) if place else 0
                    )
                    other.displaced = True
                    engine.occupancy.remove(other.id)
                if past_m <= unseen.exit_m:
                    self.states[vehicle.id] = unseen
                    return other
        if leader and leader.last_seen and not vehicle.sparse(engine.rules):
            name, reached_m = leader.vehicle.id, vehicle.travelled_m + leader.gap_m
            seen_s = leader.vehicle.fix.time_s
            self.states[vehicle.id] = UnseenLeader(name, seen_s, reached_m, vehicle.reversals)
        return None

    def _judge(self, vehicle: Vehicle, leader: VehicleAhead, needed_m: float | None) -> None:
        engine, speed_mps = self.engine, vehicle.location.speed_mps
        if (
            needed_m is None
            or vehicle.coupled_to
            or (speed_mps is not None and speed_mps < STANDING_MPS)
        ):
            return
        separation, time_s = engine.rules.separation, vehicle.fix.time_s
        if not separation.bands and leader.gap_m >= needed_m + separation.clear_margin_m:
            return
        key = AlarmKey(SEPARATION.name, vehicle.id, leader.vehicle.id)
        active = engine.alarms.active(key)
        thresholds_m, doubt_m = {"alarm": needed_m}, 0.0
        if bands := separation.bands:
            thresholds_m = {"warning": bands.warning_m, **thresholds_m, "prompt": bands.prompt_m}
        elif leader.gap_m or not leader.last_seen:
            doubt_m = self._doubt_m(vehicle, leader)
        for level, threshold_m in thresholds_m.items():
            same = active if active and active.level == level else None
            if leader.gap_m + doubt_m < threshold_m and not (
                same and (same.peak or 0.0) <= leader.gap_m
            ):
                text = self._text(vehicle, leader, needed_m)
                engine.alarms.report(key, level, time_s, text, leader.gap_m)
                return
            if same and leader.gap_m < threshold_m + separation.clear_margin_m:
                engine.alarms.renew(key, time_s)
                return

    def _doubt_m(self, vehicle: Vehicle, leader: VehicleAhead) -> float:
        """How much of a shortfall the errors of both places and speeds could explain."""
        rules, own = self.engine.rules, vehicle.location
        own_s = rules.braking.reaction_s + (own.speed_mps or 0.0) / rules.braking.rate_mps2
        ahead_s = leader.speed_mps / rules.emergency_braking.rate_mps2
        # A leader that has gained speed unseen has gained ground too, so those errors add up.
        ahead_m = leader.place_sd_m + ahead_s * leader.speed_sd_mps
        sd_m = math.hypot(own.place_sd_m, own_s * own.speed_sd_mps, ahead_m)
        return rules.section(DoubtRules).sigmas * sd_m

    def _watch(self, vehicle: Vehicle, possible: VehicleAhead) -> None:
        """Shows, silently, what would be an alarm if the two were known to share a track."""
        engine, gap = self.engine, self._gap(vehicle, possible)
        key = AlarmKey(SEPARATION.name, vehicle.id, gap.ahead)
        if possible.vehicle.left_track and not gap.gap_m:
            # The other's last place has been reached and is empty, so it is no longer an obstacle.
            possible.vehicle.left_track = None
            engine.occupancy.place(possible.vehicle)
            return
        vehicle.gap = vehicle.gap or gap
        if (
            gap.needed_m
            and gap.gap_m < gap.needed_m
            and (vehicle.location.speed_mps or 0.0) >= STANDING_MPS
        ):
            if engine.alarms.active(key):
                engine.alarms.renew(key, vehicle.fix.time_s)
            else:
                ahead = engine.rules.units.distance_text(gap.gap_m)
                text = f"{gap.ahead} may be {ahead} ahead of {vehicle.id}"
                engine.alarms.report(key, "unconfirmed", vehicle.fix.time_s, text)

    def _text(self, vehicle: Vehicle, leader: VehicleAhead, needed_m: float) -> str:
        ahead, where = leader.vehicle.id, self.engine.where(vehicle)
        units = self.engine.rules.units
        if leader.last_seen and not leader.gap_m:
            return f"{vehicle.id} has reached the last position of {ahead} {where}; gap unknown"
        if leader.last_seen:
            ahead = f"the last position of {ahead}"
        gap = units.distance_text(math.floor(leader.gap_m / units.short_m) * units.short_m)
        needed = units.distance_text(math.ceil(needed_m / units.short_m) * units.short_m)
        return f"{vehicle.id} is {gap} behind {ahead} {where}; needs {needed}"

    def _say_unsupervised(self, vehicle: Vehicle) -> None:
        engine, feed = self.engine, vehicle.fix.feed
        if engine.log.first_mention(f"sparse {feed}"):
            engine.log.notice(
                engine.now_s,
                f"Fixes{f' from {feed}' if feed else ''} are usually over "
                f"{engine.rules.separation.slowest_feed_s:g} s apart or old, as for {vehicle.id}. "
                "Such gaps are shown as approximate, and separation is not supervised.",
            )
