"""Everything that can happen. Messages are frozen, typed and carry their own time.

The record stores them under these tags and field names: add fields with defaults, rename none.
"""

import math
from enum import StrEnum
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct

from milepost.app.crossings.messages import CrossingEvent
from milepost.app.rule_set import RuleSet
from milepost.app.timed import MAX_NAME_CHARACTERS, MAX_TEXT_CHARACTERS, Name, Timed, require_time
from milepost.app.worksites.messages import WorksiteReport
from milepost.track_profiles.profile import SpeedProfile, Stretch

MAX_VEHICLES = 5000
MAX_VEHICLE_LENGTH_M = 10_000
MAX_MISSED_TAGS = 8
STATUS_EVERY_S = 10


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
        _require_sender(self.time_s, self.vehicle)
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


def _require_sender(time_s: float, vehicle: str) -> None:
    require_time(time_s)
    if not 0 < len(vehicle) <= MAX_NAME_CHARACTERS:
        raise ValueError(f"a vehicle's name must have 1 to {MAX_NAME_CHARACTERS} characters")


_Count = Annotated[int, Meta(ge=0, lt=1 << 31)]
_Digest = Annotated[str, Meta(max_length=64)]


class Download(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """How far a vehicle has got with a bundle."""

    bundle: _Digest
    received_bytes: _Count = 0
    verified: bool = False
    refusal: Annotated[str, Meta(max_length=MAX_TEXT_CHARACTERS)] = ""
    attempt: _Count = 0
    """The one that it refused."""


class Alert(StrEnum):
    """What a cab shows and sounds, gravest first."""

    HEAD_ON = "head-on"
    GAP = "gap"
    TERMINUS = "terminus"
    OVERSPEED = "overspeed"
    TURNOUT = "turnout"
    PRE_ALERT = "pre-alert"
    PLATFORM_DUTY = "platform duty"


class Part(StrEnum):
    CONTROLLER_1 = "controller 1"
    CONTROLLER_2 = "controller 2"
    READER_1 = "reader 1"
    READER_2 = "reader 2"


class Health(Struct, frozen=True, kw_only=True, omit_defaults=True):
    failed: Annotated[tuple[Part, ...], Meta(max_length=len(Part))] = ()
    missed_tags: Annotated[tuple[Name, ...], Meta(max_length=MAX_MISSED_TAGS)] = ()
    """Those that it has lately run over without reading them."""
    slipped: bool = False
    """A wheel has slipped or slid since the last reference point."""


class VehicleStatus(Timed, frozen=True, kw_only=True, tag="status"):
    """From an on-board unit, every few seconds and on any change. Each says all there is."""

    vehicle: str
    profile_version: _Count
    profile_digest: _Digest
    restrictions_digest: _Digest = ""
    download: Download | None = None
    alerts: Annotated[tuple[Alert, ...], Meta(max_length=len(Alert))] = ()
    health: Health = Health()
    automatic: bool = False
    stop_fix: tuple[float, float] | None = None
    """The receiver's own latitude and longitude while it stands, for surveying stopping marks."""

    def __post_init__(self) -> None:
        _require_sender(self.time_s, self.vehicle)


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


class Deploy(Timed, frozen=True, kw_only=True, tag="deploy"):
    """Puts a signed version in force, and starts its roll-out in place of any other."""

    by: str
    bundle: bytes
    based_on: int | None = None
    """The version that its author started from. It is refused if another has come since."""
    waves: tuple[int, ...] = (3,)
    """How many vehicles go in each wave before the last, which takes the rest."""
    halt_share: float = 0.2
    """It halts when more than this share of the vehicles so far have failed."""


class SteerRollout(Timed, frozen=True, kw_only=True, tag="steer-rollout"):
    by: str
    version: int
    action: Literal["pause", "resume", "cancel", "retry"]
    vehicle: str = ""
    """Which to retry; otherwise all that failed."""


class Restrict(Timed, frozen=True, kw_only=True, tag="restrict"):
    """A dispatcher places one temporary restriction, which may run over several tracks."""

    by: str
    stretches: tuple[Stretch, ...]


class LiftRestriction(Timed, frozen=True, kw_only=True, tag="lift-restriction"):
    by: str
    number: int


PlainReport = VehicleStatus | CrossingEvent | WorksiteReport
"""These have the same fields on the wire as here."""
Report = Fix | PlainReport
"""What equipment may say."""
_DeploymentCommand = Deploy | SteerRollout | Restrict | LiftRestriction
Command = Acknowledge | Shelve | TakeOutOfService | Reinstate | Withdraw | _DeploymentCommand
Setting = ProfileActivation | RuleSetActivation
Message = Tick | Report | Unreadable | FeedChange | RecordingChange | Setting | Command
