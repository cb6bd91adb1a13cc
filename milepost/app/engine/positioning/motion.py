"""A Kalman filter on a vehicle's place, speed and acceleration, and on its receiver's drift.

All four are measured along the track, the way that the vehicle faces. The algebra is written out,
because numpy takes ten times as long over matrices this small.
"""

import math
from functools import lru_cache

from msgspec import Struct

from milepost.app.engine.plain_fields import plain_fields

LONGEST_STEP_S = 6.0
"""Between fixes further apart than this, a vehicle can change its speed altogether."""
REPORTED_SPEED_SD_MPS = 0.25
JITTER_M2 = 0.05

_JERK_M2_PER_S5 = 0.25
_ACCELERATION_LASTS_S = 8.0
_ACCELERATION_M2_PER_S4 = 0.5
_UNKNOWN_SPEED_M2_PER_S2 = 100.0**2
_MISFIT_SIGMAS = 4.5
_LEAP_SIGMAS = 2.0
_MISFIT_M = 10.0
_MISFIT_MPS = 3.0
"""An emergency stop is far outside the filter's expectations, and must still be followed."""


@lru_cache(maxsize=256)
def _transition(step_s: float) -> tuple[float, ...]:
    """How an acceleration fades and adds up over a step, and the covariance that jerks add."""
    kept = math.exp(-step_s / _ACCELERATION_LASTS_S)
    to_speed_s = _ACCELERATION_LASTS_S * (1.0 - kept)
    to_place_s2 = _ACCELERATION_LASTS_S * (step_s - to_speed_s)
    powers = ((5, 20), (4, 8), (3, 6), (3, 3), (2, 2), (1, 1))
    added = (_JERK_M2_PER_S5 * step_s**power / divisor for power, divisor in powers)
    return kept, to_speed_s, to_place_s2, *added


@plain_fields
class MotionFilter(Struct, array_like=True, gc=False):
    place_m: float = 0.0
    """Counted from the last fix observed."""
    speed_mps: float = 0.0
    acceleration_mps2: float = 0.0
    drift_m: float = 0.0
    """How far the fixes lie ahead of the vehicle."""
    covariance: tuple[float, ...] = (0.0,) * 10
    """The upper triangle, row by row, of p(lace), v(elocity), a(cceleration) and d(rift)."""
    steps: int = 0
    """How many steps between fixes have borne the speed out since it started afresh."""

    @property
    def place_sd_m(self) -> float:
        return math.sqrt(abs(self.covariance[0]))

    @property
    def speed_sd_mps(self) -> float:
        return math.sqrt(abs(self.covariance[4]))

    def restart(self, error_m2: float, speed_mps: float | None) -> None:
        """Starts afresh at the latest fix."""
        self.place_m = self.acceleration_mps2 = self.drift_m = 0.0
        self.speed_mps, self.steps = speed_mps or 0.0, 0
        vv = _UNKNOWN_SPEED_M2_PER_S2 if speed_mps is None else REPORTED_SPEED_SD_MPS**2
        pp, aa = error_m2 + JITTER_M2, _ACCELERATION_M2_PER_S4
        self.covariance = (pp, 0.0, 0.0, -error_m2, vv, 0.0, 0.0, aa, 0.0, error_m2)

    def reverse(self) -> None:
        self.place_m, self.drift_m = -self.place_m, -self.drift_m
        self.speed_mps, self.acceleration_mps2 = -self.speed_mps, -self.acceleration_mps2

    def predict(self, step_s: float, correlation: float, fresh_m2: float) -> None:
        """The drift keeps a correlation with what it was, and gains a fresh variance."""
        kept, to_v, to_p, qpp, qpv, qpa, qvv, qva, qaa = _transition(step_s)
        pp, pv, pa, pd, vv, va, vd, aa, ad, dd = self.covariance
        acceleration_mps2 = self.acceleration_mps2
        self.place_m += step_s * self.speed_mps + to_p * acceleration_mps2
        self.speed_mps += to_v * acceleration_mps2
        self.acceleration_mps2 = kept * acceleration_mps2
        self.drift_m *= correlation
        new_p_v, new_p_a = pv + step_s * vv + to_p * va, pa + step_s * va + to_p * aa
        new_v_a = va + to_v * aa
        self.covariance = (
            pp + step_s * (pv + new_p_v) + to_p * (pa + new_p_a) + qpp,
            new_p_v + to_v * new_p_a + qpv,
            kept * new_p_a + qpa,
            correlation * (pd + step_s * vd + to_p * ad),
            vv + to_v * (va + new_v_a) + qvv,
            kept * new_v_a + qva,
            correlation * (vd + to_v * ad),
            kept * kept * aa + qaa,
            correlation * kept * ad,
            correlation * correlation * dd + fresh_m2,
        )

    def expected_step(self) -> tuple[float, float]:
        """How far the next fix should lie from the last, and the variance of that."""
        covariance = self.covariance
        variance_m2 = covariance[0] + 2.0 * covariance[3] + covariance[9] + JITTER_M2
        return self.place_m + self.drift_m, variance_m2

    def observe_speed(self, speed_mps: float) -> bool:
        """False, with nothing learnt, if the speed does not fit."""
        _, pv, _, _, vv, va, vd, _, _, _ = self.covariance
        misfit, variance = speed_mps - self.speed_mps, vv + REPORTED_SPEED_SD_MPS**2
        if abs(misfit) > _MISFIT_MPS and misfit * misfit > _MISFIT_SIGMAS**2 * variance:
            return False
        self._correct(misfit, variance, pv, vv, va, vd)
        return True

    def observe_step(self, step_m: float) -> bool:
        """Takes the distance from the last fix to this one. False if it does not fit."""
        pp, pv, pa, pd, _, _, vd, _, ad, dd = self.covariance
        misfit, variance = step_m - self.place_m - self.drift_m, pp + 2.0 * pd + dd + JITTER_M2
        if (excess := misfit * misfit / _LEAP_SIGMAS**2 - variance) > 0.0:
            if abs(misfit) > _MISFIT_M and misfit * misfit > _MISFIT_SIGMAS**2 * variance:
                return False
            # The receiver's error has leapt, which says little about the vehicle.
            dd, variance = dd + excess, variance + excess
            self.covariance = (*self.covariance[:9], dd)
        self._correct(misfit, variance, pp + pd, pv + vd, pa + ad, pd + dd)
        self.place_m -= step_m
        self.steps += 1
        return True

    def rest(self, step_m: float) -> None:
        """Takes the step of a vehicle that is known not to have moved."""
        self.place_m, self.drift_m = self.place_m - step_m, self.drift_m + step_m
        self.speed_mps = self.acceleration_mps2 = 0.0
        self.steps += 1

    def _correct(
        self, misfit: float, variance: float, p: float, v: float, a: float, d: float
    ) -> None:
        """The last four are each state's covariance with what was measured."""
        pp, pv, pa, pd, vv, va, vd, aa, ad, dd = self.covariance
        gain_p, gain_v, gain_a, gain_d = p / variance, v / variance, a / variance, d / variance
        self.place_m += gain_p * misfit
        self.speed_mps += gain_v * misfit
        self.acceleration_mps2 += gain_a * misfit
        self.drift_m += gain_d * misfit
        self.covariance = (
            pp - gain_p * p,
            pv - gain_p * v,
            pa - gain_p * a,
            pd - gain_p * d,
            vv - gain_v * v,
            va - gain_v * a,
            vd - gain_v * d,
            aa - gain_a * a,
            ad - gain_a * d,
            dd - gain_d * d,
        )
