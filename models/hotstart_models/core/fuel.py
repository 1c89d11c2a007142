"""The keys of a fuel."""

from pydantic import Field

from hotstart_models.core.spec import Number, Spec, Varying


class FuelSpec(Spec):
    """A fuel that units may burn."""

    price_per_mwh: Varying = Field(0.0, description="Price of a MWh of fuel.")
    co2_t_per_mwh: Number = Field(
        0.0, description="CO2 from burning a MWh of fuel. Negative for a fuel that earns a credit."
    )
