"""One window on its way up the ladder: the best plan and the best valid bound so far."""

import time
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hotstart.case.keys.time import SolverSpec
from hotstart.solve.compiled import CompiledModel, Indices, Problem
from hotstart.solve.highs import Basis, Relaxation
from hotstart.solve.plan import NoPlanError, Plan, proven_gap
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs

#: Searches aim a little inside the gap, so that rounding never leaves it just unproven.
_INSIDE = 0.99


class Relaxed(NamedTuple):
    x: Array
    objective: float
    basis: Basis


class Attempt:
    def __init__(
        self,
        model: CompiledModel,
        relaxation: Relaxation,
        now: WindowInputs,
        spec: SolverSpec,
        basis: Basis | None,
        shift: int,
    ) -> None:
        self.model, self.now, self._gap = model, now, spec.gap
        self._deadline = time.perf_counter() + spec.time_limit
        self.problem: Problem = model.problem(now)
        self.best: Plan | None = None
        self.bound = -np.inf
        self.relaxed: Relaxed | None = None
        self.relaxed_duals = np.zeros(0)
        self._relaxation, self._basis, self._shift = relaxation, basis, shift
        self._relaxed_scale = model.system.least_scale

    @cached_property
    def relaxation(self) -> Relaxation:
        """The living relaxation, loaded with this window only once some rung needs it."""
        basis, is_near = self._basis, 0 < self._shift < self.model.length
        self._relaxation.load(
            self.problem, basis.shifted(self.model, self._shift) if basis and is_near else basis
        )
        return self._relaxation

    def fix(self, columns: Indices, values: Array) -> None:
        """Hold some columns at these values; call it before any rung."""
        self.problem.lower[columns] = np.maximum(self.problem.lower[columns], values)
        self.problem.upper[columns] = np.minimum(self.problem.upper[columns], values)

    def relax(self, keep_duals: bool) -> Relaxed:
        integers, problem, relaxation = self.model.integers, self.problem, self.relaxation
        relaxation.bound_columns(integers, problem.lower[integers], problem.upper[integers])
        if (objective := relaxation.solve()) == np.inf:
            raise NoPlanError("its constraints contradict each other")
        self.relaxed = Relaxed(relaxation.values(), objective, relaxation.basis())
        self.relaxed_duals = relaxation.row_duals() if keep_duals else self.relaxed_duals
        self._relaxed_scale = self.model.scale(problem, problem.flows(self.relaxed.x))
        self.raise_bound(objective)
        return self.relaxed

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def offer(self, x: Array, duals: Array, rung: str) -> None:
        """Keep a solution of the MILP if it is the best so far."""
        objective = self.problem.objective(x)
        if self.best is None or objective < self.best.objective:
            now, flows = self.now, self.problem.flows(x)
            prices = duals[self.model.balance_rows] / self.model.system.setting.step_h
            scale = self.model.scale(self.problem, flows)
            self.best = Plan(now.step, now.active, flows, prices, objective, -np.inf, scale, rung, False, x)

    def try_commitments(self, x: Array, rung: str) -> bool:
        """Offer the best dispatch under the rounded integers of `x`; say whether there is one."""
        integers, problem, relaxation = self.model.integers, self.problem, self.relaxation
        fixed = np.rint(x[integers])
        if (fixed < problem.lower[integers] - 1e-6).any() or (fixed > problem.upper[integers] + 1e-6).any():
            return False
        relaxation.bound_columns(integers, fixed, fixed)
        if (objective := relaxation.solve()) < (np.inf if self.best is None else self.best.objective):
            x, duals = relaxation.values_and_duals(problem)
            x[integers] = fixed
            self.offer(x, duals, rung)
        return objective < np.inf

    def scale(self) -> float:
        return self._relaxed_scale if self.best is None else self.best.scale

    def allowed_excess(self) -> float:
        """How far a plan may lie above the bound."""
        return _INSIDE * self._gap * self.scale()

    def enough(self) -> float:
        """The bound that would prove the best plan so far."""
        return np.inf if self.best is None else self.best.objective - self.allowed_excess()

    def is_proven(self) -> bool:
        return (
            self.best is not None
            and proven_gap(self.best.objective, self.bound, self.best.scale) <= self._gap
        )

    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def is_done(self) -> bool:
        return self.is_proven() or (self.best is not None and self.seconds_left() <= 0)

    def climb(self, rungs: Iterable[Callable[["Attempt"], Any]]) -> Plan:
        """Try each rung until the gap is proven, the time is up, or none is left."""
        for rung in rungs:
            rung(self)
            if self.is_done():
                break
        if self.best is None:
            raise NoPlanError(
                "none was found within solver.time_limit" if self.seconds_left() <= 0 else "it is infeasible"
            )
        hit_limit = not self.is_proven() and self.seconds_left() <= 0
        return self.best._replace(bound=min(self.bound, self.best.objective), hit_limit=hit_limit)
