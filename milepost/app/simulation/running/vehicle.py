"""What a vehicle can do, whoever drives it."""

from dataclasses import dataclass

STEP_S = 1.0


@dataclass(frozen=True, slots=True, kw_only=True)
class VehicleType:
    length_m: float
    top_speed_mps: float
    acceleration_mps2: float
    power_w_per_kg: float
    service_braking_mps2: float

    def next_speed_mps(self, speed_mps: float, wanted_mps: float) -> float:
        """As near to the wanted speed as motors and brakes get in one step."""
        pull_mps2 = min(self.acceleration_mps2, self.power_w_per_kg / max(speed_mps, 1.0))
        fastest_mps = min(speed_mps + pull_mps2 * STEP_S, self.top_speed_mps)
        slowest_mps = max(speed_mps - self.service_braking_mps2 * STEP_S, 0.0)
        return max(slowest_mps, min(wanted_mps, fastest_mps))
