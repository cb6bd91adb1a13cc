"""What engineers and dispatchers ask of deployment."""

from typing import Literal

from milepost.app.timed import Timed
from milepost.track_profiles.profile import Stretch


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


DeploymentCommand = Deploy | SteerRollout | Restrict | LiftRestriction
