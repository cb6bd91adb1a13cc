"""Too fast for the limit under the vehicle, or for a lower one ahead."""

from functools import lru_cache

from milepost.app.alarms.kinds import Kind, Level, Priority
from milepost.app.messages import AlarmKey
from milepost.app.railway import Railway
from milepost.app.supervision.occupancy import Outlook
from milepost.app.supervision.rule import Rule
from milepost.app.vehicle import STANDING_MPS, Vehicle
from milepost.track_profiles.braking import PRE_ALERT_RELEASE_M
from milepost.track_profiles.limits import Limits
from milepost.track_profiles.network import rounded_reach_m
from milepost.track_profiles.track import Leg, Place
from milepost.units import KMH, distance_text, kmh

OVERSPEED = Kind(
    "overspeed",
    {
        "pre-alert": Level("Brake now", Priority.STATE, "{subject} must brake for a lower limit."),
        "alarm": Level(
            "Overspeed", Priority.MEDIUM, "Call the driver of {subject} and have them slow down."
        ),
    },
)

_ROUNDING_MPS = 1e-6


class Overspeed(Rule):
    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        self._steps = lru_cache(maxsize=10_000)(self._steps_in_reach)

    def on_move(self, vehicle: Vehicle, outlook: Outlook) -> None:
        board, time_s = self.railway.board, vehicle.fix.time_s
        active = board.active(_key(vehicle)) if board.about(vehicle.id) else None
        speed_mps = vehicle.location.speed_mps
        if speed_mps is None or vehicle.location.place is None:
            if active:
                self.give_up(active.key, vehicle)
            return
        alarmed = active is not None and active.level == "alarm"
        if self._overspeeding(vehicle, speed_mps, alarmed):
            if alarmed and active and speed_mps <= (active.peak or 0.0):
                board.renew(active.key, time_s)
            else:
                text = (
                    f"{vehicle.id} at {kmh(speed_mps)} km/h in a {kmh(vehicle.limit_mps or 0)} "
                    f"limit {self.railway.where(vehicle)}"
                )
                board.report(OVERSPEED, _key(vehicle), "alarm", time_s, text, speed_mps)
        elif text := self._pre_alert(vehicle, speed_mps, PRE_ALERT_RELEASE_M if active else 0.0):
            board.report(OVERSPEED, _key(vehicle), "pre-alert", time_s, text)
        elif active:
            board.clear(active.key, time_s)

    def _overspeeding(self, vehicle: Vehicle, speed_mps: float, alarmed: bool) -> bool:
        rules, limit_mps = self.railway.rules, vehicle.limit_mps
        over_mps = -1.0 if limit_mps is None else speed_mps - limit_mps
        least_mps = rules.overspeed.tolerance_kmh * KMH - _ROUNDING_MPS
        over = over_mps >= least_mps and self._over_on_rivals(vehicle, speed_mps - least_mps)
        lasted_s = vehicle.lasted_s(OVERSPEED.name, over)
        if alarmed:
            return over_mps > _ROUNDING_MPS
        if not over:
            return False
        # Where fixes are far apart, the next comes too late to confirm this one.
        apart = (vehicle.interval_s or 0.0) > rules.separation.slowest_feed_s
        lone = apart and vehicle.fix.speed_mps is not None
        return lone or lasted_s >= rules.overspeed.delay_s

    def _over_on_rivals(self, vehicle: Vehicle, speed_mps: float) -> bool:
        """A tram that may be on the main line is not judged by the crossover beside it."""
        limits_mps = map(self.railway.limits.at, vehicle.location.rivals)
        return all(limit_mps is None or speed_mps >= limit_mps for limit_mps in limits_mps)

    def _pre_alert(self, vehicle: Vehicle, speed_mps: float, margin_m: float) -> str:
        railway = self.railway
        if speed_mps < STANDING_MPS or (own := railway.occupancy.front(vehicle)) is None:
            return ""
        braking, limit_mps = railway.rules.braking, vehicle.limit_mps
        below_mps = speed_mps if limit_mps is None or speed_mps < limit_mps else limit_mps
        reach_m = braking.distance_m(speed_mps) + margin_m
        for start_m, lower_mps in self._steps(
            railway.limits, own.leg, vehicle.fix.route, rounded_reach_m(reach_m)
        ):
            if (distance_m := start_m - own.front_m) > reach_m:
                break
            if (
                lower_mps < below_mps - _ROUNDING_MPS
                and 0 <= distance_m <= braking.distance_m(speed_mps, lower_mps) + margin_m
            ):
                return (
                    f"{vehicle.id} at {kmh(speed_mps)} km/h, "
                    f"{distance_text(distance_m)} before a {kmh(lower_mps)} limit"
                )
        return ""

    def _steps_in_reach(
        self, limits: Limits, leg: Leg, route: str, reach_m: int
    ) -> tuple[tuple[float, float], ...]:
        """Each limit on a leg or within reach of it, in metres from the leg's entry."""
        track = limits.network.tracks[leg.track]
        entry = Place(leg.track, track.run_m(0.0, leg.direction), leg.direction)
        steps = self.railway.ways.limits_ahead(limits, entry, track.length_m + reach_m, route)
        return tuple(
            (start_m, limit_mps) for start_m, _, limit_mps in steps if limit_mps is not None
        )


def _key(vehicle: Vehicle) -> AlarmKey:
    return AlarmKey(OVERSPEED.name, vehicle.id)
