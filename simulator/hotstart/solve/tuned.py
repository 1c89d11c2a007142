"""The default method: the model is compiled once, and the relaxation is tried before branch and bound."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hotstart.case.time_spec import SolverSpec
from hotstart.solve.compiled import CompiledModel, Problem
from hotstart.solve.highs import Basis, Relaxation, branch_and_bound, new_highs
from hotstart.solve.plan import NoPlanError, Plan, Solver
from hotstart_models.setting import Array
from hotstart_models.system import System
from hotstart_models.window import Moment


class TunedSolver(Solver):
    def __init__(self, system: System, length: int, spec: SolverSpec) -> None:
        super().__init__(system, length, spec)
        self.model = CompiledModel(system, length)
        self._relaxation = Relaxation(self.model)
        self._basis: Basis | None = None
        self._step = 0

    def plan(self, now: Moment) -> Plan:
        deadline = time.perf_counter() + self.spec.time_limit
        problem, relaxation = self.model.problem(now), self._relaxation
        relaxation.load(problem, self._shifted_basis(now))
        if (bound := relaxation.solve()) == np.inf:
            raise NoPlanError("its constraints contradict each other")
        relaxed, self._basis, self._step = relaxation.values(), relaxation.basis(), now.step
        best = self._dispatch(now, problem, relaxed, bound, "relaxation")
        scale = self.model.scale(problem, problem.flows(relaxed))
        while best is None or (best.gap > self.spec.gap and not best.hit_limit):
            seconds = max(deadline - time.perf_counter(), 1e-3)
            start = None if best is None else best.decisions
            search = branch_and_bound(
                problem, self.model.integers, 0.99 * self.spec.gap * scale, seconds, start
            )
            bound = max(bound, search.bound)
            found = (
                None
                if search.x is None
                else self._dispatch(now, problem, search.x, bound, "branch_and_bound")
            )
            if (found := found or best) is None:
                raise NoPlanError(
                    "none was found within solver.time_limit" if search.hit_limit else "it is infeasible"
                )
            best = found._replace(hit_limit=search.hit_limit)
            if best.scale >= scale:
                break
            scale = best.scale
        return best

    def redispatch(self, now: Moment, plan: Plan) -> Plan:
        problem = self.model.problem(now)
        self._relaxation.load(problem, self._shifted_basis(now))
        x = plan.decisions[self.model.columns.later(now.step - plan.step)]
        x[self.model.columns.step >= now.active] = 0
        if (found := self._dispatch(now, problem, x, np.inf, plan.rung)) is None:
            raise NoPlanError("its commitments cannot be kept")
        return found

    def _shifted_basis(self, now: Moment) -> Basis | None:
        steps = now.step - self._step
        return (
            self._basis.shifted(self.model, steps)
            if self._basis and 0 <= steps < self.length
            else self._basis
        )

    def _dispatch(self, now: Moment, problem: Problem, x: Array, bound: float, rung: str) -> Plan | None:
        """The best dispatch and its prices under the rounded commitments of `x`, if they are feasible."""
        integers, relaxation = self.model.integers, self._relaxation
        fixed = np.rint(x[integers])
        if (fixed < problem.lower[integers] - 1e-6).any() or (fixed > problem.upper[integers] + 1e-6).any():
            return None
        relaxation.bound_columns(integers, fixed, fixed)
        if (objective := relaxation.solve()) == np.inf:
            return None
        x = relaxation.values()
        x[integers] = fixed
        flows = problem.flows(x)
        prices = relaxation.row_duals()[self.model.balance_rows] / self.system.setting.step_h
        scale = self.model.scale(problem, flows)
        return Plan(
            now.step, now.active, flows, prices, objective, min(bound, objective), scale, rung, False, x
        )

    def write_mps(self, now: Moment, path: Path) -> None:
        new_highs(self.model.problem(now), self.model.integers).writeModel(str(path))

    def memory(self) -> dict[str, Any]:
        return {"step": np.array(self._step), **self._basis.as_arrays()} if self._basis else {}

    def restore(self, memory: Mapping[str, Any]) -> None:
        self._basis = Basis.from_arrays(memory) if memory else None
        self._step = int(memory.get("step", 0))
