"""The keys for contracts, reserve, allowances, limits and their guidance."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hotstart.case.case import Case
from hotstart.case.long_term import needs_guidance, period_ends
from hotstart.case.schema import CaseSpec
from hotstart.case.section import Section
from hotstart.errors import InputError
from hotstart.io.problems import suggestion, unknown_name
from hotstart.timegrid import TimeGrid
from hotstart_models.core.component import Component
from hotstart_models.core.setting import Array, Setting
from hotstart_models.limits.end_value import EndValue, Stock
from hotstart_models.limits.quota import Ledger, Quota
from hotstart_models.limits.spec import ENERGIES, QUANTITIES, LimitSpec
from hotstart_models.markets.allowances import Allowances, AllowanceSpec
from hotstart_models.markets.contracts import Contract
from hotstart_models.markets.demand import Demand
from hotstart_models.markets.reserve import Reserve
from hotstart_models.units.base import Unit
from hotstart_models.units.cooler import CoolerSpec
from hotstart_models.units.heaters import HeaterSpec
from hotstart_models.units.interlock import Interlock
from hotstart_models.units.performance import PerformanceSpec
from hotstart_models.units.stores import Store, StoreSpec


def _limit_problems(spec: CaseSpec, limit: LimitSpec) -> Iterator[str]:
    pollutants = (f"{name}_kg" for unit in spec.units.values() for name in getattr(unit, "pollutants", {}))
    own = (amount for unit in spec.units.values() for amount in unit.own_amounts)
    if limit.quantity not in (known := list(dict.fromkeys((*QUANTITIES, *pollutants, *own)))):
        hint = suggestion(limit.quantity, known) or "; known: " + ", ".join(known)
        yield f"quantity: unknown quantity {limit.quantity!r}{hint}"
    unknown = [name for name in limit.units or () if name not in spec.units]
    for name in unknown:
        is_copy = any(name in unit.member_names(whole) for whole, unit in spec.units.items())
        yield "units: " + (
            f"{name!r} is one copy, but a limit covers all of a unit's; give the copy a unit of its own"
            if is_copy
            else unknown_name("unit", name, spec.units)
        )
    if limit.fuel is not None and limit.fuel not in spec.fuels:
        yield f"fuel: {unknown_name('fuel', limit.fuel, spec.fuels)}"
    elif not unknown and not any(limit.covers(name, unit) for name, unit in spec.units.items()):
        yield f"fuel: none of its units burns {limit.fuel!r}"


def _interlock_problems(spec: CaseSpec, name: str, heater: HeaterSpec, host_name: str) -> Iterator[str]:
    if (host := spec.units.get(host_name)) is None:
        yield unknown_name("unit", host_name, spec.units)
    elif (
        host_name == name or not isinstance(host, PerformanceSpec) or not getattr(host, "is_committed", True)
    ):
        yield f"{host_name!r} must be another unit: a chp, a thermal unit, or a heater that is started and stopped"
    has_trajectory = heater.stop.profile_mw or any(s.profile_mw or s.duration for s in heater.starts.values())
    can_fall = not (heater.ramp_mw_per_h or heater.ramp_down_mw_per_h or heater.stop_limit_mw is not None)
    if has_trajectory or heater.min_up or heater.must_run or not can_fall:
        yield "it must be free to stop with that unit: no min_up, must_run, trajectory, stop limit or ramp down"


def _free_allowances_t(spec: AllowanceSpec, grid: TimeGrid) -> Array:
    if spec.per == "run":
        return np.full(grid.steps, spec.free_t / grid.steps)
    return spec.free_t * grid.step_h / np.where(grid.index.is_leap_year, 8784, 8760)


class TradingSection(Section):
    def problems(self, spec: CaseSpec) -> Iterator[str]:
        for index, limit in enumerate(spec.limits):
            yield from (f"limits.{index}.{problem}" for problem in _limit_problems(spec, limit))
        yield from (
            f"limits: two are named {n!r}" for n, times in Counter(spec.limit_names).items() if times > 1
        )
        for name, unit in spec.units.items():
            if unit.subsidy_per_mwh and isinstance(unit, HeaterSpec | CoolerSpec | StoreSpec):
                yield f"units.{name}.subsidy_per_mwh: is paid on power generated; use a negative cost_per_mwh"
            if isinstance(unit, HeaterSpec) and unit.only_with is not None:
                problems = _interlock_problems(spec, name, unit, unit.only_with)
                yield from (f"units.{name}.only_with: {problem}" for problem in problems)

    def load_data(self, case: Case, base_dir: Path) -> Mapping[str, Array]:
        volumes = {f"contracts.{name}.power_mw": deal.power_mw for name, deal in case.spec.contracts.items()}
        for key in ("requirement_mw", "max_sell_mw"):
            volumes[f"reserve.{key}"] = getattr(case.spec.reserve, key, None) or 0.0
        for key, volume in volumes.items():
            if np.min(case.series[volume] if isinstance(volume, str) else volume) < 0:
                raise InputError(f"{key}: must not be negative")
        return {}

    def adjust(self, case: Case, setting: Setting) -> Setting:
        has_least_input = any(limit.min and limit.quantity not in ENERGIES for limit in case.spec.limits)
        return replace(
            setting,
            holds_reserve=case.spec.reserve is not None,
            rewards_waste=setting.rewards_waste or has_least_input,
        )

    def components(self, case: Case, setting: Setting, before: Sequence[Component]) -> Sequence[Component]:
        spec, units = case.spec, [part for part in before if isinstance(part, Unit)]
        parts: list[Component] = [
            Interlock(name, unit, units, setting)
            for name, unit in spec.units.items()
            if isinstance(unit, HeaterSpec) and unit.only_with is not None
        ]
        for name, contract in spec.contracts.items():
            loads = [part for part in (*before, *parts) if isinstance(part, Demand | Contract)]
            parts.append(Contract(name, contract, loads, setting))
        if spec.reserve:
            parts.append(Reserve(spec.reserve, units, setting))
        if spec.allowances:
            parts.append(Allowances(_free_allowances_t(spec.allowances, case.grid), units, setting))
        return [*parts, *_long_term(case, setting, units)]


def _long_term(case: Case, setting: Setting, units: Sequence[Unit]) -> list[Component]:
    overlap_steps = case.window_steps - case.advance_steps
    quotas = [
        Quota(name, limit, period_ends(case.grid, limit.per), units, overlap_steps, setting)
        for name, limit in zip(case.spec.limit_names, case.spec.limits, strict=True)
    ]
    stocks: list[Stock] = [*quotas, *(unit for unit in units if isinstance(unit, Store))]
    steerings = [EndValue(stock, setting) for stock in stocks if needs_guidance(case, stock)]
    return [*quotas, *([Ledger(quotas, setting)] if quotas else []), *steerings]
