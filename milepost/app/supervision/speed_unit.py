"""A speed sent in the wrong unit hides every overspeed, or invents them."""

from milepost.app.supervision.occupancy import Outlook
from milepost.app.supervision.rule import Rule
from milepost.app.vehicle import Vehicle

# The nearest pair of units that get confused, km/h and mph, differ by 1.6.
_AGREEMENT = 1.4


class SpeedUnit(Rule):
    def on_move(self, vehicle: Vehicle, outlook: Outlook) -> None:
        ratio = vehicle.tracking.speed_ratio
        if ratio is None or 1 / _AGREEMENT < ratio < _AGREEMENT:
            return
        logbook = self.railway.logbook
        if logbook.first_mention(f"speed unit {vehicle.fix.feed}"):
            logbook.notice(
                self.railway.now_s,
                f"Speed and movement disagree: {vehicle.id} reports {ratio:.2g} times the speed "
                "at which it moves. Check the unit of its speed.",
            )
