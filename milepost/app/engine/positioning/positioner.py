"""The online matcher: each fix becomes an estimate on the track, using no later fix."""

import cmath
import math
from collections.abc import Container, Sequence
from typing import NamedTuple

from milepost.app.engine.messages import Fix
from milepost.app.engine.positioning.connections import TrackConnections
from milepost.app.engine.positioning.directions import RunningDirections
from milepost.app.engine.positioning.echoes import remove_echo
from milepost.app.engine.positioning.evidence import (
    FORGET_S,
    FixEvidence,
    bound_travel,
    evidence_of,
    predict,
)
from milepost.app.engine.positioning.hypothesis import Hypothesis
from milepost.app.engine.positioning.location import STANDING_MPS, Location
from milepost.app.engine.positioning.matching import DRIFTED_M, USABLE_M, Matching
from milepost.app.engine.positioning.motion import LONGEST_STEP_S, REPORTED_SPEED_SD_MPS
from milepost.app.engine.positioning.placing import Placing, off_track
from milepost.app.engine.positioning.track_filter import TrackFilter
from milepost.app.engine.positioning.track_index import NEAR_M, TrackIndex
from milepost.app.engine.positioning.tracking import COULD_STOP_MPS, STILL_MPS
from milepost.app.engine.positioning.tracking import Tracking as Tracking
from milepost.track_profiles.line import Route
from milepost.track_profiles.network import Network

_CARRY_S = 10
_FROZEN_M = 2.0
"""A position that repeats although the speed would have taken it this far in a second."""
_SHOWS_COURSE_M = 5.0
_BESIDE_SIGMAS = 5.0
_BESIDE_M, _BESIDE_ON_SLOW_FEED_M = 10.0, 30.0


class Implausible(NamedTuple):
    reason: str


JUMP = Implausible("impossible jump")
FROZEN = Implausible("frozen position")


class Positioner:
    """Holds only indexes and caches, on which no result depends."""

    def __init__(
        self,
        network: Network,
        routes: Sequence[Route] = (),
        directions: RunningDirections | None = None,
        tunnel_tracks: Container[str] = (),
    ) -> None:
        """Running directions are learnt from the fixes only if `directions` is given."""
        self._network, self._tunnel_tracks = network, tunnel_tracks
        self._index, connections = TrackIndex(network), TrackConnections(network)
        costs = (directions or RunningDirections(network, routes)).costs
        self._filter = TrackFilter(connections, routes, costs)
        self._matching = Matching(self._index, self._filter, directions)
        self._placing = Placing(network, connections)

    def locate(self, tracking: Tracking, fix: Fix, length_m: float) -> Location | Implausible:
        """Each vehicle's fixes must come in rising time."""
        time_s, point = fix.time_s, self._index.point(fix.lat, fix.lon)
        if not cmath.isfinite(point):
            return off_track(fix, (None, 0.0))
        step, step_s = point - complex(tracking.east_m, tracking.north_m), time_s - tracking.time_s
        close = step_s <= LONGEST_STEP_S
        follows = close and tracking.matched_s == tracking.time_s
        guard, check = tracking.guard, tracking.speed_check
        if not step and (fix.speed_mps or 0.0) * min(step_s, 1.0) > _FROZEN_M:
            return FROZEN
        # A polled feed repeats a position until it has a new one, so the run began earlier.
        run_s = step_s if close or fix.speed_mps is not None else time_s - guard.moved_s
        if jumped := guard.is_jump(abs(step), run_s, check, length_m):
            if not (self._expects(tracking, time_s, point) or guard.outvoted(time_s, point)):
                return JUMP
            follows, tracking.forward_m = False, 0.0
            check.skip_jump()
        guard.accept(time_s, bool(step))
        tracking.time_s, tracking.east_m, tracking.north_m = time_s, point.real, point.imag
        reported_mps = None
        if step or close or fix.speed_mps is not None:
            reported_mps = check.read(time_s, point, fix.speed_mps)
        else:
            check.skip_repeat()
        if fix.role == "worker":
            near = self._index.projections(point, DRIFTED_M)
            return self._placing.on_foot(fix, near, tracking.speed(reported_mps, False))

        if time_s - tracking.usable_s > FORGET_S:
            tracking.hypotheses = []
        seen = evidence_of(tracking, fix, point, reported_mps, length_m)
        if follows and tracking.hypotheses:
            predict(tracking, seen)
        if seen.filtered and tracking.motion.steps > 1:
            remove_echo(tracking, seen, step, self._index)
        else:
            guard.echo = None
        moved = seen.point - complex(*tracking.matched_xy_m)
        bound_travel(tracking, seen, abs(moved), jumped)
        before = tracking.hypotheses
        moved_m = self._matching.match(tracking, seen, moved)
        if moved_m is None:
            if seen.elapsed_s > _CARRY_S:
                return off_track(fix, tracking.speed(reported_mps, False))
            speed = reported_mps, REPORTED_SPEED_SD_MPS
            return self._placing.carried(tracking, time_s, speed, length_m)

        self._follow(tracking, seen, before, moved_m)
        if seen.filtered and moved_m > _SHOWS_COURSE_M:
            tracking.course = moved.real / abs(moved), moved.imag / abs(moved)
        else:
            tracking.course = tracking.hypotheses[0].east, tracking.hypotheses[0].north
        speed = tracking.speed(reported_mps, close)
        tracking.run_on(moved_m, speed[0])
        tracking.matched_xy_m = seen.point.real, seen.point.imag
        if usable := abs(tracking.hypotheses[0].aside_m) <= USABLE_M:
            tracking.usable_s = time_s
        if (seen.standing or tracking.beside_line) and self._beside_line(tracking, seen, close):
            return off_track(fix, speed, beside_line=True)
        trusted = usable and seen.measured and not seen.doubted
        return self._placing.matched(tracking, speed, trusted, length_m)

    def is_near_track(self, point: complex) -> bool:
        return bool(self._index.projections(point, 2.0 * NEAR_M))

    def _follow(
        self, tracking: Tracking, seen: FixEvidence, before: list[Hypothesis], moved_m: float
    ) -> None:
        """Brings the motion filter and the direction up to a fix that has been matched."""
        motion, reported_mps = tracking.motion, seen.reported_mps
        if seen.at_rest and seen.filtered:
            motion.rest(moved_m)
        elif seen.filtered and not motion.observe_step(moved_m):
            # A reported speed has no sign, so a step back of the expected size is no leap.
            back_m = abs(moved_m + seen.travel_m)
            seen.filtered = False
            seen.leap_m = abs(moved_m - seen.travel_m) if back_m > abs(moved_m) / 2.0 else 0.0
        if seen.leap_m and moved_m < 0.0 and tracking.has_front() and not seen.changed_cabs:
            # One leap back is no reversal, but it leaves in doubt which end the fix is at.
            moved_m = tracking.forward_m = 0.0
        plainly_onward = tracking.direction_known and moved_m >= 0.0 and not tracking.retreat_m
        if seen.changed_cabs or (not plainly_onward and _has_turned(tracking, seen, moved_m)):
            self._filter.reverse(
                tracking.hypotheses, (before or tracking.hypotheses)[0], seen, tracking.has_front()
            )
            slow = seen.elapsed_s > LONGEST_STEP_S
            tracking.turn(watched=not (slow or seen.changed_cabs or tracking.guard.echo))
            seen.filtered &= reported_mps is None
        if not seen.filtered:
            signed = tracking.direction_known or (reported_mps or 0.0) < STILL_MPS
            leap_m2 = 0.0 if seen.changed_cabs else seen.leap_m**2 / 4.0
            seen.doubted |= leap_m2 > 0.0
            motion.restart(max(seen.error_m2, leap_m2), reported_mps if signed else None)

    def _beside_line(self, tracking: Tracking, seen: FixEvidence, close: bool) -> bool:
        """Whether no fix since it stopped has come as near to the track as its noise would."""
        best = tracking.hypotheses[0]
        tracking.nearest_m = nearest_m = min(tracking.nearest_m, abs(best.aside_m))
        tracking.beside_line = (
            nearest_m > (_BESIDE_M if close else _BESIDE_ON_SLOW_FEED_M)
            and nearest_m > _BESIDE_SIGMAS * math.sqrt(seen.error_m2)
            and seen.measured
            and best.leg.track not in self._tunnel_tracks
        )
        return tracking.beside_line

    def _expects(self, tracking: Tracking, time_s: float, point: complex) -> bool:
        """Whether a receiver that had wandered off has jumped to where its vehicle should be."""
        if not tracking.hypotheses:
            return False
        place = self._placing.carried(tracking, time_s, (None, 0.0), 0.0).place
        return place is not None and abs(point - complex(*self._network.xy_m(place))) < USABLE_M


def _has_turned(tracking: Tracking, seen: FixEvidence, moved_m: float) -> bool:
    best, motion = tracking.hypotheses[0], tracking.motion
    if seen.reported_mps is not None:
        moving = seen.reported_mps > STANDING_MPS
    elif seen.filtered:
        moving = abs(motion.speed_mps) > STILL_MPS + 4.0 * motion.speed_sd_mps
    else:
        moving = seen.elapsed_s > LONGEST_STEP_S and not seen.standing
    facing = (seen.heading / complex(best.east, best.north)).real if seen.heading else 0.0
    could_stop = seen.could_reverse or (tracking.speed_check.believed_mps or 0.0) < COULD_STOP_MPS
    return tracking.has_turned(moved_m, facing, moving, could_stop, seen.error_m2)
