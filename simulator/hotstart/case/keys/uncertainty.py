"""The keys for forecasts, outages and imbalance."""

from pydantic import Field

from hotstart.case.keys.forecasts import ForecastSpec, StochasticSpec
from hotstart.case.keys.outages import OutageSpec
from hotstart_models.core.spec import Spec
from hotstart_models.settlement.imbalance_spec import ImbalanceSpec


class UncertaintyKeys(Spec):
    """The top-level keys of this topic."""

    seed: int = Field(0, ge=0, lt=2**64, description="Forecast errors and outages are drawn from it.")
    forecasts: dict[str, ForecastSpec] = Field(
        default_factory=dict, description="By series name. A series without one is known from the start."
    )
    imbalance: ImbalanceSpec | None = Field(
        None, description="Settles the difference from the planned net sale; default at the spot price."
    )
    outages: dict[str, OutageSpec] = Field(
        default_factory=dict, description="By the name of a unit, a copy or a turbine."
    )
    stochastic: StochasticSpec | None = Field(None, description="One commitment for several scenarios.")
