"""What the centre has released, and what the fleet says that it runs. Records hold this."""

from collections.abc import Mapping
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from milepost.app.deployment.bundle import unpack
from milepost.app.deployment.rollout import Rollout
from milepost.app.deployment.versions import Version, limits_digest
from milepost.app.downlink import overtaken
from milepost.app.messages import MAX_VEHICLES, VehicleStatus
from milepost.track_profiles.profile import SpeedProfile, Stretch


class Unit(Struct, frozen=True):
    """A vehicle's on-board unit."""

    status: VehicleStatus
    heard_s: float


class Release(NamedTuple):
    """Enough to find a version in the record, which holds its content."""

    number: int
    deployed_s: float
    bundle: str


class Rejection(NamedTuple):
    bundle: str
    reason: str


class Restriction(Struct, frozen=True):
    """A dispatcher's. It lies over whichever version is in force, and is part of none."""

    number: int
    by: str
    stretches: tuple[Stretch, ...]


class DeploymentView(Struct, frozen=True, kw_only=True):
    version: Version = Version(profile=SpeedProfile())
    """In force at the centre, without the dispatchers' restrictions."""
    releases: tuple[Release, ...] = ()
    rollout: Rollout | None = None
    units: Mapping[str, Unit] = {}
    restrictions: tuple[Restriction, ...] = ()
    rejection: Rejection | None = None
    """The last bundle that the centre would not deploy."""


class Deployment(Struct, kw_only=True, omit_defaults=True):
    units: dict[str, Unit] = {}
    releases: tuple[Release, ...] = ()
    bundle: bytes = b""
    rollout: Rollout | None = None
    rejection: Rejection | None = None
    earlier: dict[str, SpeedProfile] = {}
    """By their digests, the replaced profiles that vehicles may still be driven by."""
    restrictions: tuple[Restriction, ...] = ()
    restrictions_placed: int = 0
    ticked_s: float = 0.0
    awake_s: float = 0.0
    """When the centre last started. Silence before then was its own."""

    def copy(self) -> "Deployment":
        rollout = self.rollout.copy() if self.rollout else None
        return replace(self, units=dict(self.units), earlier=dict(self.earlier), rollout=rollout)

    def view(self, profile: SpeedProfile) -> DeploymentView:
        return DeploymentView(
            version=unpack(self.bundle).bundle.version if self.bundle else Version(profile=profile),
            releases=self.releases,
            rollout=self.rollout.copy() if self.rollout else None,
            units=dict(self.units),
            restrictions=self.restrictions,
            rejection=self.rejection,
        )

    def hear(self, status: VehicleStatus, now_s: float) -> None:
        known = self.units.get(status.vehicle)
        if known and overtaken(status.time_s, known.status.time_s):
            return
        if known or len(self.units) < MAX_VEHICLES:
            self.units[status.vehicle] = Unit(status, now_s)

    def silent_s(self, vehicle: str, now_s: float) -> float:
        return now_s - max(self.units[vehicle].heard_s, self.awake_s)

    def carried_by(self, vehicle: str) -> str:
        """The digest of the earlier profile that excuses its driver, if there is one."""
        if not (self.earlier and self.rollout and (unit := self.units.get(vehicle))):
            return ""
        if unit.status.profile_digest in self.earlier:
            return unit.status.profile_digest
        # An urgent version takes effect on the move, and the driver needs time to brake.
        return next(reversed(self.earlier)) if self.rollout.urgent else ""

    @property
    def restricted(self) -> tuple[Stretch, ...]:
        return tuple(stretch for placed in self.restrictions for stretch in placed.stretches)


def restrictions_digest(stretches: tuple[Stretch, ...]) -> str:
    return limits_digest(SpeedProfile(stretches)) if stretches else ""


def overlaid(profile: SpeedProfile, restricted: tuple[Stretch, ...]) -> SpeedProfile:
    return replace(profile, stretches=profile.stretches + restricted) if restricted else profile
