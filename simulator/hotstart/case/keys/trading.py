"""The keys for contracts, reserve, allowances, payments, limits and their guidance."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from hotstart_models.commitment.spec import as_list
from hotstart_models.core.spec import NonNegative, Positive, Spec
from hotstart_models.limits.payment_spec import PaymentSpec
from hotstart_models.limits.spec import GuidanceSpec, LimitSpec
from hotstart_models.markets.allowances import AllowanceSpec
from hotstart_models.markets.contracts import ContractSpec
from hotstart_models.markets.reserve import ReserveSpec

_Name = Annotated[str, Field(pattern=r"^[^\x00-\x1f\x7f]{1,200}$")]


class ReferenceBoilerSpec(Spec):
    """The boiler that would have made the heat of CHP units, for the second emission factor."""

    efficiency: Positive = Field(0.9, le=1.25, description="Heat over fuel.")
    co2_t_per_mwh: NonNegative = Field(0.202, description="CO2 from a MWh of its fuel; default natural gas.")


class TradingKeys(Spec):
    """The top-level keys of this topic."""

    contracts: dict[_Name, ContractSpec] = Field(
        default_factory=dict, max_length=100, description="Power purchase agreements by name."
    )
    reserve: ReserveSpec | None = Field(None, description="Spinning reserve to hold or to sell.")
    allowances: AllowanceSpec | None = Field(None, description="Free CO2 allowances.")
    limits: Annotated[tuple[LimitSpec, ...], BeforeValidator(as_list)] = Field(
        (), max_length=200, description="Maxima and minima on energy, fuel, emissions, starts and hours."
    )
    guidance: Annotated[
        GuidanceSpec, BeforeValidator(lambda value: {"enabled": value} if isinstance(value, bool) else value)
    ] = Field(default_factory=GuidanceSpec, description="How windows learn what lies beyond them.")
    reference_boiler: ReferenceBoilerSpec = Field(
        default_factory=ReferenceBoilerSpec, description="Credits CHP heat in gef_heat_credited_kg_per_kwh."
    )
    payments: dict[_Name, PaymentSpec] = Field(
        default_factory=dict, max_length=200, description="Tariffs, taxes, fixed costs and bonuses by name."
    )

    @property
    def limit_names(self) -> list[str]:
        return [limit.name or f"limit{i + 1}" for i, limit in enumerate(self.limits)]
