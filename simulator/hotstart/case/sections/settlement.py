"""The settlement keys of a case."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from hotstart.case.calendar import settlement_periods
from hotstart.case.case import Case
from hotstart.case.policy_choice import demand_fixes_output, has_buyer, unfit_policy, usual_heuristic
from hotstart.case.schema import CaseSpec
from hotstart.case.section import Section
from hotstart.errors import InputError
from hotstart_models.core.component import Component
from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.spec import format_minutes
from hotstart_models.settlement.commit import BindCommitment
from hotstart_models.settlement.component import Settlement
from hotstart_models.settlement.follow import FollowSchedule
from hotstart_models.settlement.spec import SettlementSpec
from hotstart_models.settlement.weigh import WeighPenalty
from hotstart_models.units.base import Unit


class SettlementSection(Section):
    def problems(self, spec: CaseSpec) -> Iterator[str]:
        if (keys := spec.settlement) is None:
            return
        if isinstance(keys.schedule, str) and (cause := unfit_policy(keys.schedule, spec)):
            yield f"settlement.schedule: {cause}"
        if keys.period % spec.time.step:
            period, step = format_minutes(keys.period), format_minutes(spec.time.step)
            yield f"settlement.period: {period} is not a whole number of steps of {step}"
        if keys.mode == "weigh" and spec.objective != "cost":
            yield "settlement.mode: weigh needs objective: cost, since a penalty is money"
        if keys.target_mw is not None and has_buyer(spec):
            yield "settlement.target_mw: policies go by the market or the power demand, so leave this out"

    def load_data(self, case: Case, base_dir: Path) -> Mapping[str, Array]:
        keys = case.spec.settlement
        for price in keys.penalties if keys and keys.mode == "weigh" else ():
            if isinstance(price, str) and (values := case.series[price]).min() < 0:
                raise InputError(
                    f"settlement.mode: weigh needs penalties of zero or more, but the series {price} is "
                    f"{values.min():g} at {case.grid.stamp(int(values.argmin()))}"
                )
        return {}

    def components(self, case: Case, setting: Setting, before: Sequence[Component]) -> Sequence[Component]:
        if (keys := case.spec.settlement) is None:
            return ()
        units = [part for part in before if isinstance(part, Unit)]
        periods = settlement_periods(case.grid, keys.period)
        return [_kind(case.spec, keys)(keys, setting, periods, units, takes_output=not has_buyer(case.spec))]


def _kind(spec: CaseSpec, keys: SettlementSpec) -> type[Settlement]:
    if not demand_fixes_output(spec):
        return FollowSchedule if keys.mode == "follow" else WeighPenalty
    policy = usual_heuristic(spec) if keys.schedule == "heuristic" else keys.schedule
    return BindCommitment if policy == "priority_list" else Settlement
