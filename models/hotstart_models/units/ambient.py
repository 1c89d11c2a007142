"""Capacity and efficiency that follow the ambient temperature."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import Field

from hotstart_models.core.spec import Number, Spec, Varying

#: The flows that a change of efficiency scales, while the outputs stay as they are.
INPUTS = ("fuel_mwh", "power_use_mw", "steam_use_mw", "co2_t")


class AmbientPoint(Spec):
    """How the unit does at one temperature."""

    at_c: Number = Field(description="The temperature, in degrees Celsius.")
    capacity: Number = Field(1.0, ge=0, le=1, description="Share of its maximum output that is left.")
    efficiency: Number = Field(1.0, ge=0.01, le=100, description="Its efficiency over the stated one.")


class AmbientSpec(Spec):
    """A correction curve. It is linear between its points, and flat beyond them."""

    temperature_c: Varying = Field(description="The ambient temperature, in degrees Celsius.")
    points: tuple[AmbientPoint, ...] = Field(
        min_length=2, max_length=100, description="The curve, from the coldest point to the warmest."
    )

    def problems(self) -> Iterator[tuple[str, str]]:
        temperatures = [point.at_c for point in self.points]
        if temperatures != sorted(set(temperatures)):
            yield "points", "at_c must rise from each point to the next"

    def share(self, quantity: str, temperature_c: Any) -> Any:
        """`capacity` or `efficiency` at a temperature."""
        shares = [getattr(point, quantity) for point in self.points]
        return np.interp(temperature_c, [point.at_c for point in self.points], shares)

    @property
    def efficiencies(self) -> list[float]:
        return [point.efficiency for point in self.points]
