"""A speed sent in the wrong unit hides every overspeed, or invents them."""

from milepost.app.supervision.occupancy import Outlook
from milepost.app.supervision.rule import Rule
from milepost.app.vehicle import Vehicle

# The nearest pair of units that get confused, km/h and mph, differ by 1.6.
_AGREEMENT = 1.5
# Between fixes far apart, the speed at each is only a rough sample of the way.
_SPARSE_AGREEMENT = 1.8
_LASTING_S = 20.0


class SpeedUnit(Rule):
    def on_move(self, vehicle: Vehicle, outlook: Outlook) -> None:
        ratio = vehicle.tracking.speed_ratio
        apart = False
        if ratio is not None and not 1 / _AGREEMENT < ratio < _AGREEMENT:
            sparse = vehicle.sparse(self.railway.rules)
            apart = not (sparse and 1 / _SPARSE_AGREEMENT < ratio < _SPARSE_AGREEMENT)
        if vehicle.lasted_s("speed unit", apart) < _LASTING_S:
            return
        logbook = self.railway.logbook
        if logbook.first_mention(f"speed unit {vehicle.fix.feed}"):
            logbook.notice(
                self.railway.now_s,
                f"Speed and movement disagree: {vehicle.id} reports {ratio:.2g} times the speed "
                "at which it moves. Check the unit of its speed.",
            )
