"""All that positioning remembers of one vehicle."""

import math

from msgspec import Struct, field

from milepost.app.engine.plain_fields import plain_fields
from milepost.app.engine.positioning.hypothesis import Hypothesis
from milepost.app.engine.positioning.jumps import JumpGuard
from milepost.app.engine.positioning.motion import REPORTED_SPEED_SD_MPS, MotionFilter
from milepost.app.engine.positioning.noise import ReceiverNoise
from milepost.app.engine.positioning.speed_check import BRAKING_MPS2, SpeedCheck

ALIGNED = 0.5
"""The cosine above which a heading runs with the track."""
STILL_MPS = 0.6
"""A receiver that does not move seldom shows more than this."""
WANDER_M = 10.0
"""A standing vehicle's fixes may wander this far, however good its receiver."""
COULD_STOP_MPS = 5.0
LONG_SILENCE_S = 30.0
"""In this time, a vehicle can change both its cabs and its track unseen."""

_CONFIRMING_STEPS = 2
_POOR_SPEED_SD_MPS, _VAGUEST_SPEED_SD_MPS = 1.3, 2.5
_SHOWN_FORWARD_M = 30.0
"""A vehicle's front is the end with which it has run this far."""


@plain_fields
class Tracking(Struct, array_like=True, gc=False):
    time_s: float = -math.inf
    east_m: float = math.inf
    north_m: float = math.inf
    """Of the last fix accepted."""
    hypotheses: list[Hypothesis] = field(default_factory=list)
    """Likeliest first, as of `matched_s`."""
    matched_s: float = 0.0
    matched_xy_m: tuple[float, float] = (0.0, 0.0)
    matched_mps: float | None = None
    usable_s: float = 0.0
    """When a fix last lay near enough to a track to place the vehicle."""
    course: tuple[float, float] = (0.0, 0.0)
    """The way that it moves or faces, as a unit vector."""
    direction_known: bool = False
    forward_m: float = 0.0
    """How far it has run since it last turned."""
    slowed_at_m: float = 0.0
    """The value of `forward_m` when it last went slowly enough to stop."""
    retreat_m: float = 0.0
    """How far the fixes have fallen back from the furthest that they reached."""
    reversals: int = 0
    same_cab: bool = False
    """At the last reversal, the fixes showed that the front stayed where it was."""
    standing: bool = False
    arrived_on: str = ""
    """The track that was likeliest when it stopped."""
    searched_s: float = 0.0
    """When the map was last searched for tracks that fit."""
    crept_m: float = 0.0
    """How far the fixes have moved along the track since then, at a stand."""
    nearest_m: float = math.inf
    """The nearest that they have come to the track since the vehicle stopped."""
    beside_line: bool = False
    sampled_s: float = 0.0
    sampled_track: str = ""
    """When and where it last gave evidence of running directions."""
    sure_track: str = ""
    """The last track on which it gave that evidence with no other track fitting."""
    guard: JumpGuard = field(default_factory=JumpGuard)
    speed_check: SpeedCheck = field(default_factory=SpeedCheck)
    motion: MotionFilter = field(default_factory=MotionFilter)
    noise: ReceiverNoise = field(default_factory=ReceiverNoise)

    def speed(self, reported_mps: float | None, filtered: bool) -> tuple[float | None, float]:
        """The speed to act on, and its standard deviation."""
        if reported_mps is not None:
            return reported_mps, REPORTED_SPEED_SD_MPS
        if not filtered:
            return self.speed_check.mean_mps, self.speed_check.mean_sd_mps
        motion = self.motion
        speed_mps, sd_mps = abs(motion.speed_mps), motion.speed_sd_mps
        if motion.steps < _CONFIRMING_STEPS or sd_mps > _VAGUEST_SPEED_SD_MPS:
            return None, 0.0
        # Poor fixes that are coming right again race to catch up with the vehicle.
        if sd_mps > _POOR_SPEED_SD_MPS and not self.speed_check.attainable(
            speed_mps - sd_mps, self.time_s
        ):
            return None, 0.0
        return speed_mps if speed_mps > STILL_MPS and speed_mps > 1.5 * sd_mps else 0.0, sd_mps

    def least_speed_mps(self) -> float:
        """The slowest that it can have been going at its last fix, for when that is unknown."""
        check = self.speed_check
        if check.believed_mps is None:
            return check.moved_mps or 0.0
        return max(0.0, check.believed_mps - BRAKING_MPS2 * (self.time_s - check.believed_s))

    def has_turned(
        self, moved_m: float, facing: float, moving: bool, could_stop: bool, error_m2: float
    ) -> bool:
        """A vehicle has turned back once its fixes fall back by more than they could drift.

        `facing` is 1 where the heading runs with the vehicle, -1 against it, 0 without a heading.
        """
        if moving and facing < -ALIGNED and not self.direction_known:
            return True
        error_m, retreat_m = math.sqrt(error_m2), self.retreat_m - moved_m
        needed_m = max(7.0 * error_m, WANDER_M)
        if moving and facing <= ALIGNED:
            needed_m = (0.5 if facing < -ALIGNED else 2.5) * error_m
        if retreat_m > needed_m and self.direction_known and not (could_stop or self.retreat_m):
            # It had no time to stop, so only a second step back shows more than a bad fix.
            retreat_m = needed_m
        if retreat_m > needed_m and moved_m < 0.0:
            return True
        if -retreat_m > needed_m or (moving and facing > ALIGNED):
            self.direction_known = True
        self.retreat_m = 0.0 if self.direction_known and retreat_m < 0.0 else retreat_m
        return False

    def run_on(self, moved_m: float, speed_mps: float | None) -> None:
        """Takes a fix that has been matched, and the speed that goes with it."""
        unseen_s = self.time_s - self.matched_s
        self.matched_s, self.matched_mps = self.time_s, speed_mps
        if unseen_s > LONG_SILENCE_S:
            self.forward_m = 0.0
        elif self.direction_known and moved_m > 0.0 and not self.standing:
            self.forward_m += moved_m
        if speed_mps is not None:
            self.speed_check.believed_mps, self.speed_check.believed_s = speed_mps, self.time_s
            if speed_mps < COULD_STOP_MPS:
                self.slowed_at_m = self.forward_m

    def has_front(self) -> bool:
        return self.forward_m >= _SHOWN_FORWARD_M

    def turn(self, watched: bool) -> None:
        """`watched` means that the fixes were close enough together to show a change of cabs."""
        stopped = self.forward_m - self.slowed_at_m < _SHOWN_FORWARD_M
        self.same_cab = watched and stopped and self.has_front()
        self.direction_known, self.retreat_m, self.forward_m = True, 0.0, 0.0
        self.reversals += 1
        self.motion.reverse()
