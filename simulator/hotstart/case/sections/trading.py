"""The keys for contracts, reserve, allowances, limits and their guidance."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hotstart.case.case import Case
from hotstart.case.day_ahead import day_ahead_keys
from hotstart.case.long_term import cut_period_warnings, period_ends, year_share
from hotstart.case.market import orders_of
from hotstart.case.metering import meter_problems, selection_problems, unit_meter, unit_quantities
from hotstart.case.schema import CaseSpec
from hotstart.case.section import Section
from hotstart.errors import InputError
from hotstart.io.problems import unknown_name
from hotstart.timegrid import TimeGrid
from hotstart_models.core.component import Component
from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.system import System
from hotstart_models.limits.limit import Ledger, Limit, Pressure
from hotstart_models.limits.quota import Allowance
from hotstart_models.limits.spec import ENERGIES
from hotstart_models.markets.allowances import Allowances, AllowanceSpec
from hotstart_models.markets.customer import Customer
from hotstart_models.markets.reserve import Reserve
from hotstart_models.units.base import Unit
from hotstart_models.units.cooler import CoolerSpec
from hotstart_models.units.heaters import HeaterSpec
from hotstart_models.units.interlock import Interlock
from hotstart_models.units.performance import PerformanceSpec
from hotstart_models.units.stores import StoreSpec


def _interlock_problems(spec: CaseSpec, name: str, heater: HeaterSpec, host_name: str) -> Iterator[str]:
    if (host := spec.units.get(host_name)) is None:
        yield unknown_name("unit", host_name, spec.units)
    elif (
        host_name == name
        or not isinstance(host, PerformanceSpec)
        or (isinstance(host, HeaterSpec) and not host.is_committed)
    ):
        yield f"{host_name!r} must be another unit: a chp, a thermal unit, or a heater that is started and stopped"
    has_trajectory = heater.stop.profile_mw or any(s.profile_mw or s.duration for s in heater.starts.values())
    can_fall = not (heater.ramp_mw_per_h or heater.ramp_down_mw_per_h or heater.stop_limit_mw is not None)
    if has_trajectory or heater.min_up or heater.must_run or not can_fall:
        yield "it must be free to stop with that unit: no min_up, must_run, trajectory, stop limit or ramp down"


def _free_allowances_t(spec: AllowanceSpec, grid: TimeGrid) -> Array:
    if spec.per == "run":
        return np.full(grid.steps, spec.free_t / grid.steps)
    return spec.free_t * year_share(grid)


class TradingSection(Section):
    def problems(self, spec: CaseSpec) -> Iterator[str]:
        for index, limit in enumerate(spec.limits):
            problems = selection_problems(spec, limit, "quantity", limit.quantity, unit_quantities(spec))
            yield from (f"limits.{index}.{problem}" for problem in problems)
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
        if reserve := case.spec.reserve:
            volumes["reserve.requirement_mw"] = reserve.requirement_mw
            volumes["reserve.max_sell_mw"] = reserve.max_sell_mw or 0.0
        for key, volume in volumes.items():
            if np.min(case.series[volume] if isinstance(volume, str) else volume) < 0:
                raise InputError(f"{key}: must not be negative")
        return {}

    def warnings(self, case: Case) -> Iterator[str]:
        for index, limit in enumerate(case.spec.limits):
            causes = cut_period_warnings(case.grid, limit.per, "used" in limit.model_fields_set)
            yield from (f"limits.{index}.per: {cause}" for cause in causes)

    def adjust(self, case: Case, setting: Setting) -> Setting:
        limits = case.spec.limits
        on_input = [limit for limit in limits if limit.quantity not in (*ENERGIES, "starts", "online_h")]
        burning_removes = any(fuel.co2_t_per_mwh < 0 for fuel in case.spec.fuels.values())
        rewards_waste = any(
            limit.min or (limit.quantity == "co2_t" and (burning_removes or limit.min is not None))
            for limit in on_input
        )
        return replace(
            setting,
            holds_reserve=case.spec.reserve is not None,
            rewards_waste=setting.rewards_waste or rewards_waste,
            counts_starts=setting.counts_starts or any(limit.quantity == "starts" for limit in limits),
        )

    def components(self, case: Case, setting: Setting, before: Sequence[Component]) -> Sequence[Component]:
        spec, units = case.spec, [part for part in before if isinstance(part, Unit)]
        parts: list[Component] = [
            Interlock(name, unit, units, setting)
            for name, unit in spec.units.items()
            if isinstance(unit, HeaterSpec) and unit.only_with is not None
        ]
        for name, contract in spec.contracts.items():
            parts.append(Customer("contracts", name, contract.orders(), [*before, *parts], setting))
        if spec.reserve:
            parts.append(Reserve(spec.reserve, units, setting))
        if spec.allowances:
            parts.append(Allowances(_free_allowances_t(spec.allowances, case.grid), units, setting))
        limits = _limits(case, setting, units)
        return [*parts, *limits, *([Ledger(limits, setting)] if limits else [])]

    def system_problems(self, case: Case, system: Callable[[], System]) -> Iterator[str]:
        for index, limit in enumerate(case.spec.limits):
            if limit.quantity in ("starts", "online_h"):
                meter = unit_meter(limit.quantity, limit, system().units, system().setting)
                yield from (f"limits.{index}.{p}" for p in meter_problems("quantity", limit, meter, system()))


def _limits(case: Case, setting: Setting, units: Sequence[Unit]) -> list[Limit]:
    spec = case.spec
    has_loads = any(orders_of(spec, carrier) for carrier in ("power", "heat"))
    must_deliver = has_loads or day_ahead_keys(spec) is not None or setting.holds_reserve
    pressure = Pressure(case.window_steps, case.window_steps - case.advance_steps, must_deliver)
    return [
        Limit(
            name,
            unit_meter(keys.quantity, keys, units, setting),
            Allowance(period_ends(case.grid, keys.per), keys.min, keys.max, keys.used),
            pressure,
            setting,
        )
        for name, keys in zip(spec.limit_names, spec.limits, strict=True)
    ]
