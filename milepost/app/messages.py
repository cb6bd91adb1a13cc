"""Everything that can happen. Messages are frozen, typed and carry their own time.

The record stores them under these tags and field names: add fields with defaults, rename none.
Each subsystem defines its own in its `messages`, and the unions here gather them.
"""

import math
from typing import Literal, NamedTuple

from milepost.app.crossings.messages import CrossingEvent
from milepost.app.deployment.messages import Deploy as Deploy
from milepost.app.deployment.messages import DeploymentCommand
from milepost.app.deployment.messages import LiftRestriction as LiftRestriction
from milepost.app.deployment.messages import Restrict as Restrict
from milepost.app.deployment.messages import SteerRollout as SteerRollout
from milepost.app.onboard.messages import MAX_MISSED_TAGS as MAX_MISSED_TAGS
from milepost.app.onboard.messages import STATUS_EVERY_S as STATUS_EVERY_S
from milepost.app.onboard.messages import Alert as Alert
from milepost.app.onboard.messages import Download as Download
from milepost.app.onboard.messages import Health as Health
from milepost.app.onboard.messages import Part as Part
from milepost.app.onboard.messages import VehicleStatus as VehicleStatus
from milepost.app.rule_set import RuleSet
from milepost.app.timed import MAX_TEXT_CHARACTERS, Timed, require_sender
from milepost.app.worksites.messages import WorksiteReport
from milepost.track_profiles.profile import SpeedProfile

MAX_VEHICLES = 5000
MAX_VEHICLE_LENGTH_M = 10_000


class AlarmKey(NamedTuple):
    """What an alarm is about. Unlike a serial number, it stays the same in a re-run."""

    kind: str
    subject: str
    other: str = ""


class Tick(Timed, frozen=True, kw_only=True, tag="tick"):
    """The only thing that moves the centre's clock."""


class Fix(Timed, frozen=True, kw_only=True, tag="fix", gc=False):
    """Where a vehicle says that its front is. Unjudged: it may well be wrong."""

    vehicle: str
    lat: float
    lon: float
    speed_mps: float | None = None
    heading_deg: float | None = None
    length_m: float | None = None
    role: Literal["vehicle", "worker"] = "vehicle"
    route: str = ""
    run: str = ""
    consist: str = ""
    """Shared by the cars of one coupled set."""
    fix_type: str = ""
    """`single`, `differential`, `RTK`, `RTK float`, `odometer` or `dead reckoning`, if known."""
    base_station: str = ""
    satellites: int | None = None
    alert: str = ""
    """Sent by the vehicle itself: `sos`, say."""
    feed: str = ""
    wheel_diameter_m: float | None = None

    def __post_init__(self) -> None:
        require_sender(self.time_s, self.vehicle)
        if not (-90 <= self.lat <= 90 and -180 <= self.lon <= 180):
            raise ValueError(f"{self.lat}, {self.lon} is not a latitude and longitude")
        if self.speed_mps is not None and not 0 <= self.speed_mps < math.inf:
            raise ValueError("the speed must be 0 or more")
        if self.heading_deg is not None and not 0 <= self.heading_deg <= 360:
            raise ValueError("the heading must lie between 0 and 360 degrees")
        if self.length_m is not None and not 0 <= self.length_m <= MAX_VEHICLE_LENGTH_M:
            raise ValueError(f"the length must lie between 0 and {MAX_VEHICLE_LENGTH_M:,} m")
        labels = self.route + self.run + self.consist + self.fix_type + self.base_station
        if len(labels) + len(self.alert) > MAX_TEXT_CHARACTERS:
            raise ValueError(f"a fix may carry {MAX_TEXT_CHARACTERS} characters of text at most")


class Unreadable(Timed, frozen=True, kw_only=True, tag="unreadable"):
    """Input that never became a fix, kept so that nothing is dropped silently."""

    source: str
    reason: str
    vehicle: str = ""


class FeedChange(Timed, frozen=True, kw_only=True, tag="feed"):
    feed: str
    state: Literal["up", "down", "removed"]
    cause: str = ""


class RecordingChange(Timed, frozen=True, kw_only=True, tag="recording"):
    fault: str = ""
    """Why recording has stopped; empty once it works again."""


class ProfileActivation(Timed, frozen=True, kw_only=True, tag="profile"):
    profile: SpeedProfile | None = None
    """None for the line's own limits."""
    default_limit_mps: float | None = None
    """For track that the profile leaves without a limit."""


class RuleSetActivation(Timed, frozen=True, kw_only=True, tag="rules"):
    rules: RuleSet


class OperatorAction(Timed, frozen=True, kw_only=True):
    alarm: AlarmKey
    by: str


class Acknowledge(OperatorAction, frozen=True, kw_only=True, tag="acknowledge"):
    level: str = ""
    """The level that the operator saw, so that a rise in the meantime still asks."""


class Shelve(OperatorAction, frozen=True, kw_only=True, tag="shelve"):
    duration_s: float
    reason: str


class TakeOutOfService(OperatorAction, frozen=True, kw_only=True, tag="out-of-service"):
    reason: str


class Reinstate(OperatorAction, frozen=True, kw_only=True, tag="reinstate"):
    """Ends shelving or time out of service."""


class Withdraw(Timed, frozen=True, kw_only=True, tag="withdraw"):
    """An operator knows that a silent vehicle has left the line. Its next fix brings it back."""

    vehicle: str
    by: str


PlainReport = VehicleStatus | CrossingEvent | WorksiteReport
"""These have the same fields on the wire as here."""
Report = Fix | PlainReport
"""What equipment may say."""
Command = Acknowledge | Shelve | TakeOutOfService | Reinstate | Withdraw | DeploymentCommand
Setting = ProfileActivation | RuleSetActivation
Message = Tick | Report | Unreadable | FeedChange | RecordingChange | Setting | Command
