"""The keys of a generated series."""

from typing import Literal, Self

from pydantic import Field, model_validator

from hotstart_models.core.spec import Number, Spec


class SyntheticSpec(Spec):
    """A generated series. Swings and noise are fractions of the mean, or degrees for a temperature."""

    shape: Literal["load", "price", "heat", "temperature"] = Field(description="What the series resembles.")
    seed: int = Field(1, ge=0, lt=2**63, description="Series with the same seed share their weather.")
    mean: Number = Field(description="The long-run mean, before price spikes and negative hours.")
    daily_swing: float | None = Field(
        None, ge=0, le=100, description="Half the range of a day. Default: typical of the shape."
    )
    weekend_drop: float | None = Field(
        None, ge=-1, le=1, description="How far a Sunday lies below a working day. Default: typical."
    )
    seasonal_swing: float | None = Field(
        None,
        ge=-100,
        le=100,
        description="Half the range of a year, with a northern winter; negative turns the seasons round.",
    )
    noise: float | None = Field(
        None, ge=0, le=100, description="Standard deviation of the autocorrelated noise. Default: typical."
    )
    spikes_per_year: float = Field(12, ge=0, le=365, description="Prices only: days with a price spike.")
    negative_days_per_year: float = Field(
        8, ge=0, le=365, description="Prices only: days with a few hours of negative prices."
    )
    min: Number | None = Field(None, description="Lower values are raised to this.")
    max: Number | None = Field(None, description="Higher values are cut to this.")

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max")
        return self
