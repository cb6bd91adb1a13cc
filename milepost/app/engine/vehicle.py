"""All that the centre remembers of one vehicle."""

from itertools import pairwise
from statistics import median_high

from msgspec import Struct
from msgspec.structs import replace

from milepost.app.engine.findings import Gap, Position
from milepost.app.engine.messages import Fix
from milepost.app.engine.plain_fields import plain_fields
from milepost.app.engine.positioning.jumps import AgreeingFixes
from milepost.app.engine.positioning.location import STANDING_MPS as STANDING_MPS
from milepost.app.engine.positioning.location import Location
from milepost.app.engine.positioning.positioner import Tracking
from milepost.app.engine.positioning.tracking import STILL_MPS
from milepost.app.engine.rule_set import RuleSet
from milepost.app.engine.snapshot import SpeedSample
from milepost.track_profiles.track import Place

_REMEMBERED_TIMES = 8
_SPEED_SAMPLES = 40
_NO_FRACTION = 1.5 * 2.0**52
"""A float this large has no room for a fraction, so adding to it rounds to a whole number."""


@plain_fields
class Vehicle(Struct, array_like=True, gc=False):
    fix: Fix
    location: Location
    tracking: Tracking
    length_m: float
    interval_s: float | None = None
    """The usual time between its fixes; unknown until the second."""
    delay_s: float = 0.0
    """The usual age of its fixes when they arrive."""
    earlier_times_s: list[float] = []
    limit_mps: float | None = None
    gap: Gap | None = None
    displaced: bool = False
    """Since its last fix, it has been shown not to stand where it was seen."""
    running_on: Location | None = None
    """Where it should be by now, while it is silent in a tunnel and not yet overdue."""
    left_track: Location | None = None
    """Its last place, while its fixes are on no track. It is the receiver that may have strayed."""
    coupled_to: str = ""
    """The car in front of it, if both are of one train."""
    behind_unseen: str = ""
    """A silent or slowly reporting vehicle that is somewhere ahead, at an unknown gap."""
    renamed_to: str = ""
    """A new vehicle that has appeared in its place since its last fix."""
    namesakes: tuple[str, ...] = ()
    """The names given to other vehicles that report under this one's name."""
    stranger: AgreeingFixes | None = None
    """Fixes under its name from a place where it is not."""
    refusal: str = ""
    """Why its latest fix was refused, if it was."""
    reversals: int = 0
    reversed_at_m: float = 0.0
    """How far it had travelled at its last reversal."""
    limits_changed: tuple[float, float] | None = None
    """When the limits last changed without notice, and the speed that it could rightly have."""
    travelled_m: float = 0.0
    recent_speeds: tuple[SpeedSample, ...] = ()
    id: str = ""
    """A copy of `fix.vehicle`: rules read it too often for a property to be quick enough."""

    def __post_init__(self) -> None:
        self.id = self.fix.vehicle

    def move(self, fix: Fix, location: Location, now_s: float) -> None:
        elapsed_s = fix.time_s - self.fix.time_s
        usual_s = self.interval_s
        self.earlier_times_s.append(self.fix.time_s)
        del self.earlier_times_s[:-_REMEMBERED_TIMES]
        if usual_s is None or not 0.95 * usual_s < elapsed_s < 1.05 * usual_s:
            # A median, so that a tunnel or a few lost fixes do not make a slow feed of it.
            times_s = (*self.earlier_times_s, fix.time_s)
            self.interval_s = median_high([b - a for a, b in pairwise(times_s)])
        age_s = now_s - fix.time_s if now_s > fix.time_s else 0.0
        if age_s != self.delay_s:
            self.delay_s = _running_mean(self.delay_s, age_s)
        before_mps, speed_mps = self.location.speed_mps, location.speed_mps
        if speed_mps is not None and speed_mps > STILL_MPS:
            self.travelled_m += elapsed_s * (speed_mps + (before_mps or speed_mps)) / 2.0
        if location.place or location.beside_line:
            self.left_track = None
        elif self.location.place:
            self.left_track = replace(self.location, direction_known=False)
        self.fix, self.location, self.running_on = fix, location, None
        self.displaced, self.renamed_to, self.refusal = False, "", ""

    def position(self) -> Position:
        """To the centimetre: further digits are noise, and would double the size of a record."""
        fix, location, place, gap = self.fix, self.location, self.location.place, self.gap
        if gap:
            needed_m = gap.needed_m and _rounded(gap.needed_m, 100.0)
            gap = Gap(gap.ahead, _rounded(gap.gap_m, 100.0), needed_m, gap.approximate)
        return Position(
            time_s=fix.time_s,
            vehicle=fix.vehicle,
            quality=location.quality,
            lat=_rounded(location.lat, 1e7),
            lon=_rounded(location.lon, 1e7),
            place=place and Place(place.track, _rounded(place.offset_m, 100.0), place.direction),
            speed_mps=location.speed_mps and _rounded(location.speed_mps, 1000.0),
            limit_mps=self.limit_mps,
            gap=gap,
            route=fix.route,
            run=fix.run,
            wheel_diameter_m=fix.wheel_diameter_m,
        )

    def sample_speed(self) -> None:
        """Keeps a point for the speed chart: about every two seconds, and where it stops."""
        speed_mps, samples = self.location.speed_mps, self.recent_speeds
        if speed_mps is None:
            return
        if samples:
            sampled_m, sampled_mps, limit_mps = samples[-1]
            run_m = self.travelled_m - sampled_m
            near = run_m < 10.0 or run_m < 1.5 * speed_mps
            if near and -2.0 <= speed_mps - sampled_mps <= 2.0 and limit_mps == self.limit_mps:
                return
        sample = SpeedSample(round(self.travelled_m), _rounded(speed_mps, 16.0), self.limit_mps)
        self.recent_speeds = samples[1 - _SPEED_SAMPLES :] + (sample,)  # noqa: RUF005 (copies once)

    def stale(self, now_s: float, rules: RuleSet) -> bool:
        age_s, limits = now_s - self.fix.time_s, rules.staleness
        return age_s > limits.stale_s and age_s > limits.stale_intervals * (self.interval_s or 0.0)

    def sparse(self, rules: RuleSet) -> bool:
        """Whether its fixes are too far apart or too old for rules that count in seconds."""
        slowest_s = rules.separation.slowest_feed_s
        return self.delay_s > slowest_s or (self.interval_s or 0.0) > slowest_s


def _rounded(value: float, steps_a_unit: float) -> float:
    """As `round(value * steps) / steps`, without the slow way through an integer."""
    return (value * steps_a_unit + _NO_FRACTION - _NO_FRACTION) / steps_a_unit


def _running_mean(usual_s: float, latest_s: float) -> float:
    """A running mean in which one outage counts for little."""
    most_s = 3.0 * usual_s + 1.0
    return usual_s + 0.2 * ((latest_s if latest_s < most_s else most_s) - usual_s)
