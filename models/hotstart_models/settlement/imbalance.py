"""The difference between a position and the actual net sale: how it steers the plant, and what it costs."""

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from hotstart_models.core.algebra import Block
from hotstart_models.core.component import Charge, Component, Records, Report
from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.window import Flows, Window, WindowInputs
from hotstart_models.markets.spot import SPOT, net_sale_mw
from hotstart_models.settlement.periods import Periods

DAY_AHEAD = "day_ahead_position"
#: Surplus, then shortfall, each with the sign that makes its price's distance from spot a cost.
SIDES = {"surplus": -1, "shortfall": 1}


class ImbalancePrices(NamedTuple):
    spot: float | str
    surplus: float | str
    shortfall: float | str

    def premiums(self, now: WindowInputs) -> Array:
        """By (side, step): what a MWh of imbalance is expected to lose against the spot price."""
        spot = now.value(self.spot) + np.zeros(now.length)
        return np.array([spot - now.value(self.surplus), now.value(self.shortfall) - spot])


class Imbalance(Component):
    """The market settles the actual net sale at the spot price, so an imbalance costs only the difference."""

    def __init__(self, key: str, prices: ImbalancePrices, periods: Periods, setting: Setting) -> None:
        super().__init__(key, setting)
        self.prices, self._periods = prices, periods

    @abstractmethod
    def standing_mw(self, now: WindowInputs) -> Sequence[float]:
        """The position from the window's first step on, as far as it is fixed."""

    @abstractmethod
    def steering_per_mwh(self, now: WindowInputs) -> Array:
        """By (side, step): what the objective pays for an imbalance. The two add up to zero or more."""

    def build(self, window: Window, block: Block) -> Flows:
        """imbalance:  net_sale[t] = position[t] + surplus[t] - shortfall[t]"""
        market, steps = window.flows[SPOT], window.steps
        sold_mw, bought_mw = market["sold_mw"], market.get("bought_mw", [0.0] * window.length)
        position_mw = window.parameters(window.length, self._position_mw)
        block.shortfall_mw = pyo.Var(steps, bounds=(0, None))
        block.surplus_mw = pyo.Var(steps, bounds=(0, None))
        block.imbalance = pyo.Constraint(
            steps,
            rule=lambda b, t: (
                sold_mw[t] - bought_mw[t] == position_mw[t] + b.surplus_mw[t] - b.shortfall_mw[t]
            ),
        )
        return {
            "_shortfall_mw": list(block.shortfall_mw.values()),
            "_surplus_mw": list(block.surplus_mw.values()),
        }

    def _position_mw(self, now: WindowInputs) -> Array:
        position_mw, standing_mw = np.zeros(now.length), self.standing_mw(now)[: now.length]
        position_mw[: len(standing_mw)] = standing_mw
        return position_mw

    def charges(self) -> list[Charge]:
        return [
            Charge(None, f"_{side}_mw", partial(self._price, i), self.setting.step_h)
            for i, side in enumerate(SIDES)
        ]

    def _price(self, side: int, now: WindowInputs) -> Array:
        return self.steering_per_mwh(now)[side] * (np.arange(now.length) < len(self.standing_mw(now)))

    def settled(self, records: Records, position_mw: Array) -> Report:
        """imbalance_cost[t] = imbalance[t] * (spot[t] - price) * hours,  where the price is the period's mean
        on the side on which the period ends up.
        """
        periods, step_h = Periods(self._periods.opens[: records.steps]), self.setting.step_h
        imbalance_mw = net_sale_mw(records.flows[SPOT]) - position_mw
        spot, surplus, shortfall = (self.setting.actual(price)[: records.steps] for price in self.prices)
        net_mwh = periods.sums(imbalance_mw) * step_h
        price = periods.spread(np.where(net_mwh < 0, periods.means(shortfall), periods.means(surplus)))
        columns = {
            "planned_sale_mw": position_mw,
            "imbalance_mw": imbalance_mw,
            "imbalance_cost": imbalance_mw * (spot - price) * step_h,
        }
        return Report(
            {"imbalance": {"spot": columns}}, totals={"imbalance_mwh": float(np.abs(net_mwh).sum())}
        )


class StandingPosition(NamedTuple):
    #: The net sale that is fixed for the current step and those after it.
    ahead_mw: tuple[float, ...] = ()
    executed_mw: float = 0.0


class Conduct(NamedTuple):
    """How the plant treats its position."""

    #: The prices that the case lets it expect, and act on whichever way they point.
    foreseen: Collection[float | str]
    #: What holds it to the position, for a MWh of surplus and of shortfall, where no price does.
    follow_per_mwh: tuple[float, float]


class DayAheadPosition(Imbalance):
    """A position that is fixed at each gate closure. Without a `conduct` it only keeps the accounts."""

    def __init__(
        self, prices: ImbalancePrices, periods: Periods, conduct: Conduct | None, setting: Setting
    ) -> None:
        super().__init__(DAY_AHEAD, prices, periods, setting)
        self._conduct = conduct

    def build(self, window: Window, block: Block) -> Flows:
        return super().build(window, block) if self._conduct else {}

    def standing_mw(self, now: WindowInputs) -> Sequence[float]:
        return now.parts[self.key].ahead_mw

    def steering_per_mwh(self, now: WindowInputs) -> Array:
        """A fixed price is known too, but is only avoided where it costs money, and never sought."""
        assert self._conduct is not None
        foreseen, follow_per_mwh = self._conduct
        steering = np.array(follow_per_mwh)[:, None] * np.ones(now.length)
        if self.setting.objective != "cost":
            return steering
        for side, (price, premium) in enumerate(zip(self.prices[1:], self.prices.premiums(now), strict=True)):
            if price in foreseen:
                steering[side] = premium
            elif not isinstance(price, str):
                steering[side] = np.where(premium > 0, premium, steering[side])
        # Were a surplus to earn more than a shortfall costs, having both at once would pay.
        steering[0] = np.maximum(steering[0], -steering[1])
        return steering

    def initial_state(self) -> StandingPosition:
        return StandingPosition()

    def execute(self, state: StandingPosition, plan: Mapping[str, Array], t: int) -> StandingPosition:
        return StandingPosition(state.ahead_mw[1:], state.ahead_mw[0]) if state.ahead_mw else state

    def observe(self, state: StandingPosition) -> Sequence[float]:
        return (state.executed_mw,)

    def report(self, records: Records) -> Report:
        return self.settled(records, records.observed[self.key][:, 0])
