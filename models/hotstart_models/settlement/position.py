"""What each regular plan expected, and the imbalance between its net sale and the actual one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pydantic import Field

from hotstart_models.core.component import Charge, Component, Records, Report
from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.spec import Spec, Varying
from hotstart_models.core.window import Flows, Window, WindowInputs

POSITION = "position"
_SPOT = "markets/spot"
_PLANNED = ("planned_sale_mw", "planned_power_mw", "planned_heat_mw")


class ImbalanceSpec(Spec):
    """Prices for the difference between the planned and the actual net sale. One left out is the spot price."""

    price_per_mwh: Varying | None = Field(None, description="One price for both directions.")
    shortfall_price_per_mwh: Varying | None = Field(None, description="Paid for selling less than planned.")
    surplus_price_per_mwh: Varying | None = Field(None, description="Earned by selling more than planned.")

    def price_of(self, side: str) -> float | str | None:
        return getattr(self, f"{side}_price_per_mwh") if self.price_per_mwh is None else self.price_per_mwh

    def problems(self) -> Iterator[tuple[str, str]]:
        has_sides = self.shortfall_price_per_mwh is not None or self.surplus_price_per_mwh is not None
        if has_sides == (self.price_per_mwh is not None):
            yield "price_per_mwh", "give either this, or shortfall_price_per_mwh and surplus_price_per_mwh"


class PlannedPosition(NamedTuple):
    """A row holds the planned net sale, power and heat of a step, then each forecast."""

    #: The rows of the steps before the next regular plan.
    ahead: tuple[tuple[float, ...], ...]
    executed: tuple[float, ...]


class Position(Component):
    def __init__(
        self,
        setting: Setting,
        forecast_names: Sequence[str],
        spot_price: float | str | None,
        spec: ImbalanceSpec | None,
    ) -> None:
        """Without a `spot_price` there is no imbalance to record."""
        super().__init__(POSITION, setting)
        self.forecast_names, self._spot_price = list(forecast_names), spot_price
        #: The price of each side that has its own, and the sign that makes its distance from spot a cost.
        self._sides: dict[str, tuple[float | str, int]] = {}
        for side, sign in (("shortfall", 1), ("surplus", -1)):
            if spec and (price := spec.price_of(side)) is not None:
                self._sides[side] = price, sign

    def initial_state(self) -> PlannedPosition:
        return PlannedPosition((), (0.0,) * (len(_PLANNED) + len(self.forecast_names)))

    def taken(
        self,
        state: PlannedPosition,
        flow_names: Sequence[tuple[str, str]],
        flows: Array,
        now: WindowInputs,
        steps: int,
    ) -> PlannedPosition:
        """The state once the first `steps` steps of a plan's (flow, step) array stand."""
        sale = [row for row, name in enumerate(flow_names) if name == (_SPOT, "sold_mw")]
        made = (
            [row for row, (key, name) in enumerate(flow_names) if name == flow and key.startswith("units/")]
            for flow in ("power_mw", "heat_mw")
        )
        columns = [flows[rows, :steps].sum(axis=0) for rows in (sale, *made)]
        columns += [now.series[name][:steps] for name in self.forecast_names]
        return PlannedPosition(
            tuple(zip(*(column.tolist() for column in columns), strict=True)), state.executed
        )

    def execute(self, state: PlannedPosition, plan: Mapping[str, Array], t: int) -> PlannedPosition:
        return PlannedPosition(state.ahead[1:], state.ahead[0]) if state.ahead else state

    def observe(self, state: PlannedPosition) -> Sequence[float]:
        return state.executed

    def build(self, window: Window, block: Any) -> Flows:
        """imbalance:  net_sale[t] = planned_sale[t] + surplus[t] - shortfall[t]"""
        if not self._sides or self.setting.objective != "cost":
            return {}
        sold_mw, planned_mw = (
            window.flows[_SPOT]["sold_mw"],
            window.parameters(window.length, self._planned_mw),
        )
        block.shortfall_mw = pyo.Var(window.steps, bounds=(0, None))
        block.surplus_mw = pyo.Var(window.steps, bounds=(0, None))
        block.imbalance = pyo.Constraint(
            window.steps, rule=lambda b, t: sold_mw[t] == planned_mw[t] + b.surplus_mw[t] - b.shortfall_mw[t]
        )
        return {f"_{side}_mw": list(getattr(block, f"{side}_mw").values()) for side in self._sides}

    def _planned_mw(self, now: WindowInputs) -> Array:
        planned_mw, ahead = np.zeros(now.length), now.parts[self.key].ahead[: now.length]
        planned_mw[: len(ahead)] = [row[0] for row in ahead]
        return planned_mw

    def charges(self) -> list[Charge]:
        """The plant avoids an imbalance that costs money, but never seeks one that pays."""

        def steering(side: str, price: float | str, sign: int) -> Charge:
            def premium(now: WindowInputs) -> Array:
                binds = np.arange(now.length) < len(now.parts[self.key].ahead)
                distance = sign * (now.value(price) - now.value(self._spot_price or 0.0))
                return np.where(binds, np.maximum(distance, 0.0), 0.0)

            return Charge(None, f"_{side}_mw", premium, self.setting.step_h)

        return [steering(side, *terms) for side, terms in self._sides.items()]

    def report(self, records: Records) -> Report:
        """imbalance_cost = (shortfall * (shortfall price - spot) + surplus * (spot - surplus price)) * hours"""
        sale_mw, power_mw, heat_mw, *forecasts = records.observed[self.key].T
        report = Report(system={"planned_power_mw": power_mw, "planned_heat_mw": heat_mw})
        if forecasts:
            named = zip(self.forecast_names, forecasts, strict=True)
            report.sections["forecasts"] = {name: {"expected": values} for name, values in named}
        if self._spot_price is None:
            return report
        imbalance_mw, step_h = records.flows[_SPOT]["sold_mw"] - sale_mw, self.setting.step_h
        cost = np.zeros(records.steps)
        for price, sign in self._sides.values():
            premium = sign * (self.setting.actual(price) - self.setting.actual(self._spot_price))
            cost += np.maximum(-sign * imbalance_mw, 0) * premium[: records.steps] * step_h
        report.sections["imbalance"] = {
            "spot": {"planned_sale_mw": sale_mw, "imbalance_mw": imbalance_mw, "imbalance_cost": cost}
        }
        report.totals["imbalance_mwh"] = float(np.abs(imbalance_mw).sum() * step_h)
        return report
