"""What one fix says, set against the vehicle's past, whichever track it belongs to."""

import cmath
import math

from msgspec import Struct

from milepost.app.engine.messages import Fix
from milepost.app.engine.plain_fields import plain_fields
from milepost.app.engine.positioning.location import STANDING_MPS
from milepost.app.engine.positioning.motion import JITTER_M2, LONGEST_STEP_S
from milepost.app.engine.positioning.speed_check import BRAKING_MPS2
from milepost.app.engine.positioning.tracking import STILL_MPS, WANDER_M, Tracking

FORGET_S = 180.0
"""After this long without a usable fix, a vehicle is placed afresh."""

_UNKNOWN_SPEED_MPS = 30.0
_FEWEST_SATELLITES = 4


@plain_fields
class FixEvidence(Struct, gc=False):
    point: complex
    elapsed_s: float
    """Since the last fix that was matched."""
    reported_mps: float | None
    """The fix's own speed, if it is believed."""
    heading: complex | None
    heading_rad2: float
    error_m2: float
    correlation: float
    fresh_m2: float
    """The error's variance, its correlation with the last, and the variance of what is new."""
    direction_known: bool
    length_m: float
    route: str
    measured: bool
    """The receiver does not itself call the fix a guess."""
    doubted: bool
    """Its speed and its movement disagree, or it has been displaced."""
    filtered: bool = False
    """The motion filter has been carried to this fix, and need not start afresh."""
    at_rest: bool = False
    """It goes on standing at a place that is well known, so all that its fixes do is drift."""
    travel_m: float = 0.0
    travel_m2: float = 0.0
    """How far along the track the fix should lie from the last, and the variance of that."""
    furthest_m: float = 0.0
    """Along the track. Searching no further keeps slow feeds cheap on a dense network."""
    could_reverse: bool = False
    standing: bool = False
    leap_m: float = 0.0
    """How far the fixes have leapt, if they have now been found to stay there."""
    changed_cabs: bool = False


def evidence_of(
    tracking: Tracking, fix: Fix, point: complex, reported_mps: float | None, length_m: float
) -> FixEvidence:
    elapsed_s = fix.time_s - tracking.matched_s if tracking.hypotheses else FORGET_S
    error_m2, correlation = tracking.noise.expect(elapsed_s, fix)
    heading, degrees, satellites = None, fix.heading_deg, fix.satellites
    # A standing receiver repeats its last heading, which is news only at first. 0 may be a filler.
    if degrees is not None and (
        reported_mps is None or reported_mps > STANDING_MPS or (degrees and not tracking.hypotheses)
    ):
        heading = cmath.rect(1.0, math.radians(90.0 - degrees))
    return FixEvidence(
        point,
        elapsed_s,
        reported_mps,
        heading,
        tracking.noise.heading_rad2,
        error_m2,
        correlation,
        error_m2 * (1.0 - correlation * correlation) + JITTER_M2,
        tracking.direction_known,
        length_m,
        fix.route,
        not (satellites and satellites < _FEWEST_SATELLITES) and fix.fix_type != "dead reckoning",
        tracking.speed_check.disputed,
    )


def predict(tracking: Tracking, seen: FixEvidence) -> None:
    """Carries the motion filter to a fix that closely follows the last one matched."""
    motion, speed_mps = tracking.motion, seen.reported_mps
    was_still = (tracking.matched_mps or 0.0) < STILL_MPS
    still = was_still and speed_mps is not None and speed_mps < STILL_MPS
    seen.filtered = True
    if still and tracking.standing and motion.covariance[0] < seen.error_m2:
        seen.at_rest, seen.travel_m2 = True, seen.fresh_m2
        return
    motion.predict(seen.elapsed_s, seen.correlation, seen.fresh_m2)
    # A reported speed has no sign, so it is of use only once the direction is known.
    if speed_mps is not None and (tracking.direction_known or speed_mps < STILL_MPS):
        seen.filtered = motion.observe_speed(0.0 if still else speed_mps)
    seen.travel_m, seen.travel_m2 = motion.expected_step()


def bound_travel(tracking: Tracking, seen: FixEvidence, straight_m: float, jumped: bool) -> None:
    """Works out how far the vehicle may have gone, and whether it stands."""
    speed_mps = seen.reported_mps
    if seen.filtered:
        seen.furthest_m = abs(seen.travel_m) + straight_m
        seen.could_reverse = not tracking.direction_known or tracking.retreat_m > 0.0
        if speed_mps is None:
            seen.standing = tracking.matched_mps == 0.0 and straight_m**2 < 9.0 * seen.fresh_m2
        else:
            seen.standing = speed_mps < STILL_MPS
        return
    elapsed_s = seen.elapsed_s
    if straight_m < WANDER_M:
        seen.standing = elapsed_s > LONGEST_STEP_S if speed_mps is None else speed_mps < STILL_MPS
    elif not tracking.hypotheses:
        seen.standing = speed_mps is not None and speed_mps < STILL_MPS
    now_mps = tracking.speed_check.mean_mps if speed_mps is None else speed_mps
    ends_mps = [each for each in (tracking.matched_mps, now_mps) if each is not None]
    mean_mps = sum(ends_mps) / len(ends_mps) if ends_mps else 0.0
    seen.travel_m = mean_mps * elapsed_s if mean_mps > STILL_MPS else 0.0
    # The speeds at both ends say less and less about what happened in between.
    doubt_mps = min(0.25 * elapsed_s * elapsed_s, 8.0) + (2.0 if speed_mps is None else 0.0)
    doubt_m = (doubt_mps if ends_mps else _UNKNOWN_SPEED_MPS) * elapsed_s + 0.1 * seen.travel_m
    doubt_m += seen.leap_m
    seen.travel_m2 = doubt_m * doubt_m + seen.fresh_m2
    seen.furthest_m = seen.travel_m + min(4.0 * doubt_m, 1.5 * straight_m)
    if speed_mps is None and elapsed_s > LONGEST_STEP_S and not jumped:
        # A polled feed's positions are of varying age, so one step can hold several polls' running.
        seen.furthest_m = max(seen.furthest_m, 1.5 * straight_m)
    seen.could_reverse = 2.0 * (mean_mps - STANDING_MPS) < BRAKING_MPS2 * elapsed_s
