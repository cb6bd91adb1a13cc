"""Every number that the rules use. The fields are the keys of a rule file."""

from functools import cached_property
from typing import Annotated

from msgspec import Meta, Struct

from milepost.track_profiles.braking import Braking

Positive = Annotated[float, Meta(gt=0, le=1_000_000)]
NotNegative = Annotated[float, Meta(ge=0, le=1_000_000)]


class Section(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass


class VehicleRules(Section, frozen=True, kw_only=True):
    length_m: Positive
    braking_mps2: Positive
    reaction_s: NotNegative
    emergency_braking_mps2: Positive


class OverspeedRules(Section, frozen=True, kw_only=True):
    tolerance_kmh: NotNegative
    delay_s: NotNegative


class Bands(Section, frozen=True, kw_only=True):
    prompt_m: Positive
    alarm_m: Positive
    warning_m: Positive


class SeparationRules(Section, frozen=True, kw_only=True):
    reach_m: Positive
    carry_forward_s: NotNegative
    clear_margin_m: NotNegative
    clear_delay_s: NotNegative
    slowest_feed_s: Positive
    bands: Bands | None = None


class HeadOnRules(Section, frozen=True, kw_only=True):
    margin_m: NotNegative
    within_m: NotNegative
    good_for_s: NotNegative
    delay_s: NotNegative


class StalenessRules(Section, frozen=True, kw_only=True):
    stale_s: Positive
    stale_intervals: Positive
    lost_s: Positive
    lost_intervals: Positive
    forget_s: Positive
    future_s: Positive


class DeploymentRules(Section, frozen=True, kw_only=True):
    second_approval: bool = False
    timeout_s: Annotated[float, Meta(ge=20, le=1_000_000)] = 60.0


class OnboardRules(Section, frozen=True, kw_only=True):
    pulses_per_turn: Positive = 110
    new_wheel_m: Positive = 0.72
    reference_m: Positive = 1.0
    mark_radius_m: Positive = 3.0
    slip_mps2: Positive = 3.0
    turnout_kmh: Positive = 15.0
    turnout_tag_m: Positive = 16.0
    request_loop_m: Positive = 18.0


class WorkerRules(Section, frozen=True, kw_only=True):
    caution_m: Positive
    alarm_m: Positive
    passed_m: NotNegative
    warning_s: NotNegative
    silent_s: Positive
    describer_s: Positive
    all_is_well_s: Positive


class CrossingRules(Section, frozen=True, kw_only=True):
    least_warning_s: NotNegative
    booms_s: NotNegative
    longest_closure_s: Positive
    least_opening_s: NotNegative
    limit_kmh: Positive


class RuleSet(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, dict=True):
    format: int
    name: str
    vehicle: VehicleRules
    overspeed: OverspeedRules
    separation: SeparationRules
    head_on: HeadOnRules
    staleness: StalenessRules
    worker: WorkerRules
    crossing: CrossingRules
    deployment: DeploymentRules = DeploymentRules()
    onboard: OnboardRules = OnboardRules()

    @cached_property
    def braking(self) -> Braking:
        return Braking(self.vehicle.braking_mps2, self.vehicle.reaction_s)

    @cached_property
    def emergency_braking(self) -> Braking:
        return Braking(self.vehicle.emergency_braking_mps2)

    def needed_gap_m(self, speed_mps: float, ahead_mps: float) -> float:
        """Enough to stop behind a vehicle that brakes as hard as it can."""
        stopping_m = self.braking.distance_m(speed_mps)
        return max(0.0, stopping_m - self.emergency_braking.distance_m(ahead_mps))
