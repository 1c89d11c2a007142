"""The keys shared by units that are started, ramped and stopped."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from pydantic import Field

from hotstart_models.commitment.ramps import Ramps
from hotstart_models.commitment.spec import CommitmentSpec
from hotstart_models.core.setting import Setting
from hotstart_models.core.spec import NonNegative, Positive, Varying
from hotstart_models.units.base import UnitSpec


class CommittedSpec(CommitmentSpec, UnitSpec):
    """Ramps, limits and trajectories apply to the unit's main output."""

    fuel: str | None = Field(None, description="The name of its fuel.")
    cost_per_mwh: Varying = Field(0.0, description="Direct cost of a MWh of output.")
    cost_per_h: Varying = Field(0.0, description="Direct cost of an hour online.")
    availability: Varying = Field(
        1.0, description="Share of its maximum, 0 to 1, known ahead. Below its minimum it is offline."
    )
    must_run: bool = Field(
        False, description="Runs whenever it can and starts as soon as it may; online at first by default."
    )
    ramp_mw_per_h: Positive | None = Field(None, description="Most change between two dispatchable steps.")
    ramp_up_mw_per_h: Positive | None = Field(None, description="The same, upwards only.")
    ramp_down_mw_per_h: Positive | None = Field(None, description="The same, downwards only.")
    start_limit_mw: NonNegative | None = Field(None, description="Most in the first dispatchable step.")
    stop_limit_mw: NonNegative | None = Field(None, description="Most in the last dispatchable step.")

    #: The flow that is its main output.
    output_flow: ClassVar[str] = "power_mw"

    @abstractmethod
    def output_range_mw(self) -> tuple[float, float]:
        """The least and the most of the main output while dispatchable."""

    def ramps(self, setting: Setting) -> Ramps:
        return Ramps.of(
            *self.output_range_mw(),
            setting.step_h,
            self.ramp_up_mw_per_h or self.ramp_mw_per_h,
            self.ramp_down_mw_per_h or self.ramp_mw_per_h,
            self.start_limit_mw,
            self.stop_limit_mw,
        )

    def can_share_counts(self, setting: Setting) -> bool:
        return not self.ramps(setting).can_bind

    def steady(self, setting: Setting) -> UnitSpec:
        links = [key for key in type(self).model_fields if "ramp_" in key or key.endswith("_limit_mw")]
        return self.model_copy(update=dict.fromkeys(links) | dict(CommitmentSpec()))

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from super().problems()
        low, high = self.output_range_mw()
        if self.ramp_mw_per_h and (self.ramp_up_mw_per_h or self.ramp_down_mw_per_h):
            yield "ramp_mw_per_h", "give either this or ramp_up_mw_per_h and ramp_down_mw_per_h"
        for key in ("start_limit_mw", "stop_limit_mw"):
            if (limit := getattr(self, key)) is not None and limit < low:
                yield key, f"{limit:g} is below the minimum output of {low:g} MW"
        if len(self.initial) not in (0, 1, self.count):
            yield "initial", f"has {len(self.initial)} entries, but count is {self.count}"
        for initial in self.initial:
            if initial.is_online and initial.mw is not None and not low <= initial.mw <= high:
                yield "initial.mw", f"{initial.mw:g} is outside the unit's range of {low:g} to {high:g} MW"
        profiles = {f"starts.{name}": start.profile_mw for name, start in self.starts.items()}
        for key, profile in {**profiles, "stop": self.stop.profile_mw}.items():
            if max(profile or [0]) > high:
                yield f"{key}.profile_mw", f"goes above the maximum output of {high:g} MW"

    def series_problems(self, setting: Setting) -> Iterator[tuple[str, str]]:
        share = setting.actual(self.availability)
        if share.min() < 0 or share.max() > 1:
            yield (
                "availability",
                f"must be a share from 0 to 1, but runs from {share.min():g} to {share.max():g}",
            )
