"""Refuses a fix that no train could have reached, without ever locking a vehicle out."""

import math

from msgspec import Struct

from milepost.app.engine.plain_fields import plain_fields
from milepost.app.engine.positioning.speed_check import TOP_SPEED_MPS, TRACTION_MPS2, SpeedCheck

_ERROR_M = 50.0
_AGREEING_FIXES = 3
"""This many fixes that agree with each other outvote the past."""
_MOST_REFUSALS = 5


class AgreeingFixes(Struct, array_like=True, gc=False):
    """The latest of a run of fixes that agree with each other."""

    time_s: float
    east_m: float
    north_m: float
    fixes: int = 1

    def reaches(self, time_s: float, point: complex, speed_mps: float, slack_m: float) -> bool:
        distance_m = math.hypot(point.real - self.east_m, point.imag - self.north_m)
        return within_reach(distance_m, time_s - self.time_s, speed_mps, slack_m)


def within_reach(distance_m: float, elapsed_s: float, speed_mps: float, slack_m: float) -> bool:
    """Whether a train that was running at a speed could have covered a distance."""
    speed_mps = min(speed_mps + TRACTION_MPS2 * elapsed_s / 2, TOP_SPEED_MPS)
    return distance_m <= speed_mps * elapsed_s + slack_m + _ERROR_M


class Echo(Struct, array_like=True, gc=False):
    """A sudden displacement of the fixes, small enough for a reflected signal to have caused."""

    since_s: float
    east_m: float
    north_m: float
    at_a_stand: bool


@plain_fields
class JumpGuard(Struct, array_like=True, gc=False):
    accepted: int = 0
    refused: AgreeingFixes | None = None
    refusals: int = 0
    echo: Echo | None = None
    moved_s: float = 0.0
    """When the position last changed."""

    def accept(self, time_s: float, moved: bool) -> None:
        self.accepted += 1
        if moved:
            self.moved_s = time_s
        if self.refusals:
            self.refused, self.refusals = None, 0

    def is_jump(self, step_m: float, step_s: float, check: SpeedCheck, length_m: float) -> bool:
        """The length allows for a change of cabs, which moves the front to the other end."""
        if step_m <= _ERROR_M or not self.accepted:
            return False
        # The reported speed may be in a wrong unit, so movement must rule the fix out too.
        moved_mps = TOP_SPEED_MPS if check.moved_mps is None else check.moved_mps
        return not within_reach(step_m, step_s, max(moved_mps, check.believed_mps or 0.0), length_m)

    def outvoted(self, time_s: float, point: complex) -> bool:
        """Counts a jump, and says whether it is now the past that should be doubted."""
        last = self.refused
        fixes = last.fixes + 1 if last and last.reaches(time_s, point, TOP_SPEED_MPS, 0) else 1
        self.refused = AgreeingFixes(time_s, point.real, point.imag, fixes)
        self.refusals += 1
        return fixes >= min(self.accepted + 1, _AGREEING_FIXES) or self.refusals > _MOST_REFUSALS
