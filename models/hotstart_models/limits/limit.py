"""A maximum or a minimum in each period, and the table of how all limits were kept."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from hotstart_models.core import slack_prices
from hotstart_models.core.algebra import Block, Expression
from hotstart_models.core.component import Charge, Component, Records, Report
from hotstart_models.core.setting import Setting
from hotstart_models.core.window import Flows, Window, WindowInputs
from hotstart_models.limits.meter import Meter, capacity_mw
from hotstart_models.limits.obligations import Obligations, lead_steps
from hotstart_models.limits.quota import Allowance, Quota
from hotstart_models.units.committed import CommittedUnit

#: A price that must outweigh another is this many times as high.
_MARGIN = 2.0


class Pressure(NamedTuple):
    """What a window could gain by passing a maximum."""

    window_steps: int
    #: Steps that a window sees beyond those that it executes.
    overlap_steps: int
    #: Whether a load, a schedule or a reserve depends on the units, rather than only a profit.
    must_deliver: bool


def excess_price(meter: Meter, pressure: Pressure, setting: Setting) -> float:
    """For a unit above the maximum: more than all the output that it would allow is worth."""
    unserved = max(setting.shortfall_per_mwh, _MARGIN * setting.dearest_per_mwh)
    worth = (
        unserved
        if pressure.must_deliver
        else max(slack_prices.REAL_PRICES * unserved, setting.dearest_per_mwh)
    )
    mwh = 1 / min(map(abs, meter.rates))
    if meter.counts_commitment:
        hours = pressure.window_steps * setting.step_h if meter.quantity == "starts" else 1.0
        return max(slack_prices.ABOVE_MAXIMUM * unserved, _MARGIN * worth * mwh * hours)
    return slack_prices.ABOVE_MAXIMUM * max(unserved, worth * mwh)


class Limit(Quota):
    def __init__(
        self, name: str, meter: Meter, allowance: Allowance, pressure: Pressure, setting: Setting
    ) -> None:
        super().__init__("limits", name, meter, allowance, setting)
        self._pressure = pressure
        has_max, overlap_steps = allowance.max is not None, pressure.overlap_steps
        self.excess_price = excess_price(meter, pressure, setting) * has_max
        self.short_price = self.price(slack_prices.BELOW_MINIMUM) * (allowance.min is not None)
        capped = [unit for unit in meter.units if isinstance(unit, CommittedUnit) and has_max]
        obligations = [Obligations(unit, meter.flow, meter.factor) for unit in capped]
        self._obligations = [o for o in obligations if o.outlast(overlap_steps)]
        self.unseen_lead_steps = max([0, *(lead_steps(unit) - overlap_steps for unit in meter.units)])

    def gain_by_surplus_per_mwh(self, setting: Setting) -> float:
        """What running a unit that removes CO2 can save, even where nothing takes its output."""
        if self.allowance.max is None or not self.meter.can_fall:
            return 0.0
        return -min(self.meter.rates) * excess_price(self.meter, self._pressure, setting)

    def build(self, window: Window, block: Block) -> Flows:
        flows = super().build(window, block)
        excess = list(flows["_excess"])
        if self._obligations:
            excess[0] += self._add_obligations(window, block)
        if self.allowance.max is not None and self.meter.quantity != "starts":
            # A step in which a plant has tripped counts as above the maximum by more than it could have added.
            rate = _MARGIN * max(map(abs, self.meter.rates)) * self.setting.step_h
            for unit in self.meter.units:
                for t, tripped in enumerate(window.flows[unit.key].get("_trip", ())):
                    excess[t] = excess[t] + rate * capacity_mw(unit) * tripped
        return flows | {"_excess": excess}

    def _add_obligations(self, window: Window, block: Block) -> Expression:
        """limit:  carried in the last step + what the plan binds units to add after it - overrun <= max"""

        def room(now: WindowInputs) -> int:
            return self.allowance.steps_left(now.step + now.active)

        is_last = window.parameters(window.length, lambda now: np.arange(now.length) == now.active - 1)
        owed = sum(obligations.build(window, room) for obligations in self._obligations)
        carried = sum(is_last[t] * block.carried[t] for t in window.steps)
        most = self.highest if self.is_guided else self.most
        block.overrun = pyo.Var(bounds=(0, None))
        block.beyond = pyo.Constraint(expr=carried + owed - block.overrun <= most)
        return block.overrun

    def charges(self) -> list[Charge]:
        return [Charge(None, "_excess", self.excess_price), Charge(None, "_short", self.short_price)]

    def report(self, records: Records) -> Report:
        return Report({"limits": {self.name: {f"{self.meter.quantity}_so_far": self.so_far(records)}}})


class Ledger(Component):
    """Reports every period of every limit in one table."""

    def __init__(self, limits: Sequence[Limit], setting: Setting) -> None:
        super().__init__("ledger", setting)
        self.limits = limits

    def build(self, window: Window, block: Block) -> Flows:
        return {}

    def report(self, records: Records) -> Report:
        parts = [_periods(records, limit) for limit in self.limits]
        table = {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}
        if not table["used"].any():
            del table["used"]
        return Report(
            tables={"limits": table}, totals={"limits_missed": int(np.count_nonzero(table["missed"]))}
        )


def _periods(records: Records, limit: Limit) -> dict[str, NDArray[np.generic]]:
    allowance = limit.allowance
    firsts = allowance.first_steps(records.steps)
    ends = allowance.ends[: len(firsts)]
    amount = np.add.reduceat(limit.meter.standing(records.flows[limit.key]), firsts)
    used = np.where(firsts == 0, allowance.used, 0.0)
    least, most = (np.full(len(firsts), np.nan if s is None else s) for s in (allowance.min, allowance.max))
    # A period that a failed run left open has not missed its minimum yet.
    missed = np.fmax(amount + used - most, np.where(ends <= records.steps, least - amount - used, 0.0))
    return {
        "step": firsts,
        "steps": ends - firsts,
        "limit": np.full(len(firsts), limit.name),
        "quantity": np.full(len(firsts), limit.meter.quantity),
        "used": used,
        "amount": amount,
        "min": least,
        "max": most,
        "missed": np.where(missed > 1e-5 + 1e-8 * np.abs(amount), missed, 0.0),
    }
