"""A unit that is started and stopped. A kind adds only what it does while dispatchable or on a trajectory."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from hotstart_models.commitment.assignment import next_statuses
from hotstart_models.commitment.availability import NO_OUTAGE, Availability, Outage, can_run
from hotstart_models.commitment.formulation import Commitment
from hotstart_models.commitment.history import along_past_trajectories, must_run_path
from hotstart_models.commitment.ramps import Ramps, add_ceiling, add_ramps
from hotstart_models.commitment.rules import DISPATCHABLE, LONG, OFFLINE, Rules, Status
from hotstart_models.commitment.schedule import StatusHistory, observe_statuses, share_out
from hotstart_models.core.component import Charge, Records, Report
from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.window import Flows, Terms, Window, WindowInputs
from hotstart_models.units.base import Unit
from hotstart_models.units.committed_spec import CommittedSpec
from hotstart_models.units.emissions import Co2OfFuel
from hotstart_models.units.performance import PerformanceSpec


class UnitState(NamedTuple):
    statuses: tuple[Status, ...]
    #: The last value of each ramped flow, in the order of `ramped_flows`.
    last_mw: tuple[float, ...]
    outage: Outage = NO_OUTAGE


class CommittedUnit(Unit):
    spec: CommittedSpec

    @cached_property
    def output(self) -> str:
        """The flow that limits, ramps, trajectories and `cost_per_mwh` refer to."""
        return self.spec.output_flow

    def __init__(self, name: str, members: Mapping[str, int], spec: CommittedSpec, setting: Setting) -> None:
        super().__init__(name, members, spec, setting)
        self.ramps = spec.ramps(setting)
        self.rules = Rules.of(spec, self.ramps.low, setting)
        self.availability = None
        if (share := self.planned_share(spec.availability)) is not None:
            self.availability = Availability(
                share, self.rules, self.ramps, lambda now: now.parts[self.key].outage
            )
        self.ramped = self.ramped_flows()

    @abstractmethod
    def build_dispatch(self, window: Window, block: Any, on: Commitment) -> Flows:
        """The flows of the dispatchable copies together; they split evenly between those."""

    @abstractmethod
    def flows_at(self, output_mw: Any) -> dict[str, Any]:
        """The flows of one copy in a step of a trajectory, at an output that is a number or an array."""

    def ramped_flows(self) -> dict[str, Ramps]:
        """The flows whose rate of change may be limited; the main output comes first."""
        return {self.output: self.ramps}

    def initial_levels_mw(self, output_mw: float) -> tuple[float, ...]:
        """The value of each ramped flow before the run."""
        return (output_mw,)

    def net_power_range_mw(self) -> tuple[float, float]:
        most_mw = self.ramps.high * len(self.members)
        return {"power_mw": (0.0, most_mw), "power_use_mw": (-most_mw, 0.0)}.get(self.output, (0.0, 0.0))

    def least_step_flows(self) -> Mapping[str, float]:
        return {"online": 1.0, **self.trajectory_flows(self.ramps.low or self.ramps.high)}

    def charges(self) -> Sequence[Charge]:
        return [
            *super().charges(),
            Charge("running_cost", self.output, self.spec.cost_per_mwh, self.setting.step_h),
            Charge("running_cost", "online", self.spec.cost_per_h, self.setting.step_h),
            Charge("start_cost", "start_cost", 1.0),
        ]

    def build(self, window: Window, block: Any) -> Flows:
        waiver = None if self.availability is None else self.availability.may_dispatch
        on = Commitment(window, block, self.rules, len(self.members), self.statuses, waiver)
        flows = self.at_efficiency(window, self.build_dispatch(window, block, on))
        if self.co2_of_fuel:
            assert isinstance(self.spec, PerformanceSpec)
            block.co2 = pyo.Block()
            flows["co2_t"] = self.co2_of_fuel.build(
                window, block.co2, self.setting, on.dispatchable, flows["fuel_mwh"], self.spec.fuel_range_mw()
            )
        flows = self.with_fuel_co2(flows)
        if self.setting.holds_reserve and self.output == "power_mw" and "reserve_mw" not in flows:
            block.reserve_mw = pyo.Var(window.steps, bounds=(0, None))
            flows["reserve_mw"] = [block.reserve_mw[t] for t in window.steps]
        reserve_mw = flows.get("reserve_mw")
        for index, (flow, ramps) in enumerate(self.ramped.items()):
            self._add_ramps(on, index, ramps, flows[flow], reserve_mw if index == 0 else None)
        if self.availability is not None:
            self.availability.add_rows(on, _plus(flows[self.output], reserve_mw))
        if self.spec.must_run:
            on.pin(self._must_run_path)
        self._add_trajectories(on, flows)
        if self.setting.counts_starts:
            flows["_starts"] = [sum(block.start[i, t] for i in on.types) for t in window.steps]
        return {**flows, "online": on.online, **on.flows()}

    def trajectory_flows(self, output_mw: Any) -> dict[str, Any]:
        flows, step_h = self.flows_at(output_mw), self.setting.step_h
        if self.co2_of_fuel:
            flows["co2_t"] = self.co2_of_fuel.t_per_h(flows["fuel_mwh"] / step_h) * step_h
        return self.with_fuel_co2(flows)

    def _add_ramps(
        self, on: Commitment, index: int, ramps: Ramps, level_mw: Terms, reserve_mw: Terms | None
    ) -> None:
        if not ramps.can_bind and reserve_mw is None:
            return
        block = pyo.Block()
        on.block.add_component(f"ramps{index}", block)
        above_mw = [level_mw[t] - ramps.low * on.dispatchable[t] for t in on.window.steps]
        promised_mw = _plus(above_mw, reserve_mw)
        add_ceiling(block, on, ramps, promised_mw, ramps.low, ramps.high)
        if ramps.can_bind:
            (last,) = on.window.parameters(1, lambda now: self._last_above_mw(now, index, ramps))
            add_ramps(block, on, ramps, above_mw, last, promised_mw)

    def _last_above_mw(self, now: WindowInputs, index: int, ramps: Ramps) -> float:
        state: UnitState = now.parts[self.key]
        status, last_mw = state.statuses[0], state.last_mw[index]
        if status.phase != DISPATCHABLE:
            return 0.0
        if self.availability is not None:
            last_mw = self.availability.feasible_last_mw(
                now, last_mw, ramps, status.owed > 0 or self.spec.must_run
            )
        return min(max(last_mw, ramps.low), ramps.high) - ramps.low

    def _add_trajectories(self, on: Commitment, flows: Flows) -> None:
        profiles = [start.profile_mw for start in self.rules.start_types] + [self.rules.stop_profile_mw]
        amounts = {mw: self.trajectory_flows(mw) for profile in profiles for mw in profile}
        if not amounts:
            return
        names, n = list(next(iter(amounts.values()))), on.window.length
        table = {mw: np.array(list(here.values())) for mw, here in amounts.items()}
        past = on.window.parameters(
            len(names) * n,
            lambda now: along_past_trajectories(self.rules, self.statuses(now), table, now.length),
        )
        for row, name in enumerate(names):
            new = on.along_trajectories({mw: float(here[name]) for mw, here in amounts.items()}.__getitem__)
            flows[name] = [flows[name][t] + new[t] + past[row * n + t] for t in range(n)]

    def statuses(self, now: WindowInputs) -> Sequence[Status]:
        return now.parts[self.key].statuses

    def _must_run_path(self, now: WindowInputs) -> Array:
        types, always, known = range(len(self.rules.start_types)), np.ones(now.length), self.availability
        may_start = [known.may_start(i, now) if known else always for i in types]
        return must_run_path(
            self.rules, self.statuses(now), may_start, known.may_dispatch(now) if known else always
        )

    def initial_state(self) -> UnitState:
        initials = [self.spec.initial_of(index) for index in self.members.values()]
        statuses = [self.rules.initial_status(initial, self.setting) for initial in initials]
        if self.spec.must_run and not self.spec.initial:
            statuses = [Status(DISPATCHABLE, LONG)] * len(statuses)
        if self.availability is not None and self.availability.clear_steps[0] < len(
            self.rules.stop_profile_mw
        ):
            statuses = [status if status.phase == OFFLINE else Status(OFFLINE, 0) for status in statuses]
        return UnitState(tuple(statuses), self.initial_levels_mw(initials[0].mw or self.ramps.low))

    def execute(self, state: UnitState, plan: Mapping[str, Array], t: int) -> UnitState:
        last_mw = tuple([float(plan[flow][t]) for flow in self.ramped])
        return UnitState(next_statuses(self.rules, state.statuses, plan, t), last_mw, state.outage.later())

    def is_online(self, state: UnitState, member: str) -> bool:
        return state.statuses[0].phase != OFFLINE

    def outage_members(self) -> list[str]:
        return list(self.members)

    def force_outage(self, state: UnitState, member: str, steps: int, share: float) -> UnitState:
        (status,), left_mw = state.statuses, share * self.ramps.high
        if not can_run(left_mw, self.ramps) and status.phase != OFFLINE:
            status = Status(OFFLINE, 0)
        last_mw = state.last_mw if state.last_mw[0] <= left_mw else self.initial_levels_mw(left_mw)
        return UnitState((status,), last_mw, Outage(steps, share))

    def observe(self, state: UnitState) -> list[float]:
        return observe_statuses(state.statuses)

    def _co2_error_t(self, curve: Co2OfFuel, flows: Mapping[str, Array]) -> Array:
        """The booked CO2, which follows chords, less that of the quadratic itself."""
        return flows["co2_t"] - curve.t_per_h(flows["fuel_mwh"] / self.setting.step_h) * self.setting.step_h

    def report(self, records: Records) -> Report:
        schedules = [
            StatusHistory(self.rules, records.observed[self.key], m) for m in range(len(self.members))
        ]
        totals = self.reported_flows(records)
        del totals["online"], totals["start_cost"]
        shares = share_out(totals, schedules, self.trajectory_flows)
        if self.co2_of_fuel:
            for share, schedule in zip(shares, schedules, strict=True):
                share["co2_error_t"] = self._co2_error_t(self.co2_of_fuel, share) * schedule.is_dispatchable
        stops, initials = records.flows[self.key]["_stop"], self.initial_state().statuses
        members = zip(self.members, shares, schedules, initials, strict=True)
        return Report(
            {"units": {name: share | s.columns(initial, stops) for name, share, s, initial in members}}
        )


def _plus(terms: Terms, more: Terms | None) -> Terms:
    return terms if more is None else [a + b for a, b in zip(terms, more, strict=True)]
