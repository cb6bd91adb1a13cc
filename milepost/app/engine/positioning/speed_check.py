"""A receiver's reported speed and its movement, checked against each other."""

import math

from msgspec import Struct

from milepost.app.engine.plain_fields import plain_fields
from milepost.app.engine.positioning.motion import LONGEST_STEP_S

TOP_SPEED_MPS = 165.0
TRACTION_MPS2 = 2.0
BRAKING_MPS2 = 3.5

_POWER_W_PER_KG = 20.0
_TOLERANCE_MPS = 1.0
_MOVING_MPS = 3.0
"""Faster than a standing receiver drifts."""
_SHORTEST_STEP_S = 0.75
_FORGOTTEN_S = 120.0
_FIRM_STEPS = 15
_DISPUTED_STEPS = 4
_UNITS_APART = 5.0
"""No two units of speed differ by this factor, so such a step is a wild fix."""
_LEAST_RATIO, _MOST_RATIO = 0.75, 1.33


@plain_fields
class SpeedCheck(Struct, array_like=True, gc=False):
    believed_mps: float | None = None
    believed_s: float = 0.0
    step_start: tuple[float, float, float] | None = None
    """The time, and the metres east and north, at which the present step began."""
    east_mps: float = 0.0
    north_mps: float = 0.0
    moved_mps: float | None = None
    """The velocity over the latest step alone, and its size."""
    mean_mps: float | None = None
    """The same speed, if the step before bears it out."""
    mean_sd_mps: float = 0.0
    """How far that may be from the speed now. It allows for fixes that are dated only roughly."""
    compared_steps: int = 0
    reported_sum_mps: float = 0.0
    moved_sum_mps: float = 0.0
    disagreements: int = 0
    disputed: bool = False
    """The reported speed has been at odds with the movement for some time, and is not used."""

    @property
    def ratio(self) -> float | None:
        """Reported speed over speed from movement, once there is firm evidence."""
        firm = self.compared_steps >= _FIRM_STEPS
        return self.reported_sum_mps / self.moved_sum_mps if firm else None

    def read(self, time_s: float, point: complex, reported_mps: float | None) -> float | None:
        """The reported speed, if it can be believed."""
        start, moved_mps, steady = self.step_start, None, False
        step_s = time_s - start[0] if start else math.inf
        if step_s >= _SHORTEST_STEP_S:
            self.step_start = (time_s, point.real, point.imag)
            if start and step_s <= _FORGOTTEN_S:
                steady = self._step(
                    (point.real - start[1]) / step_s, (point.imag - start[2]) / step_s
                )
                moved_mps = self.moved_mps
            else:
                self.moved_mps = self.mean_mps = None
        if reported_mps is None:
            return None
        possible = self._possible(reported_mps, time_s, moved_mps)
        if moved_mps is not None:
            like_a_unit = moved_mps / _UNITS_APART < reported_mps < moved_mps * _UNITS_APART
            if steady and like_a_unit and (possible or self.disputed):
                self.compared_steps += 1
                self.reported_sum_mps = 0.98 * self.reported_sum_mps + reported_mps
                self.moved_sum_mps = 0.98 * self.moved_sum_mps + moved_mps
            if step_s <= LONGEST_STEP_S or not reported_mps or self.disputed:
                self._compare(reported_mps, moved_mps, steady, step_s)
        return reported_mps if possible and not self.disputed else None

    def attainable(self, speed_mps: float, time_s: float) -> bool:
        """Whether a train's power could have brought it to a speed since the last one believed."""
        if self.believed_mps is None:
            return True
        gained_m2_per_s2 = 2.0 * _POWER_W_PER_KG * (time_s - self.believed_s)
        return speed_mps <= math.sqrt(self.believed_mps**2 + gained_m2_per_s2)

    def skip_jump(self) -> None:
        """The next fix lies somewhere else, and the way there was no movement."""
        self.step_start = None

    def skip_repeat(self) -> None:
        """A slow feed has no newer position, which does not show that the vehicle stands."""
        self.mean_mps = None

    def _step(self, east_mps: float, north_mps: float) -> bool:
        """Returns whether this step and the one before show a vehicle steadily under way."""
        before_mps, east0, north0 = self.moved_mps, self.east_mps, self.north_mps
        self.east_mps, self.north_mps = east_mps, north_mps
        self.moved_mps = moved_mps = math.hypot(east_mps, north_mps)
        if before_mps is None:
            return False
        # One wild fix makes two fast steps, but in opposite directions.
        onward = east0 * east_mps + north0 * north_mps > 0.0
        borne_out = moved_mps <= 1.2 * before_mps * onward + _TOLERANCE_MPS
        self.mean_mps = moved_mps if borne_out else None
        self.mean_sd_mps = 0.5 + 0.05 * moved_mps + abs(moved_mps - before_mps) / 2.0
        # Picking single steps by their length would pick the noisy ones, and changes of cabs.
        both_mps = math.hypot(east0 + east_mps, north0 + north_mps)
        return (
            both_mps > 2.0 * _MOVING_MPS
            and math.hypot(east_mps - east0, north_mps - north0) < 0.6 * both_mps
        )

    def _compare(self, reported_mps: float, moved_mps: float, steady: bool, step_s: float) -> None:
        """Catches a wrong unit, a stuck speed, and a 0 that stands for a missing one."""
        slack_mps = _MOVING_MPS + 0.1 * moved_mps + (step_s / 2.0 if reported_mps else 0.0)
        over_mps = reported_mps - moved_mps
        if over_mps > slack_mps or (steady and -over_mps > slack_mps):
            self.disagreements = min(self.disagreements + 1, _DISPUTED_STEPS)
            self.disputed |= self.disagreements == _DISPUTED_STEPS
        elif self.disagreements:
            self.disagreements -= 1
        elif step_s <= LONGEST_STEP_S and self.compared_steps >= _FIRM_STEPS:
            ratio = self.reported_sum_mps / self.moved_sum_mps
            self.disputed = not _LEAST_RATIO < ratio < _MOST_RATIO
        else:
            self.disputed = False

    def _possible(self, speed_mps: float, time_s: float, moved_mps: float | None) -> bool:
        before_mps, elapsed_s = self.believed_mps, time_s - self.believed_s
        if before_mps is None or speed_mps > TOP_SPEED_MPS:
            return speed_mps <= TOP_SPEED_MPS
        rise_mps = speed_mps - before_mps
        rate_mps2 = TRACTION_MPS2 if rise_mps > 0.0 else BRAKING_MPS2
        in_time = abs(rise_mps) <= rate_mps2 * elapsed_s + _TOLERANCE_MPS
        if moved_mps is None or (in_time and rise_mps < 2.0 * _MOVING_MPS):
            return in_time
        if abs(moved_mps - speed_mps) < abs(moved_mps - before_mps):
            return True
        # Gathering speed takes room as well as time.
        needed_m = (speed_mps**2 - before_mps**2) / (2 * TRACTION_MPS2)
        return in_time and needed_m <= moved_mps * elapsed_s
