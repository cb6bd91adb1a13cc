"""How large a receiver's error is and how fast it drifts, learnt from its own fixes."""

import math

from msgspec import Struct

from milepost.app.engine.messages import Fix
from milepost.app.engine.plain_fields import plain_fields
from milepost.app.engine.positioning.motion import LONGEST_STEP_S

_DRIFT_S = 9.5
"""GNSS error usually keeps a correlation of about 0.9 over a second."""
_DRIFTING_SHARE = 0.6
"""The rest is the map's error, which stays however far apart the fixes are."""
_SLOWEST_PACE = 0.3
_USUAL_M2 = 2.5**2
_LEAST_M2 = 0.8**2
"""No map is better than this, whatever the receiver."""
_EXACT_M2 = 0.1**2
_STRAYED_M = 8.0
_HEADING_RAD2 = math.radians(4) ** 2
_LEAST_HEADING_RAD2 = math.radians(2) ** 2
_FIRST_FIXES = 10
_DRIFT_MEMORY_FIXES = 120
_SPREAD_MEMORY_S = 600.0
_SPREAD_SHOWN_S = 100.0
"""A shorter run of drifting errors says little about their size."""
_ENOUGH_SATELLITES = 7
_SD_PER_ACCURACY = 1 / 1.5
"""Phones state the radius that holds 68 % of fixes, which is 1.5 standard deviations."""
_SD_M_PER_HDOP = 1.5
_MOST_STATED_M = 100.0
_RECOVERY_S = 15.0
_CALM_SHARE = 0.1**2
_CALM_FIXES = 8
"""So many fixes in a row within a tenth of the learnt spread show that it no longer holds."""


def _decorrelation(elapsed_s: float) -> float:
    return -_DRIFTING_SHARE * math.expm1(-elapsed_s / (_DRIFT_S * _DRIFTING_SHARE))


@plain_fields
class ReceiverNoise(Struct, array_like=True, gc=False):
    fixes: int = 0
    watched_s: float = 0.0
    spread_m2: float = 0.0
    nearest_m2: float = 0.0
    """The mean square distances of the fixes from the likeliest track, and from the nearest."""
    drift_m2: float = _USUAL_M2
    """The variance that the changes of that distance imply, were they the usual drift."""
    variance_m2: float = _USUAL_M2
    """On each axis: what to expect, from the two above."""
    largest_m: float = 0.0
    """The most by which a fix can be in error; nothing, if fixes are exact."""
    heading_rad2: float = _HEADING_RAD2
    """The variance of its heading about the track's bearing."""
    stated_m: float = 0.0
    """The standard deviation that the fixes have lately claimed."""
    calm_fixes: int = 0

    def expect(self, elapsed_s: float, fix: Fix) -> tuple[float, float]:
        """A fix's error variance on each axis, and its correlation with the last error."""
        variance_m2 = self.variance_m2
        pace = (self.drift_m2 if self.drift_m2 > _LEAST_M2 else _LEAST_M2) / variance_m2
        if pace < _SLOWEST_PACE:
            pace = _SLOWEST_PACE
        # Changes too large for the spread show an error that jitters rather than drifts.
        lost = _decorrelation(elapsed_s) * pace if pace > 1.0 else _decorrelation(elapsed_s * pace)
        if fix.accuracy_m or fix.hdop:
            stated_m = (fix.accuracy_m or 0.0) * _SD_PER_ACCURACY or (
                fix.hdop or 0.0
            ) * _SD_M_PER_HDOP
            # A receiver calls its fixes good again some seconds before they have come right.
            kept_m = self.stated_m * math.exp(-elapsed_s / _RECOVERY_S)
            self.stated_m = max(kept_m, min(stated_m, _MOST_STATED_M))
            variance_m2 = max(variance_m2, self.stated_m**2)
        elif fix.satellites and fix.satellites < _ENOUGH_SATELLITES:
            variance_m2 *= (_ENOUGH_SATELLITES / fix.satellites) ** 2
        return variance_m2, 1.0 - lost if lost < 1.0 else 0.0

    def unproven(self) -> bool:
        """Whether it is an ordinary receiver, watched too briefly for its worst to be known."""
        return self.watched_s < _SPREAD_MEMORY_S / 2.0 and self.variance_m2 > _USUAL_M2 / 2.0

    def outlived(self, nearest_m: float) -> bool:
        """Counts a moving vehicle's fix, and says whether what was learnt came from a bad spell."""
        calm = nearest_m * nearest_m < _CALM_SHARE * self.nearest_m2
        self.calm_fixes = self.calm_fixes + 1 if calm else 0
        return self.calm_fixes >= _CALM_FIXES

    def learn_heading(self, sine: float) -> None:
        """Takes the sine of the angle between a heading and the track."""
        error_rad2 = min(sine * sine, 9.0 * self.heading_rad2) + _LEAST_HEADING_RAD2 / 2.0
        self.heading_rad2 += (error_rad2 - self.heading_rad2) / (self.fixes + 10)

    def learn(self, aside_m: float, nearest_m: float, change_m: float, elapsed_s: float) -> None:
        """Takes a fix's distances from the likeliest and the nearest track, and the change."""
        astray = aside_m > _STRAYED_M and aside_m * aside_m > 9.0 * self.variance_m2
        if astray and self.fixes > _FIRST_FIXES and elapsed_s <= LONGEST_STEP_S:
            return  # A spell in a tunnel must not blunt the minutes after it.
        if self.fixes < _DRIFT_MEMORY_FIXES:
            self.fixes += 1
        drift_m2 = change_m * change_m / (2.0 * _decorrelation(elapsed_s) + 1e-6)
        if drift_m2 > (most_m2 := 9.0 * (self.drift_m2 + _LEAST_M2)):
            drift_m2 = most_m2
        self.drift_m2 = drift_m2 = self.drift_m2 + (drift_m2 - self.drift_m2) / (self.fixes + 2)
        step_s = elapsed_s if elapsed_s < LONGEST_STEP_S else LONGEST_STEP_S
        watched_s = self.watched_s + step_s
        if watched_s < _SPREAD_MEMORY_S:
            self.watched_s = watched_s
        self.spread_m2 += (aside_m * aside_m - self.spread_m2) * step_s / watched_s
        self.nearest_m2 += (nearest_m * nearest_m - self.nearest_m2) * step_s / watched_s
        # Fixes that keep much nearer to another track show a wrong guess, not a poor receiver.
        spread_m2 = min(self.spread_m2, 4.0 * self.nearest_m2)
        self.largest_m = 3.0 * math.sqrt(min(spread_m2, 4.0 * drift_m2))
        if self.fixes > 2 and spread_m2 < _EXACT_M2:
            self.variance_m2 = _LEAST_M2
        else:
            shown = watched_s / (watched_s + _SPREAD_SHOWN_S)
            # A receiver counts as better than usual only when it is far better.
            guess_m2 = min(4.0 * spread_m2 + 3.0 * drift_m2, _USUAL_M2)
            guess_m2 = max(guess_m2, min(drift_m2, 4.0 * spread_m2))
            self.variance_m2 = max(_LEAST_M2, shown * spread_m2 + (1.0 - shown) * guess_m2)
