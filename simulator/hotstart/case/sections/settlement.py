"""The settlement keys of a case."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import Field

from hotstart.case.problems import suggestion
from hotstart.case.section import Section
from hotstart.errors import InputError
from hotstart.settlement.calendar import settlement_periods
from hotstart_models.component import Component
from hotstart_models.markets.demand import Demand
from hotstart_models.setting import Array, Setting
from hotstart_models.settlement.component import Settlement
from hotstart_models.settlement.following import Following
from hotstart_models.settlement.spec import POLICIES, SettlementSpec
from hotstart_models.settlement.weighing import Weighing
from hotstart_models.spec import Spec, format_minutes
from hotstart_models.units.base import Unit

if TYPE_CHECKING:
    from hotstart.case.case import Case
    from hotstart.case.schema import CaseSpec


class SettlementKeys(Spec):
    """The top-level keys of this topic."""

    settlement: SettlementSpec | None = Field(
        None, description="Day-ahead schedules, and penalties for deviating from them."
    )


class SettlementSection(Section):
    rank = 30

    def problems(self, spec: "CaseSpec") -> Iterator[str]:
        if (keys := spec.settlement) is None:
            return
        if isinstance(name := keys.schedule, str) and (name in POLICIES) == (name in spec.series):
            known = [*POLICIES, *spec.series]
            yield f"settlement.schedule: {name!r} is " + (
                "both a policy and a series; rename the series"
                if name in POLICIES
                else f"neither a policy nor a series{suggestion(name, known) or '; known: ' + ', '.join(known[:20])}"
            )
        if keys.period % spec.time.step:
            period, step = format_minutes(keys.period), format_minutes(spec.time.step)
            yield f"settlement.period: {period} is not a whole number of steps of {step}"
        if keys.mode == "weigh" and spec.objective != "cost":
            yield "settlement.mode: weigh needs objective: cost, since a penalty is money"
        if keys.target_mw is not None and (spec.market or getattr(spec.demand, "power_mw", None) is not None):
            yield "settlement.target_mw: policies go by the market or the power demand, so leave this out"
        if keys.target_mw is not None and keys.mode == "weigh":
            yield "settlement.target_mw: needs mode: follow"

    def load_data(self, case: "Case", base_dir: Path) -> Mapping[str, Array]:
        keys = case.spec.settlement
        for price in keys.penalties if keys and keys.mode == "weigh" else ():
            if isinstance(price, str) and (values := case.series[price]).min() < 0:
                raise InputError(
                    f"settlement.mode: weigh needs penalties of zero or more, but the series {price} is "
                    f"{values.min():g} at {case.grid.stamp(int(values.argmin()))}"
                )
        return {}

    def components(self, case: "Case", setting: Setting, before: Sequence[Component]) -> Sequence[Component]:
        if (keys := case.spec.settlement) is None:
            return ()
        has_market = case.spec.market is not None
        has_load = any(isinstance(part, Demand) and "power" in part.loads for part in before)
        kind = Settlement if has_load and not has_market else Following if keys.mode == "follow" else Weighing
        units = [part for part in before if isinstance(part, Unit)]
        periods = settlement_periods(case.grid, keys.period)
        return [kind(keys, setting, periods, units, takes_output=not (has_market or has_load))]


SECTION = SettlementSection()
