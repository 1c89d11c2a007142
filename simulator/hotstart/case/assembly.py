"""From a Case to the components that model it."""

import math

import numpy as np

from hotstart.case.case import Case
from hotstart.case.forecasts.forecaster import uncertain_names
from hotstart.case.sections.order import SECTIONS
from hotstart.io.problems import walk
from hotstart_models.core.component import Component
from hotstart_models.core.setting import Setting
from hotstart_models.core.system import System
from hotstart_models.markets.demand import Demand
from hotstart_models.markets.spot import SpotMarket

_LEAST_SHORTFALL_PRICE = 1e6
_PRICE_KEYS = (
    "price_per_mwh",
    "cost_per_mwh",
    "penalty_per_mwh",
    "subsidy_per_mwh",
    "price_per_t",
    "price_per_mw_h",
)


def _shortfall_per_mwh(case: Case) -> float:
    """A power of ten at least 100 times any price in the case, whatever its currency."""
    if case.spec.solver.shortfall_per_mwh:
        return case.spec.solver.shortfall_per_mwh
    if case.spec.objective == "emissions":
        return _LEAST_SHORTFALL_PRICE
    # What the planner cannot know must not sway it, so an uncertain series counts by its first value.
    known = {**case.series, **{name: 10 * case.series[name][0] for name in uncertain_names(case.spec)}}
    prices = [
        np.abs(known[value] if isinstance(value, str) else value).max()
        for location, value in walk(case.spec)
        if isinstance(value, float | str) and str(location[-1]).endswith(_PRICE_KEYS)
    ]
    return 10.0 ** math.ceil(math.log10(max(_LEAST_SHORTFALL_PRICE, 100 * max(prices, default=0))))


def make_setting(case: Case) -> Setting:
    spec = case.spec
    setting = Setting(
        step_minutes=case.grid.step_minutes,
        steps=case.grid.steps,
        objective=spec.objective,
        series=case.series,
        fuels=spec.fuels,
        co2_price_per_t=spec.co2_price_per_t,
        shortfall_per_mwh=_shortfall_per_mwh(case),
        group_units=spec.solver.method != "plain",
    )
    for section in SECTIONS:
        setting = section.adjust(case, setting)
    return setting


def make_components(case: Case, setting: Setting) -> list[Component]:
    """Units first, then demand and the market, then each optional topic."""
    spec = case.spec
    components: list[Component] = [u for name, unit in spec.units.items() for u in unit.units(name, setting)]
    if spec.demand:
        components.append(Demand("demand", spec.demand, setting))
    if spec.market:
        components.append(SpotMarket(spec.market, setting))
    for section in SECTIONS:
        components += section.components(case, setting, tuple(components))
    return components


def make_system(case: Case) -> System:
    setting = make_setting(case)
    return System(setting, make_components(case, setting))
