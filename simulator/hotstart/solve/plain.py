"""The reference method: each window is built afresh, unit by unit, and handed to any Pyomo solver."""

import logging
import math
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition

from hotstart.case.keys.time import SolverSpec
from hotstart.errors import InputError
from hotstart.solve.compiled import decision_variables, is_commitment
from hotstart.solve.plan import NoPlanError, Plan, Solver
from hotstart_models.core.setting import Array
from hotstart_models.core.system import System
from hotstart_models.core.window import Window, WindowInputs

#: What each family of solvers calls the absolute gap, the relative gap, the time limit and the thread count.
_OPTION_NAMES = {
    "highs": ("mip_abs_gap", "mip_rel_gap", "time_limit", "threads"),
    "gurobi": ("MIPGapAbs", "MIPGap", "TimeLimit", "Threads"),
    "cplex": ("mip_tolerances_absmipgap", "mip_tolerances_mipgap", "timelimit", "threads"),
    "scip": ("limits/absgap", "limits/gap", "limits/time", None),
    "cbc": ("allowableGap", "ratioGap", "seconds", None),
    "glpk": (None, None, "tmlim", None),
}


def pyomo_solver(name: str) -> Any:
    # Pyomo would take any other name for a program on the PATH, and a case must never run one.
    if name in pyo.SolverFactory:
        with LoggingIntercept(module="pyomo", level=logging.WARNING):
            solver = pyo.SolverFactory(name)
            if solver.available(exception_flag=False):
                return solver
    raise InputError(f"solver.name: Pyomo has no installed solver named {name!r}")


class PlainSolver(Solver):
    def __init__(self, system: System, length: int, spec: SolverSpec) -> None:
        super().__init__(system, length, spec)
        pyomo_solver(spec.name)
        self._last_scale = 0.0

    def plan(self, now: WindowInputs) -> Plan:
        plan = self._plan(now, {})
        self._last_scale = plan.scale
        return plan

    def redispatch(self, now: WindowInputs, plan: Plan) -> Plan:
        shift = now.step - plan.step
        return self._plan(now, {(name, rest, t - shift): n for (name, rest, t), n in plan.decisions.items()})

    def _plan(self, now: WindowInputs, commitments: Mapping[Any, int]) -> Plan:
        deadline = time.perf_counter() + self.spec.time_limit
        (window, weights), solver = self._build(now), pyomo_solver(self.spec.name)
        integers = [v for v in decision_variables(window) if v.is_integer()]
        for variable in filter(is_commitment, integers if commitments else ()):
            variable.bounds = (commitments[_key(variable)],) * 2
        # The gap's scale belongs to the plan. Until it is known the last plan's stands in, or else the objective.
        scale, relative_gap = 0.9 * self._last_scale, 0.0 if self._last_scale else self.spec.gap
        while True:
            scale = max(scale, self.system.least_scale)
            gaps = self.spec.gap * scale, relative_gap
            bound, hit_limit = self._solve(solver, window, gaps, deadline - time.perf_counter())
            plan = self._read(now, window, weights, bound if integers else np.inf)
            if plan.gap <= self.spec.gap or hit_limit or (plan.scale >= scale and not relative_gap):
                break
            scale, relative_gap = plan.scale, 0.0
        decisions = {_key(v): round(v.value) for v in integers if is_commitment(v)}
        priced = self._price(now, window, weights, solver, plan.bound)
        return priced._replace(hit_limit=hit_limit and priced.gap > self.spec.gap, decisions=decisions)

    def _build(self, now: WindowInputs) -> tuple[Window, Array]:
        now = now._replace(
            length=now.active, series={name: v[: now.active] for name, v in now.series.items()}
        )
        window, weights = self.system.build(now.active, now), self.system.weights(now)
        window.model.objective = pyo.Objective(
            expr=sum(
                weight * term
                for (key, name), by_step in zip(self.system.flow_names, weights[0].tolist(), strict=True)
                for weight, term in zip(by_step, window.flows[key][name], strict=True)
                if weight
            )
        )
        return window, weights

    def _solve(
        self, solver: Any, window: Window, gaps: tuple[float, float], seconds: float
    ) -> tuple[float, bool]:
        """Load a solution within the absolute or the relative gap; return the bound and whether time ran out."""
        names = next((names for family, names in _OPTION_NAMES.items() if family in self.spec.name), ())
        seconds = math.ceil(max(seconds, 1)) if "glpk" in self.spec.name else max(seconds, 1e-3)
        options = {name: value for name, value in zip(names, (*gaps, seconds, 1), strict=False) if name}
        with LoggingIntercept(module="pyomo", level=logging.WARNING):
            results = solver.solve(window.model, load_solutions=False, options=options)
            condition = results.solver.termination_condition
            hit_limit = condition == TerminationCondition.maxTimeLimit
            if not len(results.solution) or condition == TerminationCondition.infeasible:
                raise NoPlanError(f"{self.spec.name} ended with the status {condition}")
            window.model.solutions.load_from(results)
        bound = results.problem.lower_bound
        return -np.inf if bound is None else float(bound), hit_limit

    def _price(self, now: WindowInputs, window: Window, weights: Array, solver: Any, bound: float) -> Plan:
        """Fix the integers and solve the dispatch again, for its duals."""
        for variable in decision_variables(window):
            if variable.is_integer():
                variable.domain, variable.bounds = pyo.Reals, (round(variable.value),) * 2
        dual = window.model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        self._solve(solver, window, (0.0, 0.0), 1e7)
        duals = [[dual.get(row, np.nan) for row in window.balances[place]] for place in self.system.places]
        plan = self._read(now, window, weights, bound)
        return plan._replace(prices=np.array(duals) / self.system.setting.step_h)

    def _read(self, now: WindowInputs, window: Window, weights: Array, bound: float) -> Plan:
        for variable in decision_variables(window):
            if variable.value is None:  # in no row, so never sent to the solver
                variable.set_value(max(0.0, variable.lb or 0.0), skip_validation=True)
        flows = np.array(
            [[pyo.value(t) for t in window.flows[k][name]] for k, name in self.system.flow_names], float
        )
        objective, gross = (float(np.vdot(part, flows)) for part in weights)
        scale = max(gross, self.system.least_scale)
        return Plan(
            now.step,
            now.active,
            flows,
            flows[:0],
            objective,
            min(bound, objective),
            scale,
            "plain",
            False,
            None,
        )

    def write_mps(self, now: WindowInputs, path: Path) -> None:
        self._build(now)[0].model.write(str(path), format="mps")

    def memory(self) -> dict[str, Any]:
        return {"last_scale": np.array(self._last_scale)}

    def restore(self, memory: Mapping[str, Any]) -> None:
        self._last_scale = float(memory.get("last_scale", 0.0))


def _key(variable: Any) -> tuple[str, tuple[Any, ...], int]:
    """An integer variable's name, leading indices and step."""
    *rest, step = index if isinstance(index := variable.index(), tuple) else (index,)
    return variable.parent_component().name, tuple(rest), step
