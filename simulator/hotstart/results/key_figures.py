"""The figures that analysts quote, for each unit and for the whole plant. `docs/results.md` defines them."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hotstart.results.frames import local_months
from hotstart.results.quantities import INCOME, SPENDING
from hotstart.results.ratings import ratings_of
from hotstart.run_data import Columns, RunData

#: Those that the summary holds for the whole plant.
KEY_FIGURES = (
    *("capacity_factor", "online_h", "heat_rate_kj_per_kwh", "captured_price_per_mwh"),
    *("clean_spark_spread_per_mwh", "net_heat_cost_per_mwh"),
)
_KJ_PER_KWH = 3600
_WHOLE_RUN = slice(None)

Figures = dict[str, float]


def by_unit(data: RunData) -> pd.DataFrame:
    """A row for each unit as the case names it. A figure that a unit does not have is NaN."""
    sums, capacity_mw = _Sums(data, _WHOLE_RUN), ratings_of(data).capacity_mw
    rows = {name: sums.of_unit(columns, capacity_mw[name]) for name, columns in data.named_units().items()}
    return pd.DataFrame.from_dict(rows, orient="index", dtype=float).rename_axis("unit")


def by_month(data: RunData) -> pd.DataFrame:
    months = local_months(data)
    rows = {month: _Sums(data, months == month).of_plant() for month in months.unique()}
    return pd.DataFrame.from_dict(rows, orient="index", dtype=float).rename_axis("month")


def of_plant(data: RunData) -> Figures:
    """Those of `KEY_FIGURES` that the case has."""
    figures = _Sums(data, _WHOLE_RUN).of_plant()
    return {name: value for name, value in figures.items() if math.isfinite(value)}


def market_price(data: RunData) -> np.ndarray | None:
    if (price := ratings_of(data).market_price) is None:
        return None
    return data.inputs.series[price][: data.steps] if isinstance(price, str) else np.full(data.steps, price)


def _over(amount: float, base: float) -> float:
    return amount / base if base > 1e-6 else math.nan


class _Sums:
    """Over some of a run's steps."""

    def __init__(self, data: RunData, steps: slice | np.ndarray) -> None:
        self._data, self._steps, self._step_h = data, steps, data.inputs.grid.step_h
        self._hours = len(data.system["power_mw"][steps]) * self._step_h
        self._price = market_price(data)

    def of_unit(self, unit: Columns, capacity_mw: float) -> Figures:
        figures = {
            "power_mwh": self._total([unit], "power_mw") * self._step_h,
            "heat_mwh": self._total([unit], "heat_mw") * self._step_h,
            **{quantity: self._total([unit], quantity) for quantity in ("fuel_mwh", "co2_t", "starts")},
            "online_h": self._total([unit], "online") * self._step_h,
            **self._of_generators([unit] if "power_mw" in unit else [], capacity_mw),
        }
        ports = {"power_mw": 1, "power_discharge_mw": 1, "power_use_mw": -1, "power_charge_mw": -1}
        values = [sign * self._market_value([unit], port) for port, sign in ports.items() if port in unit]
        net_cost = self._booked([unit], SPENDING) - self._booked([unit], (INCOME,)) - sum(values)
        return figures | {
            "net_heat_cost_per_mwh": _over(net_cost, figures["heat_mwh"]),
            "market_value": sum(values) if values else math.nan,
        }

    def of_plant(self) -> Figures:
        data, capacity_mw = self._data, ratings_of(self._data).capacity_mw
        generators = {name: unit for name, unit in data.named_units().items() if "power_mw" in unit}
        online = [unit["online"][self._steps] > 0 for unit in generators.values() if "online" in unit]
        entries = [columns for _, columns in data.members()]
        net_cost = -self._total([data.system], "profit") + self._booked(entries, ("heat_revenue",))
        figures = self._of_generators(
            list(generators.values()), sum(capacity_mw[name] for name in generators)
        )
        return figures | {
            "online_h": float(np.any(online, axis=0).sum()) * self._step_h if online else math.nan,
            "net_heat_cost_per_mwh": _over(net_cost, self._total(entries, "heat_served_mw") * self._step_h),
        }

    def _of_generators(self, units: Sequence[Columns], capacity_mw: float) -> Figures:
        burners = [unit for unit in units if "fuel_mwh" in unit]
        power_mwh, burnt_for_mwh = (self._total(some, "power_mw") * self._step_h for some in (units, burners))
        burning_cost = sum(
            float(u[q][self._steps].sum()) for u in burners for q in ("fuel_cost", "co2_cost") if q in u
        )
        return {
            "capacity_factor": _over(power_mwh, capacity_mw * self._hours),
            "heat_rate_kj_per_kwh": _KJ_PER_KWH * _over(self._total(burners, "fuel_mwh"), burnt_for_mwh),
            "captured_price_per_mwh": _over(self._market_value(units, "power_mw"), power_mwh),
            "clean_spark_spread_per_mwh": _over(
                self._market_value(burners, "power_mw") - burning_cost, burnt_for_mwh
            ),
        }

    def _total(self, entries: Sequence[Columns], quantity: str) -> float:
        """NaN if none of them has the quantity."""
        totals = [float(columns[quantity][self._steps].sum()) for columns in entries if quantity in columns]
        return sum(totals) if totals else math.nan

    def _booked(self, entries: Sequence[Columns], endings: tuple[str, ...]) -> float:
        booked = (money for columns in entries for name, money in columns.items() if name.endswith(endings))
        return sum(float(money[self._steps].sum()) for money in booked)

    def _market_value(self, units: Sequence[Columns], flow: str) -> float:
        if self._price is None:
            return math.nan
        return self._step_h * sum(float(unit[flow][self._steps] @ self._price[self._steps]) for unit in units)
