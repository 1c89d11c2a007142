"""A limit's running account, carried from step to step and closed at the end of each period."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from hotstart_models.core.component import Charge, Component, Records, Report
from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.window import Flows, Terms, Window, WindowInputs
from hotstart_models.limits.obligations import Obligations, lead_steps
from hotstart_models.limits.spec import ENERGIES, LimitSpec
from hotstart_models.units.base import Unit
from hotstart_models.units.committed import CommittedUnit

#: Prices of a unit missed, as shares of the price of unserved energy. A maximum holds even if load must go
#: unserved; a minimum is never met by making a surplus that nothing can take.
EXCESS_PRICE_SHARE, SHORT_PRICE_SHARE = 20.0, 0.1


class QuotaState(NamedTuple):
    step: int = 0
    #: The amount so far in the period of `step`.
    used: float = 0.0


class Quota(Component):
    """`ends` holds the step after each period's last; the last is the run's end."""

    def __init__(
        self,
        name: str,
        spec: LimitSpec,
        ends: NDArray[np.int64],
        units: Sequence[Unit],
        overlap_steps: int,
        setting: Setting,
    ) -> None:
        super().__init__(f"limits/{name}", setting)
        self.name, self.spec, self.ends = name, spec, ends
        self.units = [unit for unit in units if spec.covers(unit.name, unit.spec)]
        is_energy = spec.quantity in ENERGIES
        self.flow, self.factor = (spec.quantity[:-1], setting.step_h) if is_energy else (spec.quantity, 1.0)
        #: The account counts no further. Without a maximum, what passes the minimum is written off for free.
        self.least = spec.min or 0.0
        self.most = self.least if spec.max is None else spec.max
        self.excess_price = EXCESS_PRICE_SHARE * setting.shortfall_per_mwh * (spec.max is not None)
        self.short_price = SHORT_PRICE_SHARE * setting.shortfall_per_mwh * bool(spec.min)
        self.closes = np.zeros(setting.steps)
        self.closes[ends - 1] = 1
        capped = [u for u in self.units if isinstance(u, CommittedUnit) and spec.max is not None]
        obligations = [Obligations(unit, self.flow, self.factor) for unit in capped]
        self._obligations = [o for o in obligations if o.outlast(overlap_steps)]
        #: By how much the slowest unit's way back to full output outlasts what a window looks ahead.
        self.unseen_lead_steps = max([0, *(lead_steps(unit) - overlap_steps for unit in self.units)])

    def steps_left(self, step: int) -> int:
        """Steps from `step` to the end of its period; none past the run."""
        return int(self.ends[self.ends.searchsorted(step, "right")]) - step if step < self.ends[-1] else 0

    def build(self, window: Window, block: Any) -> Flows:
        """limit:  carried[t] + closed[t] = carried[t-1] + amount[t] - excess[t] + short[t],  where

        in a period's last step carried = 0 and min <= closed <= max;  in others closed = 0 and carried <= max.
        """
        steps = window.steps
        parts = [terms for unit in self.units if (terms := window.flows[unit.key].get(self.flow))]
        amount = [self.factor * sum(terms[t] for terms in parts) for t in steps]
        for name in ("carried", "closed", "excess", "short"):
            block.add_component(name, pyo.Var(steps, bounds=(0, None)))
        closes = window.parameters(window.length, lambda now: now.ahead(self.closes))
        before = [*window.parameters(1, self._carried_in), *block.carried.values()]
        block.limit = pyo.Constraint(
            steps,
            rule=lambda b, t: b.carried[t] + b.closed[t] == before[t] + amount[t] - b.excess[t] + b.short[t],
        )
        block.open_max = pyo.Constraint(steps, rule=lambda b, t: b.carried[t] <= self.most * (1 - closes[t]))
        block.closed_max = pyo.Constraint(steps, rule=lambda b, t: b.closed[t] <= self.most * closes[t])
        block.closed_min = pyo.Constraint(steps, rule=lambda b, t: b.closed[t] >= self.least * closes[t])
        excess: Terms = list(block.excess.values())
        if self._obligations:
            excess = [excess[0] + self._add_obligations(window, block), *excess[1:]]
        return {"amount": amount, "_excess": excess, "_short": list(block.short.values())}

    def _carried_in(self, now: WindowInputs) -> float:
        return min(max(now.parts[self.key].used, 0.0), self.most)

    def _add_obligations(self, window: Window, block: Any) -> Any:
        """limit:  carried in the last step + what the plan binds units to add after it - overrun <= max"""

        def room(now: WindowInputs) -> int:
            return self.steps_left(now.step + now.active)

        is_last = window.parameters(window.length, lambda now: np.arange(now.length) == now.active - 1)
        owed = sum(obligations.build(window, room) for obligations in self._obligations)
        carried = sum(is_last[t] * block.carried[t] for t in window.steps)
        block.overrun = pyo.Var(bounds=(0, None))
        block.beyond = pyo.Constraint(expr=carried + owed - block.overrun <= self.most)
        return block.overrun

    def charges(self) -> list[Charge]:
        return [Charge(None, "_excess", self.excess_price), Charge(None, "_short", self.short_price)]

    def initial_state(self) -> QuotaState:
        return QuotaState()

    def execute(self, state: QuotaState, plan: Mapping[str, Array], t: int) -> QuotaState:
        used = 0.0 if self.closes[state.step] else state.used + float(plan["amount"][t])
        return QuotaState(state.step + 1, used)

    def report(self, records: Records) -> Report:
        periods = np.split(records.flows[self.key]["amount"], self.ends[self.ends < records.steps])
        so_far = np.concatenate([period.cumsum() for period in periods])
        return Report({"limits": {self.name: {self.spec.quantity + "_so_far": so_far}}})


class Ledger(Component):
    """Reports every period of every limit in one table."""

    def __init__(self, quotas: Sequence[Quota], setting: Setting) -> None:
        super().__init__("ledger", setting)
        self.quotas = quotas

    def build(self, window: Window, block: Any) -> Flows:
        return {}

    def report(self, records: Records) -> Report:
        parts = list(map(partial(_periods, records), self.quotas))
        table = {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}
        return Report(
            tables={"limits": table}, totals={"limits_missed": int(np.count_nonzero(table["missed"]))}
        )


def _periods(records: Records, quota: Quota) -> dict[str, Any]:
    spec, firsts = quota.spec, np.append(0, quota.ends[quota.ends < records.steps])
    ends = quota.ends[: len(firsts)]
    amount = np.add.reduceat(records.flows[quota.key]["amount"], firsts)
    least, most = (np.full(len(firsts), np.nan if side is None else side) for side in (spec.min, spec.max))
    # A period that a failed run left open has not missed its minimum yet.
    missed = np.fmax(amount - most, np.where(ends <= records.steps, least - amount, 0.0))
    return {
        "step": firsts,
        "steps": ends - firsts,
        "limit": np.full(len(firsts), quota.name),
        "quantity": np.full(len(firsts), spec.quantity),
        "amount": amount,
        "min": least,
        "max": most,
        "missed": np.where(missed > 1e-5 + 1e-8 * np.abs(amount), missed, 0.0),
    }
