"""What is known at a gate closure. Policies see the run only through this, so no actual future value leaks."""

from functools import cached_property
from typing import Literal, Protocol

import numpy as np

from hotstart.case.calendar import TradingDay, settlement_periods
from hotstart.case.case import Case
from hotstart.case.market import site_of
from hotstart.errors import RunError
from hotstart.solve.plan import NoPlanError, Plan, Solver
from hotstart.solve.solvers import make_solver
from hotstart_models.core.setting import Array
from hotstart_models.core.system import State, System
from hotstart_models.core.window import WindowInputs
from hotstart_models.settlement.periods import Periods

#: The least that a schedule looks past its day, so that it does not run the plant down towards midnight.
_LOOK_PAST_MINUTES = 12 * 60


class Ongoing(Protocol):
    """The run whose gate closes."""

    case: Case
    system: System
    state: State
    steps: int

    def window_inputs(self, length: int, state: State | None = None) -> WindowInputs: ...

    def make_solver(self, system: System, length: int, role: Literal["schedule"]) -> Solver: ...


class DayAheadView:
    def __init__(self, run: Ongoing, days: list[TradingDay]) -> None:
        self._run, self._days = run, days
        self.case, self.system = run.case, run.system
        longest = max(day.steps for day in days) + self.system.setting.to_steps(_LOOK_PAST_MINUTES)
        #: Steps that a policy looks ahead from midnight.
        self.length = min(run.steps, max(self.case.window_steps, longest))
        self._expected: State | None = None

    def window_inputs(self, day: TradingDay) -> WindowInputs:
        """The window that opens with `day`: its forecasts, and the state in which the plant expects to enter it."""
        if self._expected is None or self._expected.step != day.first:
            self._expected = self._expect_state(day)
        return self._run.window_inputs(self.length, self._expected)

    def forecasts(self, day: TradingDay) -> WindowInputs:
        """The same without the state, which takes a solve."""
        return self._run.window_inputs(self.length, State(day.first, {}))

    def load_mw(self, day: TradingDay) -> Array:
        """The power that the site's customers are expected to take in each step of the day."""
        return site_of(self.case.spec, ()).load_mw(self.forecasts(day))[: day.steps]

    def products(self, day: TradingDay) -> Periods:
        """The periods of the day over which a position is constant."""
        return Periods(np.append(True, self._products.opens[day.first + 1 : day.end]))

    @cached_property
    def _products(self) -> Periods:
        keys, grid = self.case.spec.imbalance, self.case.grid
        return settlement_periods(grid, (keys and keys.product) or grid.step_minutes)

    def solve(self, solver: Solver, now: WindowInputs) -> Plan:
        """Solve from a clean slate, so that a resumed run makes the schedules of an unbroken one."""
        solver.restore({})
        try:
            return solver.plan(now)
        except NoPlanError as cause:
            stamp = self.case.grid.stamp(self._run.state.step)
            raise RunError(f"the day-ahead window at the gate closure {stamp} has no plan: {cause}") from None

    @cached_property
    def optimiser(self) -> Solver:
        return self._run.make_solver(self.system, self.length, "schedule")

    def _expect_state(self, day: TradingDay) -> State:
        """Play out the rest of today under its standing schedule."""
        state = self._run.state
        if state.step < day.first:
            solver = self._evening_solver
            plan = self.solve(solver, self._run.window_inputs(solver.length))
            for t in range(day.first - state.step):
                state = self.system.execute(state, plan.flows, t)
        return state

    @cached_property
    def _evening_solver(self) -> Solver:
        length = max(self.case.window_steps, *(day.first - day.gate for day in self._days))
        if length == self.length and self.case.spec.stochastic is None:
            return self.optimiser
        return make_solver(self.system, length, self.case.spec.solver)
