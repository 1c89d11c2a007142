"""Translates between a window's MILP and the arrays that the dynamic programmes work on."""

from typing import Any, NamedTuple

import numpy as np

from hotstart.solve.compiled import Problem
from hotstart.solve.fleet.automaton import ClassStates, join
from hotstart.solve.fleet.columns import find_columns, write_paths
from hotstart.solve.fleet.paths import Fleet
from hotstart.solve.fleet.stages import Stages, dispatch
from hotstart.solve.fleet.structure import Structure
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs
from hotstart_models.units.committed import CommittedUnit

_NOT_IN_THE_MODEL = {"count", "plant", "initial"}


class Reduced(NamedTuple):
    stages: Stages
    fleet: Fleet
    #: The cost of each column of the MILP, with the priced rows moved in.
    cost: Array
    #: What the programmes' costs leave out of the objective.
    offset: float
    #: The duals with which rows other than the kept balance are priced.
    duals: Array


def _class_key(unit: CommittedUnit, is_priced: bool) -> Any:
    """Units with equal keys are interchangeable, though they may stand in different plants."""
    if is_priced or unit.availability is not None or unit.spec.must_run:
        return unit.key
    return unit.spec.model_dump_json(exclude=_NOT_IN_THE_MODEL)


class Reduction:
    def __init__(self, structure: Structure, drops_loose_rows: bool = False) -> None:
        """Loose rows are priced, unless they are dropped. Either way a bound stays valid."""
        self.structure, model, units = structure, structure.model, structure.units
        self.is_priced = bool(
            len(structure.loose_columns) or (len(structure.loose_rows) and not drops_loose_rows)
        )
        keys = [_class_key(unit, self.is_priced) for unit in units]
        self._leader = np.array([g for g, key in enumerate(keys) if keys.index(key) == g], np.int32)
        classes: list[ClassStates] = []
        for g in self._leader:
            classes.append(ClassStates(units[g].rules, sum(len(earlier.states) for earlier in classes)))
        self._states = [classes[self._leader.tolist().index(keys.index(key))] for key in keys]
        self.columns = find_columns(structure, [[status for status, _ in c.states] for c in self._states])
        self.rows = model.balance_rows[structure.kept]
        self.automaton = join(classes, [self._profiles_mw(g) for g in self._leader])
        self._unit_of = np.array([g for g, unit in enumerate(units) for _ in unit.members], np.int32)
        self._first_state = np.array([self._states[g].first for g in self._unit_of], np.int32)
        self.class_sizes = np.bincount([keys.index(keys[g]) for g in self._unit_of])[self._leader]

        self._mw_at = structure.places(self.rows, structure.dispatch)
        self._on_mw_at = structure.places(self.rows, structure.dispatchable)
        self._ceilings = [
            (
                family,
                rows,
                structure.places(rows, structure.dispatch[family]),
                structure.places(rows, structure.dispatchable[structure.owner[family]]),
            )
            for family, rows in structure.ceilings
        ]
        self._markets = [
            (rows, structure.dispatch[family], structure.places(rows, structure.dispatch[family]))
            for rows, family in ((model.balance_rows[place], f) for place, f in structure.markets.items())
        ]
        self._actions = np.ascontiguousarray(self.columns.action[self._leader].transpose(2, 0, 1))
        self._on_columns = np.ascontiguousarray(structure.dispatchable[self._leader].T)
        self._is_restricted = np.array([units[g].availability is not None for g in self._leader])
        self._must_run = np.array(
            [len(units[g].members) if units[g].spec.must_run else np.inf for g in self._leader]
        )
        twins = [(g, keys.index(key)) for g, key in enumerate(keys) if keys.index(key) != g]
        self._twin_columns = [(self._own_columns(twin), self._own_columns(leader)) for twin, leader in twins]
        self._widths: tuple[Any, Array] | None = None

    def _own_columns(self, unit: int) -> Any:
        structure, actions = self.structure, self.columns.action[unit]
        return np.concatenate(
            [
                structure.dispatchable[unit],
                actions[actions >= 0],
                *structure.dispatch[structure.owner == unit],
            ]
        )

    def _profiles_mw(self, unit: int) -> list[Array]:
        """By action, what a switch in step 0 adds to the kept balance in each step."""
        data = np.append(self.structure.matrix.data, 0.0)
        return [data[self.structure.places(self.rows, column)] for column in self.columns.action[unit, :, 0]]

    def reduce(self, now: WindowInputs, problem: Problem, duals: Array | None = None) -> Reduced:
        """`duals` price the loose rows."""
        structure, steps = self.structure, now.active
        cost, offset, prices = self._priced(problem, duals, steps)
        data, columns = np.append(problem.matrix.data, 0.0), structure.dispatch[:, :steps]
        upper = np.where(
            structure.owner[:, None] < 0, problem.upper[columns], self._widths_of(problem)[:, :steps]
        )
        stages = Stages(
            cost[columns],
            data[self._mw_at[:, :steps]],
            problem.lower[columns] * (structure.owner[:, None] < 0),
            upper,
            structure.owner,
            cost[structure.dispatchable[:, :steps]],
            data[self._on_mw_at[:, :steps]],
            problem.row_lower[self.rows[:steps]],
            *self._reserve_of(problem, steps),
        )
        actions, on = self._actions[:steps], self._on_columns[:steps]
        initial = [
            states.index(status)
            for unit, states in zip(structure.units, self._states, strict=True)
            for status in unit.statuses(now)
        ]
        fleet = Fleet(
            np.array(initial, np.int32),
            self._leader,
            np.where(self._is_restricted[:, None] & (problem.upper[actions] < 0.5), np.inf, cost[actions]),
            np.where(self._is_restricted & (problem.upper[on] < 0.5), np.inf, cost[on]),
            np.where(problem.lower[on] > self._must_run - 0.5, np.inf, 0.0),
        )
        return Reduced(stages, fleet, cost, offset, prices)

    def _priced(self, problem: Problem, duals: Array | None, steps: int) -> tuple[Array, float, Array]:
        """The costs once the markets' balances and the loose rows are moved into the objective."""
        prices, loose = np.zeros(len(problem.row_lower)), self.structure.loose_rows
        if not self._markets and duals is None:
            return problem.cost, problem.offset, prices
        for rows, columns, at in self._markets:
            prices[rows[:steps]] = (problem.cost[columns] / problem.matrix.data[at])[:steps]
        if duals is not None:
            prices[loose] = duals[loose]
        sides = np.where(prices > 0, problem.row_lower, problem.row_upper)
        prices[np.isinf(sides)] = 0
        cost = problem.cost - prices @ problem.matrix
        offset = problem.offset + float(prices[prices != 0] @ sides[prices != 0])
        columns = self.structure.loose_columns
        columns = columns[np.abs(cost[columns]) > 1e-7]
        best = np.where(cost[columns] > 0, problem.lower[columns], problem.upper[columns])
        return cost, offset + float(cost[columns] @ best), prices

    def _reserve_of(self, problem: Problem, steps: int) -> tuple[Array, Array]:
        """The reserve required and the price of missing it; zeros if it is priced as a loose row, or dropped."""
        if self.is_priced or self.structure.reserve is None:
            return np.zeros(steps), np.zeros(steps)
        rows, missing, sign = self.structure.reserve
        return sign * problem.row_lower[rows[:steps]], problem.cost[missing[:steps]]

    def _widths_of(self, problem: Problem) -> Array:
        """By (family, step), the most of an owned column for each dispatchable copy."""
        if self._widths is None or self._widths[0] is not problem.matrix:
            widths, data = np.full(self.structure.dispatch.shape, np.inf), np.append(problem.matrix.data, 0.0)
            for family, _, column_at, count_at in self._ceilings:
                widths[family] = np.minimum(widths[family], np.maximum(-data[count_at] / data[column_at], 0))
            self._widths = problem.matrix, widths
        return self._widths[1]

    def describes(self, problem: Problem, steps: int) -> bool:
        """False where this window's numbers leave a ceiling room, or favour one of two like units."""
        return all(
            np.minimum(problem.row_upper[rows[:steps]], -problem.row_lower[rows[:steps]]).max() <= 1e-9
            for _, rows, _, _ in self._ceilings
        ) and all(
            np.array_equal(problem.cost[twin], problem.cost[leader]) for twin, leader in self._twin_columns
        )

    def commitments(self, problem: Problem, reduced: Reduced, paths: Any) -> tuple[Array, Array, Array]:
        """The MILP's columns with only the commitment ones set, the counts, and the trajectories' MW."""
        x, initial = np.zeros(len(problem.cost)), reduced.fleet.initial
        return x, *write_paths(
            self.automaton, self.columns, initial, self._unit_of, self._first_state, paths, x
        )

    def solution(self, problem: Problem, reduced: Reduced, paths: Any) -> tuple[Array, Array]:
        """All the MILP's columns for these paths, and the duals of its rows that are balances."""
        x, counts, trajectory_mw = self.commitments(problem, reduced, paths)
        steps, values, duals = len(trajectory_mw), np.empty(reduced.stages.cost.shape), reduced.duals.copy()
        duals[self.rows[:steps]] = dispatch(reduced.stages, counts, trajectory_mw, values)
        x[self.structure.dispatch[:, :steps]] = values
        for rows, columns, at in self._markets:
            missing = problem.row_lower[rows[:steps]] - (problem.matrix @ x)[rows[:steps]]
            x[columns[:steps]] += missing / problem.matrix.data[at[:steps]]
        return x, duals
