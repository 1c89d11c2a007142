"""Solves each group of a window on its own, at given prices for the loose rows."""

import threading
from collections.abc import Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from hotstart.solve.bookkeeping import Bookkeeper
from hotstart.solve.commitments import CommitmentColumns
from hotstart.solve.compiled import Indices, Problem
from hotstart.solve.kernel import with_fixed_types
from hotstart.solve.method import Declined
from hotstart.solve.statuses import coldest_age, essence, statuses_at
from hotstart.solve.takers.automaton import Automaton
from hotstart.solve.takers.families import Ints
from hotstart.solve.takers.labels import Labels
from hotstart.solve.takers.layout import Layout
from hotstart.solve.takers.memo import FULL, TOO_HARD, Memo
from hotstart.solve.takers.paths import best_path, move_to_levels
from hotstart.solve.takers.presolve import Numbers
from hotstart.solve.takers.pricing import move_into_costs, trade_the_rest
from hotstart.solve.takers.step_costs import StepSolver
from hotstart.solve.takers.structure import Group, Structure
from hotstart.solve.takers.trellis import NO_PATH, SHARED, UNEXPANDED, GroupModel, Trellis, build
from hotstart_models.commitment.rules import Status
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs

#: Of one unit, counting a ccgt plant and each of its turbines.
_MAX_COMMITTED, _MAX_LATCHES = 7, 6
_MAX_BLOCK_STATES, _MAX_ARCS = 6_000, 600_000
_FEWEST_SLOTS, _MOST_SLOTS = 2**13, 2**19
#: Ramps are guessed to cost a window more than the last, by this many hours of the smallest unit.
_RAMP_COST_H = 0.02
_TOO_LARGE = "a unit has too many states of commitment"


class NoPath(Declined):
    """No plan keeps the bounds without a last resort."""


def _failure(code: int) -> Declined:
    if code == NO_PATH:
        return NoPath("a unit cannot keep to its rules")
    if code == SHARED:
        return Declined("the copies of a unit share a requirement")
    return Declined(
        "a step's dispatch is unbounded, or has too many choices" if code == TOO_HARD else _TOO_LARGE
    )


def _states(block: CommitmentColumns) -> int:
    """About how many a block has."""
    return comb(coldest_age(block.rules) + block.rules.min_up + block.count, block.count)


class _Room(threading.local):
    """One thread's arrays for its searches, which leave nothing in them. Only touched pages take up memory."""

    _arrays: tuple[Trellis, Labels] | None = None

    def for_steps(self, steps: int) -> tuple[Trellis, Labels]:
        if self._arrays is None or self._arrays[0].keys.shape[1] < steps:
            trellis = Trellis.empty(steps)
            self._arrays = trellis, Labels.empty(len(trellis.states))
        return self._arrays


_ROOM = _Room()


class _Task(NamedTuple):
    """What the groups of one window share."""

    room: tuple[Trellis, Labels]
    numbers: Numbers
    steps: int
    margin: float
    duals: Array
    route: Ints


class Paths(NamedTuple):
    #: All columns but the bookkeeping.
    x: Array
    bound: float
    #: The most that ramps cost any group.
    ramp_cost: float
    #: By step: the same for two paths only if they end it in the same states of commitment.
    route: Ints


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
        self.axes = layout.axes
        self._parts = (output, layout.headroom), layout.ramps, layout.switch_columns
        self._automaton = Automaton(
            blocks, group.latches, model.columns.family, layout.terms, layout.in_step_models
        )
        self._memo = Memo.empty(_FEWEST_SLOTS)
        self._build_trellis, self._search = with_fixed_types(build), with_fixed_types(best_path)

    def best_path(self, statuses: Sequence[Sequence[Status]], task: _Task, x: Array) -> tuple[float, float]:
        """Write it into `x`. Returns a bound on its cost, and what the ramps add to that."""
        nodes, last_resort = self._build(self._automaton.state(statuses), task)
        (trellis, labels), values = task.room, self._automaton.graph.values
        code, cost = self._search(
            *self._parts,
            values,
            self._memo,
            trellis,
            labels,
            task.numbers,
            nodes,
            task.margin,
            x,
            task.duals,
            task.route,
        )
        if code:
            raise _failure(code)
        return min(cost, last_resort), cost - trellis.after[0]

    def move_to_levels(
        self, statuses: Sequence[Sequence[Status]], task: _Task, levels: Array, x: Array
    ) -> None:
        self._build(self._automaton.state(statuses), task)
        move_to_levels(self.model.solvers[0].model, self._memo, task.room[0], levels, x, task.duals)

    def _build(self, start: int, task: _Task) -> tuple[int, float]:
        automaton, trellis, is_memo_fresh = self._automaton, task.room[0], False
        while True:
            code, nodes, last_resort = self._build_trellis(
                self.model, automaton.graph, self._memo, trellis, task.numbers, start, task.steps
            )
            can_grow = is_memo_fresh and len(self._memo.slots) < _MOST_SLOTS
            if can_grow and (code == FULL or self._memo.is_crowded()):
                self._memo = Memo.empty(4 * len(self._memo.slots))
            elif not code:
                return nodes, last_resort
            elif code == UNEXPANDED and len(automaton.graph.arcs) < _MAX_ARCS:
                automaton.expand(trellis.states[:nodes].tolist())
            elif code == FULL and not is_memo_fresh:
                self._memo.clear()
                is_memo_fresh = True
            else:
                raise _failure(code)


class Groups:
    def __init__(self, structure: Structure) -> None:
        self.structure, model = structure, structure.families.model
        self._groups = [_Group(structure, group) for group in structure.groups]
        self._bookkeepers = [Bookkeeper(block) for block in model.commitment_blocks]
        self._margin = _RAMP_COST_H * model.system.least_scale / model.system.setting.step_h
        self._axis, self._varying_axes = np.zeros(len(model.lower)), []
        for columns, places, factor in (axis for group in self._groups for axis in group.axes):
            self._axis[columns] = factor * structure.families.coefficients(places)
            if structure.families.varies[places].any():
                self._varying_axes.append((columns[places >= 0], places[places >= 0], factor))

    def solve(self, problem: Problem, now: WindowInputs, duals: Array, ramp_cost: float = 0.0) -> Paths:
        """`duals` prices the loose rows, and gets those of the balances. `ramp_cost` is only a guess."""
        structure, matrix, x = self.structure, problem.matrix, np.zeros(len(problem.cost))
        rows, numbers = (matrix.indptr, matrix.indices, structure.priced), self._numbers(problem)
        bound = move_into_costs(numbers, *rows, structure.loose_rows, structure.lone_columns, x, duals)
        route = np.zeros(now.active, np.int64)
        task = _Task(_ROOM.for_steps(now.length), numbers, now.active, ramp_cost + self._margin, duals, route)
        ramp_cost = 0.0
        for group in self._groups:
            statuses = [statuses_at(block, now) for block in group.blocks]
            if group.model.copies == 1:
                cost, of_ramps = group.best_path(statuses, task, x)
                bound, ramp_cost = bound + cost, max(ramp_cost, of_ramps)
                continue
            essences = [essence(group.blocks[0].rules, status) for status in statuses[0]]
            for status in dict.fromkeys(essences):
                own, copies = np.zeros(len(x)), essences.count(status)
                bound += copies * group.best_path([[status]], task, own)[0]
                x += copies * own
        trade_the_rest(problem.row_lower, matrix.data, *rows, x)
        return Paths(x, problem.offset + bound, ramp_cost, route)

    def choose_again(
        self, problem: Problem, now: WindowInputs, duals: Array, steps: Indices, blend: Array, x: Array
    ) -> bool:
        """In these steps, write into `x` the best dispatch that adds as much to the loose rows as a blend of paths,
        weighed by their `duals`. The switches of `x` are whole, and stay. False if that takes a linear programme.
        """
        choosing = [group for group in self._groups if len(group.model.solvers[0].model.kind) > 1]
        if not choosing or any(group.model.copies > 1 for group in choosing):
            return not choosing
        structure, matrix = self.structure, problem.matrix
        lower, upper = problem.lower.copy(), problem.upper.copy()
        for columns in (group.model.switch_columns for group in choosing):
            lower[columns] = upper[columns] = x[columns]
        rows, weights = (matrix.indptr, matrix.indices, structure.priced), duals @ matrix
        numbers = self._numbers(problem)._replace(lower=lower, upper=upper)
        move_into_costs(numbers, *rows, structure.loose_rows, structure.lone_columns[:0], x, duals)
        room, no_route = _ROOM.for_steps(now.length), np.zeros(0, np.int64)
        for group in choosing:
            columns = group.model.solvers[0].model.columns[steps]
            axis, levels = self._axis.copy(), np.full(now.active, np.nan)
            axis[columns] = weights[columns]
            levels[steps] = (axis[columns] * blend[columns]).sum(axis=1)
            task = _Task(room, numbers._replace(axis=axis), now.active, 0.0, duals, no_route)
            group.move_to_levels([statuses_at(block, now) for block in group.blocks], task, levels, x)
        trade_the_rest(problem.row_lower, matrix.data, *rows, x)
        return True

    def _numbers(self, problem: Problem) -> Numbers:
        data = problem.matrix.data
        for columns, places, factor in self._varying_axes:
            self._axis[columns] = factor * data[places]
        sides = problem.row_lower, problem.row_upper
        return Numbers(problem.cost.copy(), problem.lower, problem.upper, *sides, data, self._axis)

    def add_bookkeeping(self, x: Array, now: WindowInputs) -> None:
        for bookkeeper in self._bookkeepers:
            bookkeeper.fill(x, now)
