"""Wind, sun or run-of-river: power between two limits that vary in time, with no commitment."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo
from pydantic import Field

from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.spec import Varying
from hotstart_models.core.window import Flows, Terms, Window, WindowInputs
from hotstart_models.units.base import UnitSpec
from hotstart_models.units.continuous import ContinuousUnit


class RenewableSpec(UnitSpec):
    """A source that can be curtailed down to `min_mw`. It offers no reserve."""

    kind: Literal["renewable"] = "renewable"
    min_mw: Varying = Field(0.0, description="Output that must be taken.")
    max_mw: Varying = Field(description="Output that is available.")
    cost_per_mwh: Varying = Field(0.0, description="Direct cost of a MWh of output.")

    def unit(self, name: str, members: Mapping[str, int], setting: Setting) -> "Renewable":
        return Renewable(name, members, self, setting)

    def can_share_counts(self, setting: Setting) -> bool:
        return True

    def series_problems(self, setting: Setting) -> Iterator[tuple[str, str]]:
        least_mw, most_mw = setting.actual(self.min_mw), setting.actual(self.max_mw)
        for key, values in (("min_mw", least_mw), ("max_mw", most_mw)):
            if values.min() < 0:
                yield key, f"must not be negative, but falls to {values.min():g}"
                return
        if (wrong := np.flatnonzero(least_mw > most_mw)).size:
            yield (
                "min_mw",
                f"{least_mw[wrong[0]]:g} is above max_mw, {most_mw[wrong[0]]:g}, in step {wrong[0]}",
            )


class Renewable(ContinuousUnit):
    spec: RenewableSpec

    def net_power_range_mw(self) -> tuple[float, float]:
        return 0.0, float(self.setting.actual(self.spec.max_mw).max()) * len(self.members)

    def net_power_bounds_mw(self, now: WindowInputs) -> tuple[float, Array]:
        return 0.0, self.capacity_mw(now)

    def _least_mw(self, now: WindowInputs) -> Any:
        return np.minimum(now.value(self.spec.min_mw) * len(self.members), self.capacity_mw(now))

    def flows_of(self, window: Window, block: Any, output_mw: Terms) -> Flows:
        """min_output:  output[t] >= min(min_mw[t], capacity[t])"""
        if self.spec.min_mw:
            least_mw = window.parameters(window.length, self._least_mw)
            block.min_output = pyo.Constraint(window.steps, rule=lambda _, t: output_mw[t] >= least_mw[t])
        capacity_mw = self.capacity_terms(window)
        return {"power_mw": output_mw, "curtailed_mw": [capacity_mw[t] - output_mw[t] for t in window.steps]}
