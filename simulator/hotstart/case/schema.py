"""Every key of a case file."""

import operator
from collections import Counter
from collections.abc import Iterator
from functools import reduce
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, SerializeAsAny, WrapValidator, model_validator

from hotstart.case.extensions.keys import or_users, with_stand_ins
from hotstart.case.keys.continuation import ContinuationKeys
from hotstart.case.keys.networks import NetworkKeys
from hotstart.case.keys.quantities import QuantityKeys
from hotstart.case.keys.recorded import RecordedKeys
from hotstart.case.keys.reserves import ReserveKeys
from hotstart.case.keys.scenarios import ScenarioKeys
from hotstart.case.keys.settlement import SettlementKeys
from hotstart.case.keys.time import HorizonSpec, SolverSpec, TimeSpec
from hotstart.case.keys.trading import TradingKeys
from hotstart.case.keys.uncertainty import UncertaintyKeys
from hotstart.io.series.spec import SeriesSpec
from hotstart_models.core.fuel import FuelSpec
from hotstart_models.core.spec import Spec, Varying
from hotstart_models.limits.user_rule import Rule
from hotstart_models.markets.demand import DemandSpec
from hotstart_models.markets.spot import MarketSpec
from hotstart_models.units.base import MAX_UNITS, UnitSpec
from hotstart_models.units.kinds import unit_specs

if TYPE_CHECKING:
    AnyUnit = UnitSpec
else:
    _BuiltIn = Annotated[reduce(operator.or_, unit_specs().values()), Field(discriminator="kind")]
    AnyUnit = Annotated[_BuiltIn, WrapValidator(or_users(UnitSpec)), SerializeAsAny()]
AnyRule = Annotated[SerializeAsAny[Rule], WrapValidator(or_users(Rule))]

Name = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]+$")]


class CoreKeys(Spec):
    format: Literal[1] = Field(1, description="Version of the case format.")
    name: Name = Field("case", description="Shown in summaries; default the file's name.")
    time: TimeSpec = Field(description="The simulated period.")
    horizon: HorizonSpec = Field(default_factory=HorizonSpec, description="The receding horizon.")
    objective: Literal["cost", "emissions"] = Field(
        "cost", description="Least cost net of revenue, or least CO2."
    )
    solver: SolverSpec = Field(default_factory=SolverSpec, description="How each window is solved.")
    approximation: Literal["no_start_phases", "plant_priority_list"] | None = Field(
        None, description="A simpler model of the thermal units; default the full one."
    )
    series: dict[Name, SeriesSpec] = Field(
        default_factory=dict, max_length=5000, description="Series by name."
    )
    demand: DemandSpec | None = Field(None, description="Power and heat to supply.")
    market: MarketSpec | None = Field(None, description="The spot market.")
    fuels: dict[Name, FuelSpec] = Field(default_factory=dict, description="Fuels by name.")
    co2_price_per_t: Varying = Field(0.0, description="Price of a tonne of CO2.")
    units: dict[Name, AnyUnit] = Field(description="Units by name.")
    rules: dict[Name, AnyRule] = Field(
        default_factory=dict,
        max_length=200,
        description="Constraints and costs of your own registered kinds.",
    )
    extensions: dict[str, str] = Field(
        default_factory=dict,
        description="Written on loading: a digest of the code of each of your own kinds.",
    )


class CaseSpec(
    RecordedKeys,
    ContinuationKeys,
    ReserveKeys,
    QuantityKeys,
    ScenarioKeys,
    UncertaintyKeys,
    NetworkKeys,
    SettlementKeys,
    TradingKeys,
    CoreKeys,
):
    """A case file."""

    @model_validator(mode="before")
    @classmethod
    def _open_without_users_code(cls, raw: Any) -> Any:
        return with_stand_ins(raw)

    def problems(self) -> Iterator[tuple[str, str]]:
        if (total := sum(unit.count for unit in self.units.values())) > MAX_UNITS:
            yield "units", f"has {total:,} units; the limit is {MAX_UNITS:,}"
            return
        names = Counter(m for name, unit in self.units.items() for m in {name, *unit.member_names(name)})
        for name in (name for name, times in names.items() if times > 1):
            yield f"units.{name}", "is also the name of a copy of another unit"
