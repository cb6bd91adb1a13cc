"""How large a receiver's error is and how fast it drifts, learnt from its own fixes."""

import math

from msgspec import Struct

_DRIFT_S = 9.5
"""GNSS error keeps a correlation of about 0.9 over a second."""
_LEAST_CORRELATION = 0.4
"""An error of the map stays, however far apart the fixes are."""
_USUAL_M2 = 2.5**2
_LEAST_M2 = 0.8**2
"""No map is better than this, whatever the receiver."""
_MEMORY_FIXES = 40
_ENOUGH_SATELLITES = 7


def _decorrelation(elapsed_s: float) -> float:
    return (1 - _LEAST_CORRELATION) * -math.expm1(-elapsed_s / _DRIFT_S / (1 - _LEAST_CORRELATION))


class Noise(Struct, array_like=True, gc=False):
    fixes: int = 0
    spread_m2: float = 0.0
    """The mean square distance from the track."""
    drift_m2: float = _USUAL_M2
    """The variance that the changes of that distance imply, were they the usual drift."""

    @property
    def largest_m(self) -> float:
        """The most by which a fix can be in error; nothing, if fixes are exact."""
        return 3 * math.sqrt(min(self.spread_m2, self.drift_m2))

    def expect(self, elapsed_s: float, satellites: int | None) -> tuple[float, float]:
        """The next error's variance on each axis, and its correlation with the last."""
        spread_m2 = self.spread_m2 + _USUAL_M2 / (1 + self.fixes / 4) ** 2
        variance_m2 = max(_LEAST_M2, spread_m2, min(self.drift_m2, 3 * spread_m2))
        # Changes too large for the spread show an error that jitters rather than drifts.
        jitter = max(1.0, self.drift_m2 / variance_m2)
        if satellites is not None and 0 < satellites < _ENOUGH_SATELLITES:
            variance_m2 *= (_ENOUGH_SATELLITES / satellites) ** 2
        return variance_m2, max(0.0, 1 - jitter * _decorrelation(elapsed_s))

    def learn(self, aside_m: float, change_m: float, elapsed_s: float) -> None:
        fixes = self.fixes = min(self.fixes + 1, 1000)
        memory = min(fixes, _MEMORY_FIXES)
        drift_m2 = change_m * change_m / (2 * _decorrelation(elapsed_s) + 1e-6)
        # Capped, so that one wild fix does not blunt the next minute.
        drift_m2 = min(drift_m2, 9 * (self.drift_m2 + _LEAST_M2))
        self.drift_m2 += (drift_m2 - self.drift_m2) / (memory + 2)
        self.spread_m2 += (aside_m * aside_m - self.spread_m2) / memory
