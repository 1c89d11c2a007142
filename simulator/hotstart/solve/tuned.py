"""The default method: a ladder of ever dearer ways to a plan and a bound, left at the first that proves the gap."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hotstart.case.keys.time import SolverSpec
from hotstart.solve import ladder
from hotstart.solve.attempt import Attempt
from hotstart.solve.compiled import CompiledModel
from hotstart.solve.highs import Basis, Relaxation, new_highs
from hotstart.solve.plan import Plan, Solver
from hotstart_models.core.setting import Array
from hotstart_models.core.system import System
from hotstart_models.core.window import WindowInputs

if TYPE_CHECKING:
    from hotstart.solve.fleet.programme import DynamicProgramme

#: Loading the dynamic programmes takes about a second. They lead only in runs of this many steps, and are
#: otherwise kept for windows with this many integer columns that the relaxation has not settled.
LONG_RUN_STEPS, MANY_INTEGERS = 1_000, 300


class TunedSolver(Solver):
    def __init__(self, system: System, length: int, spec: SolverSpec) -> None:
        super().__init__(system, length, spec)
        self.model = CompiledModel(system, length)
        self._relaxation = Relaxation(self.model)
        self._is_long = system.setting.steps >= LONG_RUN_STEPS
        integers, commitments = len(self.model.integers), len(self.model.commitments)
        self._wants_programme = 0 < integers == commitments and (self._is_long or integers >= MANY_INTEGERS)
        #: What the last window left: its step, its relaxation's basis, its plan, and the programmes' notes.
        self._step = 0
        self._basis: Basis | None = None
        self._last: Array | None = None
        self._notes: dict[int, Mapping[str, Any]] = {}

    @cached_property
    def _programmes(self) -> list["DynamicProgramme"]:
        from hotstart.solve.fleet.programmes import find_programmes

        return find_programmes(self.model)

    def plan(self, now: WindowInputs) -> Plan:
        attempt = self._attempt(now)
        plan = attempt.climb(self._rungs(attempt))
        self._basis = attempt.relaxed.basis if attempt.relaxed else None
        self._last, self._step = plan.decisions, now.step
        return plan

    def _attempt(self, now: WindowInputs) -> Attempt:
        return Attempt(self.model, self._relaxation, now, self.spec, self._basis, now.step - self._step)

    def _rungs(self, attempt: Attempt) -> Iterator[Callable[[Attempt], Any]]:
        leads = self._wants_programme and (self._is_long or any(self._notes.values()))
        if leads:
            yield from self._programme_rungs(follows_relaxation=False)
        yield partial(Attempt.relax, keep_duals=self._wants_programme)
        yield ladder.take_if_whole
        if self._wants_programme:
            yield from () if leads else self._programme_rungs(follows_relaxation=False)
            yield from self._programme_rungs(follows_relaxation=True)
        if self._last is not None and 0 <= (shift := attempt.now.step - self._step) < self.length:
            yield partial(ladder.extend_last_plan, last=self._last, shift=shift)
        yield from ladder.SEARCHES

    def _programme_rungs(self, follows_relaxation: bool) -> Iterator[Callable[[Attempt], Any]]:
        for index, programme in enumerate(self._programmes):
            if programme.follows_relaxation == follows_relaxation:
                yield partial(self._run_programme, index)

    def _run_programme(self, index: int, attempt: Attempt) -> None:
        self._notes[index] = self._programmes[index].run(attempt, self._notes.get(index, {}))

    def redispatch(self, now: WindowInputs, plan: Plan) -> Plan:
        attempt, model = self._attempt(now), self.model
        x = plan.decisions[model.columns.later(now.step - plan.step)]
        x[model.columns.step >= now.active] = 0
        attempt.fix(model.commitments, x[model.commitments])
        rungs = (partial(Attempt.relax, keep_duals=False), ladder.take_if_whole, *ladder.SEARCHES)
        return attempt.climb(rungs)._replace(rung=plan.rung)

    def write_mps(self, now: WindowInputs, path: Path) -> None:
        new_highs(self.model.problem(now), self.model.integers).writeModel(str(path))

    def memory(self) -> dict[str, Any]:
        if self._last is None:
            return {}
        memory = {"shape": self._shape(), "step": np.array(self._step), "plan": self._last}
        memory |= {f"notes{i}_{name}": v for i, notes in self._notes.items() for name, v in notes.items()}
        return memory | (self._basis.as_arrays() if self._basis else {})

    def restore(self, memory: Mapping[str, Any]) -> None:
        # What a release with another formulation remembered is only a warm start, and is dropped.
        memory = memory if np.array_equal(memory.get("shape", ()), self._shape()) else {}
        self._basis = Basis.from_arrays(memory) if "basis_rows" in memory else None
        self._last = memory.get("plan")
        self._step = int(memory.get("step", 0))
        self._notes = {}
        for key, values in memory.items():
            if found := re.fullmatch(r"notes(\d)_(.+)", key):
                self._notes[int(found[1])] = {**self._notes.get(int(found[1]), {}), found[2]: values}

    def _shape(self) -> Any:
        return np.array(self.model.coefficients.fixed.shape)
