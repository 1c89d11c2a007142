"""Solves each group of a window on its own, at given prices for the loose rows."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from math import comb

import numpy as np

from hotstart.solve.bookkeeping import Bookkeeper
from hotstart.solve.commitments import CommitmentColumns
from hotstart.solve.compiled import Problem
from hotstart.solve.method import Declined
from hotstart.solve.statuses import coldest_age, essence, statuses_at
from hotstart.solve.takers.automaton import Automaton
from hotstart.solve.takers.labels import Labels
from hotstart.solve.takers.layout import Layout
from hotstart.solve.takers.memo import FULL, TOO_HARD, Memo
from hotstart.solve.takers.paths import best_path
from hotstart.solve.takers.presolve import Numbers
from hotstart.solve.takers.pricing import move_into_costs, trade_the_rest
from hotstart.solve.takers.step_costs import StepSolver
from hotstart.solve.takers.structure import Group, Structure
from hotstart.solve.takers.trellis import NO_PATH, UNEXPANDED, GroupModel, Trellis
from hotstart_models.commitment.rules import Status
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs

#: Of one unit, counting a ccgt plant and each of its turbines.
_MAX_COMMITTED, _MAX_LATCHES = 7, 6
_MAX_BLOCK_STATES, _MAX_ARCS = 6_000, 600_000
_FEWEST_SLOTS, _MOST_SLOTS = 2**13, 2**19
#: Ramps are first guessed to cost a window this many hours of the smallest unit.
_RAMP_COST_H = 0.1
_TOO_LARGE = "a unit has too many states of commitment"
_REASONS = {
    TOO_HARD: "a step's dispatch is unbounded, or has too many choices",
    NO_PATH: "a unit cannot keep to its rules",
}


def _states(block: CommitmentColumns) -> int:
    """About how many a block has."""
    return comb(coldest_age(block.rules) + block.rules.min_up + block.count, block.count)


class _Group:
    def __init__(self, structure: Structure, group: Group) -> None:
        model = structure.families.model
        self.blocks = blocks = [model.commitment_blocks[block] for block in group.blocks]
        if len({block.key for block in blocks}) > 1:
            raise Declined("several units share a load, a reserve or a limit in each step")
        layout = Layout(structure.families, group)
        output = layout.output
        # Where the dispatch scales with the number that run, each copy has a path of its own.
        is_scaled = not (
            group.ramps or output.balances or output.kind.any() or layout.in_step_models[1:].any()
        )
        copies = blocks[0].count if len(blocks) == 1 and is_scaled and not group.latches else 1
        if copies == 1 and (
            sum(block.count for block in blocks) > _MAX_COMMITTED
            or len(group.latches) > _MAX_LATCHES
            or any(_states(block) > _MAX_BLOCK_STATES for block in blocks)
        ):
            raise Declined(_TOO_LARGE)
        solvers = StepSolver.of(output, len(layout.terms)), StepSolver.of(layout.headroom, len(layout.terms))
        self.model = GroupModel(solvers, layout.ramps, layout.switch_columns, copies)
        self._automaton = Automaton(
            blocks, group.latches, model.columns.family, layout.terms, layout.in_step_models
        )
        self._memo = Memo.empty(_FEWEST_SLOTS)

    def best_path(
        self,
        statuses: Sequence[Sequence[Status]],
        room: tuple[Trellis, Labels],
        numbers: Numbers,
        steps: int,
        margin: float,
        x: Array,
        duals: Array,
    ) -> float:
        automaton, is_memo_fresh = self._automaton, False
        start = automaton.state(statuses)
        while True:
            code, amount = best_path(
                self.model, automaton.graph, self._memo, *room, numbers, start, steps, margin, x, duals
            )
            if not code:
                if is_memo_fresh and self._memo.is_crowded() and len(self._memo.slots) < _MOST_SLOTS:
                    self._memo = Memo.empty(8 * len(self._memo.slots))
                return amount
            if code == UNEXPANDED and len(automaton.graph.arcs) < _MAX_ARCS:
                automaton.expand(room[0].states[: int(amount)].tolist())
            elif code == FULL and not is_memo_fresh:
                self._memo.clear()
                is_memo_fresh = True
            elif code == FULL and len(self._memo.slots) < _MOST_SLOTS:
                self._memo = Memo.empty(8 * len(self._memo.slots))
            else:
                raise Declined(_REASONS.get(code, _TOO_LARGE))

    def check_that_copies_part(self, numbers: Numbers) -> None:
        """An equal share of a feasible dispatch is feasible for one copy if no dispatch at all is."""
        step = self.model.solvers[0].model
        rows = step.rows[step.rows >= 0]
        lows, highs = (
            np.concatenate([sides[rows], bounds[step.columns.ravel()]])
            for sides, bounds in ((numbers.row_lower, numbers.lower), (numbers.row_upper, numbers.upper))
        )
        if lows.max(initial=0.0) > 0 or highs.min(initial=0.0) < 0:
            raise Declined("the copies of a unit share a requirement")


class Groups:
    def __init__(self, structure: Structure) -> None:
        self.structure, model = structure, structure.families.model
        self._groups = [_Group(structure, group) for group in structure.groups]
        self._bookkeepers = [Bookkeeper(block) for block in model.commitment_blocks]
        self._margin = _RAMP_COST_H * model.system.least_scale / model.system.setting.step_h

    @cached_property
    def _room(self) -> tuple[Trellis, Labels]:
        """Only the pages that a window touches take up memory."""
        trellis = Trellis.empty()
        return trellis, Labels.empty(len(trellis.states))

    def solve(self, problem: Problem, now: WindowInputs, duals: Array) -> tuple[Array, float]:
        """The best columns but for the bookkeeping, and a valid bound. The balances' duals are added to `duals`."""
        structure, matrix, x = self.structure, problem.matrix, np.zeros(len(problem.cost))
        rows = matrix.indptr, matrix.indices, structure.priced
        numbers = Numbers(
            problem.cost.copy(),
            problem.lower,
            problem.upper,
            problem.row_lower,
            problem.row_upper,
            matrix.data,
        )
        bound = move_into_costs(numbers, *rows, structure.loose_rows, structure.lone_columns, x, duals)
        window = self._room, numbers, now.active, self._margin
        for group in self._groups:
            statuses = [statuses_at(block, now) for block in group.blocks]
            if group.model.copies == 1:
                bound += group.best_path(statuses, *window, x, duals)
                continue
            group.check_that_copies_part(numbers)
            for status, copies in Counter(essence(group.blocks[0].rules, s) for s in statuses[0]).items():
                own = np.zeros_like(x)
                bound += copies * group.best_path([[status]], *window, own, duals)
                x += copies * own
        trade_the_rest(problem.row_lower, matrix.data, *rows, x)
        return x, problem.offset + bound

    def add_bookkeeping(self, x: Array, now: WindowInputs) -> None:
        for bookkeeper in self._bookkeepers:
            bookkeeper.fill(x, now)
