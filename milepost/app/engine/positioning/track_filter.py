"""Holds several guesses at a vehicle's track, and moves each only along connected track.

This is a hidden Markov model, run forwards. Costs are negative log likelihoods: a guess that costs
4.6 more than another is a hundred times less likely. Misfits follow Student's t distribution,
which is Gaussian with a heavy tail.
"""

import math
from collections.abc import Mapping, Sequence
from math import log1p
from operator import attrgetter

from msgspec import Struct

from milepost.app.engine.plain_fields import plain_fields
from milepost.app.engine.positioning.connections import ConnectedLeg, TrackConnections
from milepost.app.engine.positioning.evidence import FixEvidence
from milepost.app.engine.positioning.hypothesis import Hypothesis
from milepost.app.engine.positioning.motion import LONGEST_STEP_S
from milepost.app.engine.positioning.track_index import NEAR_M, Projection
from milepost.app.engine.positioning.tracking import LONG_SILENCE_S, WANDER_M
from milepost.track_profiles.line import Route
from milepost.track_profiles.network import rounded_reach_m
from milepost.track_profiles.track import BACKWARD, FORWARD, Leg

_MAX_HYPOTHESES = 6
_DROP_COST = 8.5
_MISPLACED_COST = 8.0
"""That the vehicle has been on another track all along."""
_NEW_ERROR_COST = 4.0
"""That the receiver's error has leapt rather than drifted."""
_REVERSAL_COST = 3.0
_OFF_ROUTE_COST = 2.0
_WILD_HEADING_COST = 4.0
_ASTRAY_M = 25
_ON_TRACK_M = 6
_SLACK_M = 60.0
_MAX_REACH_M = 32_000.0
_BY_COST = attrgetter("cost")


@plain_fields
class Match(Struct, gc=False):
    """A hypothesis brought up to date, and how well the fix suited it."""

    cost: float
    hypothesis: Hypothesis
    projection: Projection
    connected: bool = False
    """Whether track leads here from an earlier guess."""
    moved_m: float = 0.0
    aside_change_m: float = 0.0
    surprise_m: float = math.inf
    """How far the fix lay from where it was expected."""


class TrackFilter:
    def __init__(
        self, connections: TrackConnections, routes: Sequence[Route], costs: Mapping[Leg, float]
    ) -> None:
        """`costs` are those of running against a track's direction, and change as it is learnt."""
        self._connections, self._direction_costs = connections, costs
        self._route_legs: dict[str, set[Leg]] = {}
        for route in routes:
            self._route_legs.setdefault(route.id, set()).update(route.legs)

    def advance(
        self,
        hypotheses: Sequence[Hypothesis],
        projections: Sequence[Projection],
        seen: FixEvidence,
    ) -> list[Match]:
        """The likeliest way to each projection, best first, with costs counted from the best."""
        furthest_m = seen.furthest_m + seen.length_m + _SLACK_M
        reach_m = rounded_reach_m(furthest_m if furthest_m < _MAX_REACH_M else _MAX_REACH_M)
        around = self._connections.around
        starts = [(old, around(old.leg, reach_m)) for old in hypotheses]
        matches: list[Match] = []
        unreached: list[Projection] = []
        for projection in projections:
            best = None
            for old, connected in starts:
                if best and old.cost >= best.cost:
                    break
                for way in connected.get(projection.track, ()):
                    moved_m = way.zero_m + way.leg.direction * projection.offset_m
                    moved_m -= old.leg.direction * old.offset_m
                    if -furthest_m <= moved_m <= furthest_m:
                        best = self._follow(old, way, projection, moved_m, seen, best)
            if best:
                if seen.heading:
                    best.cost += _heading_cost(seen, projection)
                matches.append(best)
            else:
                unreached.append(projection)
        if len(matches) > 1:
            matches.sort(key=_BY_COST)
        if unreached and (seeds := self._seed(unreached, hypotheses, matches, seen)):
            matches = sorted(matches + seeds, key=_BY_COST)
        for count, match in enumerate(matches):
            match.hypothesis.cost = cost = match.cost - matches[0].cost
            if count == _MAX_HYPOTHESES or cost > _DROP_COST:
                return matches[:count]
        return matches

    def reverse(
        self,
        hypotheses: Sequence[Hypothesis],
        before: Hypothesis,
        seen: FixEvidence,
        had_front: bool,
    ) -> None:
        """Turns round every guess that faces as the best one does. `before` was the last best."""
        east, north, body = hypotheses[0].east, hypotheses[0].north, (before.leg, *before.trail)
        for guess in hypotheses:
            if guess.east * east + guess.north * north > 0.0:
                behind = body[: body.index(guess.leg)] if guess.leg in body else ()
                guess.trail = tuple(leg.reversed for leg in reversed(behind))
                guess.leg, guess.aside_m = guess.leg.reversed, -guess.aside_m
                guess.east, guess.north = -guess.east, -guess.north
                if seen.elapsed_s > LONGEST_STEP_S:
                    continue
                if had_front:
                    # It was seen to keep its track, whichever way that is worked.
                    guess.prior_cost, guess.strayed = self._prior_cost(guess.leg, seen.route), True
                else:
                    # It never ran the other way, and was charged for that by mistake.
                    guess.cost, guess.prior_cost = guess.cost - guess.prior_cost, 0.0

    def _follow(
        self,
        old: Hypothesis,
        way: ConnectedLeg,
        projection: Projection,
        moved_m: float,
        seen: FixEvidence,
        rival: Match | None,
    ) -> Match:
        """The better of a rival and this way to a projection."""
        leg, new = way.leg, _guess(way.leg, projection)
        aside_m = new.aside_m
        # The error drifts, so only its change is news. On a curve, it turns against the track.
        was_aside_m = old.aside_m * (old.east * new.east + old.north * new.north)
        across_m = aside_m - seen.correlation * was_aside_m
        cost = across_cost(across_m, seen.fresh_m2)
        if cost > _NEW_ERROR_COST:
            cost = min(cost, _NEW_ERROR_COST + across_cost(aside_m, seen.error_m2))
        along_m, running = moved_m - seen.travel_m, leg
        if along_m < 0.0 and seen.could_reverse:
            against = (
                seen.heading is not None
                and (seen.heading / complex(new.east, new.north)).real < 0.0
            )
            along_m, reversal_cost = _allow_reversal(moved_m, against, seen)
            cost += reversal_cost
            if seen.elapsed_s > LONGEST_STEP_S and (against or moved_m < -WANDER_M):
                running = leg.reversed
        # Misfit along the track counts for little: map lengths and summed speeds often disagree.
        cost += old.cost + 0.5 * log1p(along_m * along_m / seen.travel_m2 / 3.0)
        prior_cost = self._prior_cost(running, seen.route, seen.direction_known)
        if prior_cost > old.prior_cost and (way.via is None or old.prior_cost <= _OFF_ROUTE_COST):
            cost += prior_cost - old.prior_cost
        if rival and cost >= rival.cost:
            return rival
        new.prior_cost, new.trail, new.strayed = (
            prior_cost,
            old.trail,
            old.strayed and prior_cost > 0,
        )
        if way.via is not None:
            new.trail = self._connections.trail(leg, _left_behind(old, way), seen.length_m)
            new.strayed |= prior_cost > old.prior_cost and old.leg.reversed in self._direction_costs
        surprise_m = math.hypot(along_m, across_m)
        return Match(cost, new, projection, True, moved_m, aside_m - was_aside_m, surprise_m)

    def _seed(
        self,
        projections: Sequence[Projection],
        old: Sequence[Hypothesis],
        matches: list[Match],
        seen: FixEvidence,
    ) -> list[Match]:
        """New guesses with no past, by which a vehicle is first placed, or placed anew."""
        start_cost, least_cost, slow = 0.0, 0.0, seen.elapsed_s > LONGEST_STEP_S
        facing = seen.heading or projections[0].tangent
        if matches:
            best = matches[0].hypothesis
            nearer_m, least_cost = abs(best.aside_m), _MISPLACED_COST
            # Running the wrong way casts doubt on a guess, unless the vehicle was seen to go there.
            discount = 0.0 if best.strayed and not slow else best.prior_cost
            within_m = nearer_m + (NEAR_M if seen.elapsed_s > LONG_SILENCE_S else discount)
            projections = [p for p in projections if abs(p.aside_m) < within_m]
            if not projections or (seen.standing and nearer_m < _ASTRAY_M):
                return []
            if abs(old[0].aside_m) > _ASTRAY_M:
                # Turnouts were passed blind, but only a fix that is back on a track says more.
                projections = [p for p in projections if abs(p.aside_m) < _ON_TRACK_M]
                least_cost /= 2
            least_cost -= math.log(max(seen.elapsed_s, 1))
            start_cost = matches[0].cost - discount - across_cost(nearer_m, seen.error_m2)
            if not (slow and seen.heading):
                facing = complex(best.east, best.north)
        seeds = []
        for projection in projections:
            sign = BACKWARD if (facing / projection.tangent).real < 0.0 else FORWARD
            new = _guess(Leg(projection.track, sign), projection)
            cost = start_cost + across_cost(new.aside_m, seen.error_m2)
            if seen.heading:
                cost += _heading_cost(seen, projection)
            directed = seen.direction_known or seen.heading is not None
            new.prior_cost = self._prior_cost(new.leg, seen.route, directed)
            seeds.append(Match(cost + max(least_cost, new.prior_cost), new, projection))
        return seeds

    def _prior_cost(self, leg: Leg, route: str, directed: bool = True) -> float:
        """Charged once on leaving the usual way, so that the fixes can outweigh it."""
        cost = self._direction_costs.get(leg, 0.0) if directed else 0.0
        legs = self._route_legs.get(route)
        if legs and leg not in legs and (directed or leg.reversed not in legs):
            return cost + _OFF_ROUTE_COST
        return cost


def _guess(leg: Leg, projection: Projection) -> Hypothesis:
    sign, tangent = leg.direction, projection.tangent
    east, north, aside_m = sign * tangent.real, sign * tangent.imag, sign * projection.aside_m
    return Hypothesis(leg, projection.offset_m, aside_m, east, north, projection.straight_m)


def across_cost(across_m: float, variance_m2: float) -> float:
    return 3.5 * log1p(across_m * across_m / variance_m2 / 6.0)


def _allow_reversal(moved_m: float, against: bool, seen: FixEvidence) -> tuple[float, float]:
    """The misfit along the track and a cost, had the vehicle turned back, if that fits better."""
    onward_m, back_m = moved_m - seen.travel_m, moved_m + seen.travel_m
    # When the driver changes cabs, the front moves to the vehicle's other end.
    back_m = min(back_m, back_m + seen.length_m, key=abs)
    cost = _REVERSAL_COST if seen.direction_known and not against else 0.0
    if (onward_m * onward_m - back_m * back_m) / (2.0 * seen.travel_m2) > cost:
        return back_m, cost
    return onward_m, 0.0


def _heading_cost(seen: FixEvidence, projection: Projection) -> float:
    """Either way along the track will do: some vehicles report the way that they face."""
    assert seen.heading
    sine = (seen.heading / projection.tangent).imag
    # On a curve, an error of position is also an error of the track's bearing.
    variance_rad2 = seen.heading_rad2 + projection.curvature_per_m2 * (seen.error_m2 + 4.0)
    # Headings less than a second apart share their error.
    share = seen.elapsed_s if seen.elapsed_s < 1.0 else 1.0
    return share * min(across_cost(sine, variance_rad2), _WILD_HEADING_COST)


def _left_behind(old: Hypothesis, way: ConnectedLeg) -> tuple[Leg, ...]:
    """The legs that are known to lie behind a guess that has come this way, latest first."""
    if not way.behind:
        return way.between() + old.trail
    return old.trail[old.trail.index(way.leg) + 1 :] if way.leg in old.trail else ()
