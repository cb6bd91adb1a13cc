"""From the guesses and the motion filter to the estimate that the rest of the engine sees."""

import math
from collections.abc import Sequence

from milepost.app.engine.messages import Fix
from milepost.app.engine.positioning.connections import TrackConnections
from milepost.app.engine.positioning.location import UNSEEN_MPS2, Location, Quality
from milepost.app.engine.positioning.track_index import Projection
from milepost.app.engine.positioning.tracking import Tracking
from milepost.track_profiles.network import Network
from milepost.track_profiles.track import FORWARD, Leg, Place

Speed = tuple[float | None, float]
"""A speed and its standard deviation, in m/s."""

_GOOD = Quality.GOOD  # Looking up a member of an enum is slow before Python 3.12.
_GOOD_ODDS = 0.01
_NEGLIGIBLE_COST = 6.3
"""Five guesses that cost more than this add up to less than the odds above."""


class Placing:
    def __init__(self, network: Network, connections: TrackConnections) -> None:
        self._tracks, self._connections = network.tracks, connections

    def matched(self, tracking: Tracking, speed: Speed, trusted: bool, length_m: float) -> Location:
        motion, guesses, largest_m = tracking.motion, tracking.hypotheses, tracking.noise.largest_m
        best, ahead_m = guesses[0], motion.place_m
        if not -largest_m <= ahead_m <= largest_m:
            ahead_m = math.copysign(largest_m, ahead_m)
        offset_m = best.offset_m + best.leg.direction * ahead_m
        place, trail = self._connections.settle(best.leg, offset_m, best.trail, length_m)
        lat, lon = self._tracks[place.track].degrees(place.offset_m)
        rivals: tuple[Place, ...] = ()
        odds: tuple[float, ...] = ()
        if len(guesses) > 1 and guesses[1].cost < _NEGLIGIBLE_COST:
            rivals, odds = self._rivals(tracking, ahead_m)
        quality = Quality.UNCERTAIN if rivals else _GOOD
        speed_mps, speed_sd_mps = speed
        return Location(
            quality if trusted else Quality.ESTIMATED,
            lat,
            lon,
            place,
            speed_mps,
            tracking.direction_known,
            trail,
            rivals,
            odds,
            tracking.time_s,
            motion.acceleration_mps2 if speed_mps and motion.speed_mps > 0.0 else 0.0,
            motion.place_sd_m,
            speed_sd_mps,
        )

    def carried(self, tracking: Tracking, time_s: float, speed: Speed, length_m: float) -> Location:
        """Along the best guess's track from the last fix that was matched."""
        best, elapsed_s = tracking.hypotheses[0], time_s - tracking.matched_s
        travel_m = tracking.direction_known * (tracking.matched_mps or 0.0) * elapsed_s
        offset_m = best.offset_m + best.leg.direction * travel_m
        place, trail = self._connections.settle(best.leg, offset_m, best.trail, length_m)
        return Location(
            Quality.ESTIMATED,
            *self._tracks[place.track].degrees(place.offset_m),
            place,
            speed[0],
            tracking.direction_known,
            trail,
            time_s=time_s,
            place_sd_m=tracking.motion.place_sd_m + UNSEEN_MPS2 * elapsed_s * elapsed_s / 2.0,
            speed_sd_mps=speed[1],
        )

    def on_foot(self, fix: Fix, near: Sequence[Projection], speed: Speed) -> Location:
        """A person is simply at the nearest track, with all the others near as rivals."""
        if not near:
            return off_track(fix, speed)
        nearest_first = sorted(near, key=lambda projection: abs(projection.aside_m))
        place, *others = (self._on(Leg(p.track, FORWARD), p.offset_m) for p in nearest_first)
        lat, lon = self._tracks[place.track].degrees(place.offset_m)
        rivals, odds = tuple(others), (0.0,) * len(others)
        return Location(
            Quality.GOOD, lat, lon, place, speed[0], False, (), rivals, odds, fix.time_s
        )

    def _rivals(
        self, tracking: Tracking, ahead_m: float
    ) -> tuple[tuple[Place, ...], tuple[float, ...]]:
        best, *others = tracking.hypotheses
        adjoin = self._connections.adjoin
        others = [o for o in others if not adjoin(best.leg, best.offset_m, o.leg, o.offset_m)]
        weights = [math.exp(-other.cost) for other in others]
        if (total := sum(weights)) <= _GOOD_ODDS:
            return (), ()
        places = [self._on(o.leg, o.offset_m + o.leg.direction * ahead_m) for o in others]
        return tuple(places), tuple([weight / (1.0 + total) for weight in weights])

    def _on(self, leg: Leg, offset_m: float) -> Place:
        track = self._tracks[leg.track]
        if not 0.0 <= offset_m <= track.length_m:
            offset_m = 0.0 if offset_m < 0 else track.length_m
        return Place(track.id, offset_m, leg.direction)


def off_track(fix: Fix, speed: Speed, beside_line: bool = False) -> Location:
    return Location(
        Quality.OFF_TRACK,
        fix.lat,
        fix.lon,
        speed_mps=speed[0],
        time_s=fix.time_s,
        speed_sd_mps=speed[1],
        beside_line=beside_line,
    )
