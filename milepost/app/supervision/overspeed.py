"""Too fast for the limit under the vehicle, or for a lower one ahead."""

from milepost.app.alarms.kinds import Kind, Level, Priority
from milepost.app.messages import AlarmKey
from milepost.app.supervision.occupancy import Outlook
from milepost.app.supervision.rule import Rule
from milepost.app.vehicle import Vehicle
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

# A driver on the braking curve would otherwise flicker in and out of the pre-alert.
_PRE_ALERT_RELEASE_M = 10.0
_ROUNDING_MPS = 1e-6


class Overspeed(Rule):
    def on_move(self, vehicle: Vehicle, outlook: Outlook) -> None:
        speed_mps = vehicle.location.speed_mps
        if speed_mps is None:
            return
        board, key = self.railway.board, AlarmKey(OVERSPEED.name, vehicle.id)
        time_s, active = vehicle.fix.time_s, board.active(key)
        alarmed = active is not None and active.level == "alarm"
        if self._overspeeding(vehicle, speed_mps, alarmed):
            if not (alarmed and active and speed_mps <= (active.peak or 0.0)):
                text = (
                    f"{vehicle.id} at {kmh(speed_mps)} km/h in a {kmh(vehicle.limit_mps or 0)} "
                    f"limit {self.railway.where(vehicle)}"
                )
                board.report(OVERSPEED, key, "alarm", time_s, text, speed_mps)
        elif text := self._pre_alert(vehicle, speed_mps, _PRE_ALERT_RELEASE_M if active else 0.0):
            board.report(OVERSPEED, key, "pre-alert", time_s, text)
        elif active:
            board.clear(key, time_s)

    def _overspeeding(self, vehicle: Vehicle, speed_mps: float, alarmed: bool) -> bool:
        rules, limit_mps = self.railway.rules, vehicle.limit_mps
        over_mps = -1.0 if limit_mps is None else speed_mps - limit_mps
        least_mps = rules.overspeed.tolerance_kmh * KMH - _ROUNDING_MPS
        over = over_mps >= least_mps and self._over_on_rivals(vehicle, speed_mps - least_mps)
        lasted_s = vehicle.lasted_s(OVERSPEED.name, over)
        if alarmed:
            return over_mps > _ROUNDING_MPS
        # Where fixes are far apart, the next comes too late to confirm this one.
        apart = (vehicle.interval_s or 0.0) > rules.separation.slowest_feed_s
        lone = apart and vehicle.fix.speed_mps is not None
        return over and (lone or lasted_s >= rules.overspeed.delay_s)

    def _over_on_rivals(self, vehicle: Vehicle, speed_mps: float) -> bool:
        """A tram that may be on the main line is not judged by the crossover beside it."""
        limits_mps = map(self.railway.limits.at, vehicle.location.rivals)
        return all(limit_mps is None or speed_mps >= limit_mps for limit_mps in limits_mps)

    def _pre_alert(self, vehicle: Vehicle, speed_mps: float, margin_m: float) -> str:
        railway, place = self.railway, vehicle.location.place
        if not (place and vehicle.location.direction_known and vehicle.fix.role == "vehicle"):
            return ""
        braking = railway.rules.braking
        below_mps = min(speed_mps, speed_mps if vehicle.limit_mps is None else vehicle.limit_mps)
        reach_m = braking.distance_m(speed_mps) + margin_m
        for start_m, _, limit_mps in railway.ways.limits_ahead(
            railway.limits, place, reach_m, vehicle.fix.route
        ):
            if (
                limit_mps is not None
                and limit_mps < below_mps - _ROUNDING_MPS
                and start_m <= braking.distance_m(speed_mps, limit_mps) + margin_m
            ):
                return (
                    f"{vehicle.id} at {kmh(speed_mps)} km/h, "
                    f"{distance_text(start_m)} before a {kmh(limit_mps)} limit"
                )
        return ""
