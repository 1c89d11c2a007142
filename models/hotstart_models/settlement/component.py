"""The binding schedule as carried state, and its settlement. Subclasses say how it sways the plant."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from hotstart_models.core.algebra import Block
from hotstart_models.core.component import PORT_SIGNS, Component, Records, Report
from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.window import Flows, Terms, Window
from hotstart_models.settlement.periods import Periods, charged_mwh
from hotstart_models.settlement.spec import POLICIES, SettlementSpec
from hotstart_models.units.base import Unit

KEY = "markets/settlement"


class BindingSchedule(NamedTuple):
    """The binding schedule from `step` on, and the energy of the period that runs into that step."""

    step: int = 0
    schedule_mw: tuple[float, ...] = ()
    #: By step and unit: the copies that a priority list wants online.
    online: tuple[tuple[int, ...], ...] = ()
    scheduled_mwh: float = 0.0
    actual_mwh: float = 0.0
    #: Whether the schedules come from a Python policy instead of the case.
    by_user: bool = False

    def ahead_mw(self, length: int) -> Array:
        """The schedule of `length` steps; zero where none is binding yet."""
        schedule_mw = np.zeros(length)
        schedule_mw[: len(self.schedule_mw)] = self.schedule_mw[:length]
        return schedule_mw


class Settlement(Component):
    """On its own it only keeps the accounts, which is all there is to do where demand fixes the output."""

    def __init__(
        self,
        spec: SettlementSpec,
        setting: Setting,
        periods: Periods,
        units: Sequence[Unit],
        takes_output: bool,
    ) -> None:
        """`takes_output` makes the system operator the only buyer of power, at no price."""
        super().__init__(KEY, setting)
        self.spec, self.periods, self.units, self.takes_output = spec, periods, units, takes_output

    def steer(self, window: Window, block: Block, output_mw: Terms) -> Flows:
        """State how the schedule enters the objective."""
        return {}

    def build(self, window: Window, block: Block) -> Flows:
        """net_output:  output[t] = sum over units of power + discharge - use - charge"""
        ports = [
            (sign, terms)
            for unit in self.units
            for suffix, sign in PORT_SIGNS.items()
            if (terms := window.flows[unit.key].get("power" + suffix))
        ]
        output_mw = [sum(sign * terms[t] for sign, terms in ports) for t in window.steps]
        schedule_mw = window.parameters(window.length, lambda now: now.parts[KEY].ahead_mw(now.length))
        flows: Flows = {"_output_mw": output_mw, "_schedule_mw": schedule_mw}
        if self.takes_output:
            block.taken_mw = pyo.Var(window.steps)
            flows["power_use_mw"] = [block.taken_mw[t] for t in window.steps]
        return flows | self.steer(window, block, output_mw)

    def initial_state(self) -> BindingSchedule:
        return BindingSchedule()

    def execute(self, state: BindingSchedule, plan: Mapping[str, Array], t: int) -> BindingSchedule:
        step, rest, step_h = state.step + 1, (state.schedule_mw[1:], state.online[1:]), self.setting.step_h
        if step >= self.setting.steps or self.periods.opens[step]:
            return BindingSchedule(step, *rest, 0.0, 0.0, state.by_user)
        scheduled_mwh = state.scheduled_mwh + float(plan["_schedule_mw"][t]) * step_h
        actual_mwh = state.actual_mwh + float(plan["_output_mw"][t]) * step_h
        return BindingSchedule(step, *rest, scheduled_mwh, actual_mwh, state.by_user)

    def observe(self, state: BindingSchedule) -> Sequence[float]:
        return (state.by_user,)

    def report(self, records: Records) -> Report:
        flows, periods = records.flows[KEY], Periods(self.periods.opens[: records.steps])
        table = self._settle(periods, flows["_schedule_mw"], flows["_output_mw"])
        penalty = periods.at_ends(table["penalty"].astype(float))
        source = self.spec.schedule if self.spec.schedule in POLICIES else "given"
        return Report(
            {"markets": {"settlement": self.reported_flows(records) | {"deviation_penalty": penalty}}},
            {
                "schedule_mw": flows["_schedule_mw"],
                "deviation_mw": flows["_output_mw"] - flows["_schedule_mw"],
            },
            {"settlement": table},
            {
                "policy": "user" if records.observed[KEY].any() else source,
                "schedule_mwh": float(table["schedule_mwh"].sum()),
                "deviation_mwh": float(np.abs(table["deviation_mwh"]).sum()),
                "periods": len(periods.first_steps),
                "periods_outside_band": int(np.count_nonzero(table["charged_mwh"])),
            },
        )

    def _settle(
        self, periods: Periods, schedule_mw: Array, output_mw: Array
    ) -> dict[str, NDArray[np.generic]]:
        schedule_mwh, actual_mwh = (periods.sums(mw) * self.setting.step_h for mw in (schedule_mw, output_mw))
        deviation_mwh = actual_mwh - schedule_mwh
        charged = charged_mwh(self.spec, schedule_mwh, deviation_mwh)
        surplus_price, shortfall_price = (
            periods.means(self.setting.actual(price)[: len(output_mw)]) for price in self.spec.penalties
        )
        return {
            "step": periods.first_steps,
            "schedule_mwh": schedule_mwh,
            "actual_mwh": actual_mwh,
            "deviation_mwh": deviation_mwh,
            "charged_mwh": charged,
            "penalty": charged * np.where(deviation_mwh > 0, surplus_price, shortfall_price),
        }
