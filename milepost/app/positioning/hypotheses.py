"""The filter: several guesses at a vehicle's place, each moved only along connected track.

It is a hidden Markov model, run forwards. Evidence adds up as costs, which are negative log
likelihoods: a guess that costs 4.6 more than another is a hundred times less likely.
"""

import math
from collections.abc import Sequence
from operator import attrgetter

from msgspec import Struct

from milepost.app.positioning.track_index import Foot
from milepost.app.positioning.ways import Way, Ways
from milepost.track_profiles.line import Route
from milepost.track_profiles.network import Network
from milepost.track_profiles.track import BACKWARD, FORWARD, Leg

_MAX_HYPOTHESES = 6
_DROP_COST = 9.0
_MISPLACED_COST = 8.0
"""That the vehicle has been on another track all along."""
_REVERSAL_COST = 3.0
_WRONG_WAY_COST = 2.5
_OFF_ROUTE_COST = 2.0
_TAIL = 6.0
"""Degrees of freedom of Student's t, which is Gaussian with a heavy tail."""
_SLIP_SIGMAS2 = 3.0**2
_BY_COST = attrgetter("cost")


class Hypothesis(Struct, array_like=True, gc=False):
    leg: Leg
    offset_m: float
    """Smoothed, so it may lie a little beyond an end of the track."""
    variance_m2: float
    error_east_m: float
    error_north_m: float
    """The receiver's error, if this guess is right."""
    cost: float
    direction_known: bool = False
    retreat_m: float = 0.0
    """How far the fixes have fallen back from the furthest that they reached."""
    custom_cost: float = 0.0
    """What has been charged for running against the track's direction or off the route."""
    trail: tuple[Leg, ...] = ()


class Evidence(Struct, gc=False):
    """What one fix says, whichever track it belongs to."""

    elapsed_s: float
    travel_m: float
    travel_m2: float
    """The distance that speeds imply since the last fix used, and its variance."""
    error_m2: float
    correlation: float
    heading: complex | None
    heading_rad2: float
    moving: bool
    """By the receiver's own speed, which does not drift as its position does."""
    could_reverse: bool
    length_m: float
    route: str


class Match(Struct, gc=False):
    """A hypothesis brought up to date, and how well the fix suited it."""

    cost: float
    hypothesis: Hypothesis
    offset_m: float
    aside_m: float
    aside_change_m: float = 0.0
    surprise_m: float = math.inf
    """How far the fix lay from where it was expected. Infinite with no way there."""


class Filter:
    def __init__(self, network: Network, ways: Ways, routes: Sequence[Route]) -> None:
        self._tracks = network.tracks
        self._ways = ways
        self._route_legs: dict[str, set[Leg]] = {}
        for route in routes:
            self._route_legs.setdefault(route.id, set()).update(route.legs)

    def advance(
        self, hypotheses: Sequence[Hypothesis], feet: Sequence[Foot], seen: Evidence
    ) -> list[Match]:
        """The likeliest way to each foot, best first, with costs counted from the best."""
        slack_m = 60 + seen.length_m + 4 * math.sqrt(seen.travel_m2)
        reach_m = Ways.reach_m(seen.travel_m + slack_m)
        starts = [(old, self._ways.around(old.leg, reach_m)) for old in hypotheses]
        matches: list[Match] = []
        unreached: list[Foot] = []
        for foot in feet:
            best = None
            for old, around in starts:
                if best and old.cost >= best.cost:
                    break
                for way in around.get(foot.track, ()):
                    moved_m = way.zero_m + way.leg.direction * foot.offset_m
                    moved_m -= old.leg.direction * old.offset_m
                    if abs(moved_m) <= seen.travel_m + slack_m:
                        match = self._follow(old, way, foot, moved_m, seen, reach_m)
                        if best is None or match.cost < best.cost:
                            best = match
            if best is None:
                unreached.append(foot)
            else:
                if seen.heading:
                    best.cost += _heading_cost(foot, seen.heading, seen.heading_rad2)
                matches.append(best)
        if unreached:
            matches += self._seed(unreached, min(matches, key=_BY_COST, default=None), seen)
        return _likeliest(matches)

    def _follow(
        self, old: Hypothesis, way: Way, foot: Foot, moved_m: float, seen: Evidence, reach_m: int
    ) -> Match:
        """One step of a Kalman filter on the offset and the receiver's drifting error."""
        leg, kept = way.leg, seen.correlation
        forwards = foot.tangent * leg.direction
        aside_m = foot.aside_m * leg.direction
        error = complex(old.error_east_m, old.error_north_m) / forwards
        facing = (seen.heading / forwards).real if seen.heading else 0.0

        fresh_m2 = seen.error_m2 * (1 - kept * kept) + 0.05
        shared_m2 = (1 - kept) * old.variance_m2 + seen.travel_m2
        along_m2 = (1 - kept) ** 2 * old.variance_m2 + seen.travel_m2 + fresh_m2
        across_m = aside_m - kept * error.imag
        along_m = moved_m - kept * error.real - seen.travel_m
        cost = old.cost
        if along_m < 0 and (seen.could_reverse or not old.direction_known or old.retreat_m):
            along_m, reversal_cost = _allow_reversal(along_m, along_m2, facing, old, seen)
            cost += reversal_cost
        misfit = along_m * along_m / along_m2
        cost += (_TAIL / 2 + 1) * math.log1p((misfit + across_m * across_m / fresh_m2) / _TAIL)

        if misfit > _SLIP_SIGMAS2:
            # The speed was wrong, or the map's length is: start again from the fix.
            ahead_m, variance_m2 = kept * error.real, seen.error_m2
        else:
            gain = shared_m2 / along_m2
            ahead_m = kept * error.real + (1 - gain) * along_m
            variance_m2 = old.variance_m2 + seen.travel_m2 - gain * shared_m2
        fix_moved_m = moved_m - error.real
        error, change_m = complex(ahead_m, aside_m) * forwards, aside_m - error.imag
        offset_m = foot.offset_m - leg.direction * ahead_m

        new = Hypothesis(leg, offset_m, variance_m2, error.real, error.imag, 0.0)
        if fix_moved_m > old.retreat_m and old.direction_known:
            new.direction_known = True
        else:
            _judge_direction(new, old, fix_moved_m, facing, seen)
        new.trail = self._trail(old, way, new.leg, seen, reach_m)
        if new.direction_known:
            new.custom_cost = self._custom_cost(new.leg, seen.route)
            if new.custom_cost > old.custom_cost:
                cost += new.custom_cost - old.custom_cost
        return Match(
            cost, new, foot.offset_m, foot.aside_m, change_m, math.hypot(along_m, across_m)
        )

    def _trail(
        self, old: Hypothesis, way: Way, leg: Leg, seen: Evidence, reach_m: int
    ) -> tuple[Leg, ...]:
        if leg == old.leg and not way.zero_m:
            return old.trail
        known: tuple[Leg, ...] = ()
        if leg != way.leg:
            if way.behind:
                known = self._ways.passed(old.leg.reversed, leg, reach_m)
        elif not way.behind:
            known = self._ways.passed(old.leg, leg, reach_m) + old.trail
        elif leg in old.trail:
            known = old.trail[old.trail.index(leg) + 1 :]
        return self._ways.trail(leg, known, seen.length_m + 10)

    def _seed(self, feet: Sequence[Foot], best: Match | None, seen: Evidence) -> list[Match]:
        """New guesses with no past, by which a vehicle is first placed, or placed anew."""
        start_cost = 0.0
        if best:
            # Between fixes far apart, a vehicle may well have shunted to another track.
            start_cost = best.cost + _MISPLACED_COST - math.log(max(seen.elapsed_s, 1))
            start_cost -= _aside_cost(best.aside_m, seen)
        seeds = []
        for foot in feet:
            if best and abs(foot.aside_m) >= abs(best.aside_m):
                continue
            cost, facing = start_cost + _aside_cost(foot.aside_m, seen), 0.0
            if seen.heading:
                cost += _heading_cost(foot, seen.heading, seen.heading_rad2)
                facing = (seen.heading / foot.tangent).real
            leg = Leg(foot.track, BACKWARD if facing < 0 else FORWARD)
            known = abs(facing) > 0.5
            custom_cost = self._custom_cost(leg, seen.route) if known else 0.0
            error = 1j * foot.aside_m * foot.tangent
            new = Hypothesis(
                leg, foot.offset_m, seen.error_m2, error.real, error.imag, 0, known, 0, custom_cost
            )
            seeds.append(Match(cost + custom_cost, new, foot.offset_m, foot.aside_m))
        return seeds

    def _custom_cost(self, leg: Leg, route: str) -> float:
        """Charged once on leaving the usual way, so that the fixes can outweigh it."""
        against = self._tracks[leg.track].running_direction == -leg.direction
        off_route = route in self._route_legs and leg not in self._route_legs[route]
        return against * _WRONG_WAY_COST + off_route * _OFF_ROUTE_COST


def _likeliest(matches: list[Match]) -> list[Match]:
    matches.sort(key=_BY_COST)
    for count, match in enumerate(matches):
        match.hypothesis.cost = match.cost - matches[0].cost
        if count == _MAX_HYPOTHESES or match.hypothesis.cost > _DROP_COST:
            return matches[:count]
    return matches


def _aside_cost(aside_m: float, seen: Evidence) -> float:
    return (_TAIL + 1) / 2 * math.log1p(aside_m * aside_m / seen.error_m2 / _TAIL)


def _heading_cost(foot: Foot, heading: complex, variance_rad2: float) -> float:
    """Either way along the track will do: some vehicles report the way that their body faces."""
    return 2 * math.log1p((heading / foot.tangent).imag ** 2 / variance_rad2 / 3)


def _allow_reversal(
    along_m: float, along_m2: float, facing: float, old: Hypothesis, seen: Evidence
) -> tuple[float, float]:
    """The misfit along the track and its cost, had the vehicle turned back, if that fits better."""
    backwards_m = along_m + 2 * seen.travel_m
    other_end_m = backwards_m + seen.length_m
    reversed_m = min(backwards_m, other_end_m, key=abs)
    cost = _REVERSAL_COST if old.direction_known and facing > -0.5 else 0.0
    if (along_m * along_m - reversed_m * reversed_m) / (2 * along_m2) > cost:
        return reversed_m, cost
    return along_m, 0.0


def _judge_direction(
    new: Hypothesis, old: Hypothesis, moved_m: float, facing: float, seen: Evidence
) -> None:
    """A vehicle has turned back once its fixes have fallen back by more than they can drift."""
    sigma_m = math.sqrt(seen.error_m2)
    if seen.moving:
        needed_m = sigma_m * (0.5 if facing < -0.5 else 6 if facing > 0.5 else 2.5)
    else:
        needed_m = 7 * sigma_m
    retreat_m = old.retreat_m - moved_m
    if retreat_m > needed_m:
        new.leg, new.direction_known = new.leg.reversed, True
    elif old.direction_known:
        new.direction_known, new.retreat_m = True, max(retreat_m, 0.0)
    elif -retreat_m > needed_m or (seen.moving and facing > 0.5):
        new.direction_known = True
    else:
        new.retreat_m = retreat_m
