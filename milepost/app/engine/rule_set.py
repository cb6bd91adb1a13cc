"""The numbers that the rules use. The fields are the keys of a rule file; features add sections."""

from functools import cached_property
from typing import Annotated

from msgspec import Meta, Struct

from milepost.app.engine.feature_part import FeaturePart, PartT
from milepost.track_profiles.braking import Braking
from milepost.units import Units

Positive = Annotated[float, Meta(gt=0, le=1_000_000)]
NotNegative = Annotated[float, Meta(ge=0, le=1_000_000)]


class RuleSection(Struct, FeaturePart, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """One table of a rule file."""


class VehicleRules(RuleSection, frozen=True, kw_only=True):
    length_m: Positive
    braking_mps2: Positive
    reaction_s: NotNegative
    emergency_braking_mps2: Positive


class SeparationBands(RuleSection, frozen=True, kw_only=True):
    prompt_m: Positive
    alarm_m: Positive
    warning_m: Positive


class SeparationRules(RuleSection, frozen=True, kw_only=True):
    reach_m: Positive
    carry_forward_s: NotNegative
    clear_margin_m: NotNegative
    clear_delay_s: NotNegative
    slowest_feed_s: Positive
    bands: SeparationBands | None = None


class StalenessRules(RuleSection, frozen=True, kw_only=True):
    stale_s: Positive
    stale_intervals: Positive
    lost_s: Positive
    lost_intervals: Positive
    forget_s: Positive
    future_s: Positive


class RuleSet(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, dict=True):
    format: int
    name: str
    vehicle: VehicleRules
    separation: SeparationRules
    staleness: StalenessRules
    units: Units = Units.METRIC
    """In which alarm texts, the window and reports give speeds and distances."""
    time_zone: str = ""
    """The railway's, such as Europe/Brussels; empty if none was given."""

    def section(self, kind: type[PartT]) -> PartT:
        """A feature's section."""
        section: PartT = getattr(self, kind.key)
        return section

    @cached_property
    def braking(self) -> Braking:
        return Braking(self.vehicle.braking_mps2, self.vehicle.reaction_s)

    @cached_property
    def emergency_braking(self) -> Braking:
        return Braking(self.vehicle.emergency_braking_mps2)

    def needed_gap_m(self, speed_mps: float, ahead_mps: float) -> float:
        """Enough to stop behind a vehicle that brakes as hard as it can."""
        gap_m = self.braking.distance_m(speed_mps) - self.emergency_braking.distance_m(ahead_mps)
        return gap_m if gap_m > 0.0 else 0.0
