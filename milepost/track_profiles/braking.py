"""The one braking curve, for pre-alerts, separation, charts and simulated drivers."""

import math

from msgspec import Struct

PRE_ALERT_RELEASE_M = 10.0
"""Without it, a driver on the braking curve would flicker in and out of the pre-alert."""


class Braking(Struct, frozen=True):
    rate_mps2: float
    reaction_s: float = 0.0

    def __post_init__(self) -> None:
        if not (self.rate_mps2 > 0 and self.reaction_s >= 0):
            raise ValueError("braking needs a rate above 0 and a reaction time of 0 or more")

    def distance_m(self, speed_mps: float, target_mps: float = 0.0) -> float:
        """From seeing the need to slow down to running at the target speed."""
        if speed_mps <= target_mps:
            return 0.0
        slowing_m = (speed_mps * speed_mps - target_mps * target_mps) / (2 * self.rate_mps2)
        return self.reaction_s * speed_mps + slowing_m

    def speed_mps(self, distance_m: float, target_mps: float = 0.0) -> float:
        """The highest speed from which the target speed can be reached within a distance."""
        lag_mps = self.rate_mps2 * self.reaction_s
        square = lag_mps**2 + target_mps**2 + 2 * self.rate_mps2 * max(distance_m, 0.0)
        return max(target_mps, math.sqrt(square) - lag_mps)
