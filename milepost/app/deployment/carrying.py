"""What each vehicle says that it carries, and the limit that its driver is therefore held to."""

from milepost.app.deployment.versions import limits_digest
from milepost.app.messages import Message, ProfileActivation, VehicleStatus
from milepost.app.railway import Railway
from milepost.app.supervision.occupancy import Outlook
from milepost.app.supervision.rule import Rule
from milepost.app.vehicle import Vehicle
from milepost.track_profiles.limits import Limits


class Carrying(Rule):
    """It comes before the other rules, which read the unit and the limit that it leaves."""

    hears = (VehicleStatus, ProfileActivation)

    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        self._beside: Limits | None = None
        self._earlier_limits: dict[str, Limits] = {}

    def on_message(self, message: Message) -> None:
        railway, deployment = self.railway, self.railway.deployment
        if isinstance(message, VehicleStatus):
            deployment.hear(message, railway.now_s)
        elif deployment.rollout and deployment.rollout.digest != limits_digest(railway.profile):
            deployment.earlier = {}

    def on_move(self, vehicle: Vehicle, outlook: Outlook) -> None:
        """A driver is not held to a lower limit that has yet to reach the cab."""
        railway = self.railway
        if not railway.deployment.earlier or vehicle.limit_mps is None:
            return
        if digest := railway.deployment.carried_by(vehicle.id):
            carried_mps = railway.occupancy.limit_under_mps(vehicle, self._limits(digest))
            if carried_mps is None or carried_mps > vehicle.limit_mps:
                vehicle.limit_mps = carried_mps

    def _limits(self, digest: str) -> Limits:
        """Worked out anew whenever the centre's own are, as both have the restrictions in them."""
        railway = self.railway
        if self._beside is not railway.limits:
            self._beside, self._earlier_limits = railway.limits, {}
        limits = self._earlier_limits.get(digest)
        if limits is None or railway.now_s >= limits.until_s:
            profile, default_mps = railway.deployment.earlier[digest], railway.limits.default_mps
            limits = self._earlier_limits[digest] = railway.limits_of(profile, default_mps)
        return limits
