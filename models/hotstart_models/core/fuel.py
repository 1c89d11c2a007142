"""The keys of a fuel."""

from typing import Literal

from pydantic import Field

from hotstart_models.core.spec import Number, Spec, Varying

Basis = Literal["lower", "higher"]


class FuelSpec(Spec):
    """A fuel that units may burn."""

    price_per_mwh: Varying = Field(0.0, description="Price of a MWh of fuel, on `price_basis`.")
    co2_t_per_mwh: Number = Field(
        0.0, description="CO2 from burning a MWh of fuel, on `basis`. Negative if it earns a credit."
    )
    basis: Basis = Field(
        "lower", description="The heating value of the units' fuel figures, the CO2 factor and the results."
    )
    price_basis: Basis | None = Field(None, description="The heating value of the price; default `basis`.")
    hhv_over_lhv: Number = Field(
        1.108, ge=1, le=3, description="The higher heating value over the lower; default natural gas's."
    )

    def mwh_per_lower_mwh(self, basis: Basis) -> float:
        """What a MWh on the lower heating value counts as on a basis."""
        return self.hhv_over_lhv if basis == "higher" else 1.0

    @property
    def price_factor(self) -> float:
        """A MWh burnt costs `price_per_mwh` times this."""
        return self.mwh_per_lower_mwh(self.price_basis or self.basis) / self.mwh_per_lower_mwh(self.basis)
