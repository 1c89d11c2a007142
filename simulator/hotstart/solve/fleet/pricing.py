"""Turns a window's MILP into the parts that the ascent and the beam work on, at given duals for the other rows."""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices, Problem
from hotstart.solve.fleet.ascent import Split
from hotstart.solve.fleet.automaton import Mask, UnitStates, join
from hotstart.solve.fleet.paths import Fleet, count_limits, trajectory_limits
from hotstart.solve.fleet.stores import GAIN, Stores
from hotstart.solve.fleet.structure import Ceilings, FleetStructure
from hotstart.solve.fleet.tables import (
    DUAL_TOLERANCE,
    HELD,
    SUPPLY,
    UPPER,
    WEIGHT,
    StepColumns,
    Tables,
    tabulate,
)
from hotstart.solve.kernel import kernel
from hotstart.solve.method import Declined
from hotstart.solve.statuses import statuses_at
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs

_UNHELD, _COUNT = -1, -2


class PricedFleet(NamedTuple):
    split: Split
    #: What the split leaves out of the objective; minus infinity if the duals give no bound.
    offset: float
    #: By unit: the leader of its class. By copy: how far its own states lie after its leader's.
    leader_of: Indices
    state_shift: Indices
    #: Whether the inequalities of single units count for nothing.
    drops: bool


@kernel
def _read_ceilings(
    ceilings: Ceilings, entries: Indices, values: Array, sides: tuple[Array, Array], columns: StepColumns
) -> Mask:
    """Fill in the widths of the owned columns and each unit's tightest joint ceiling.

    `entries` lists those of the ceilings, row by row, as (ceiling, place in `values`, column of `columns`). That
    column is _COUNT for the count, and _UNHELD for a term that is left out. Returns which columns are held.
    """
    traits, units, size = columns.traits, columns.room.shape[1], len(ceilings.rows)
    most, weights, holds = np.zeros(size), np.zeros(size), np.empty(size, np.bool_)
    for number in range(size):
        row = ceilings.rows[number]
        side = sides[1][row] if ceilings.sign[number] > 0 else -sides[0][row]
        holds[number] = (abs(side) if sides[0][row] == sides[1][row] else side) <= 1e-9
    for entry in entries:
        number, value, column = entry[0], ceilings.sign[entry[0]] * values[entry[1]], entry[2]
        if column == _COUNT:
            most[number] = max(-value, 0.0)
        elif value < 0:
            holds[number] = False
        elif column >= 0:
            weights[number] += value
    tightest, is_held = np.full(columns.room.size, -1), np.zeros(len(traits), np.bool_)
    for number in range(size):
        cell = ceilings.cell[number]
        if holds[number] and ceilings.is_joint[number] and weights[number] > 0:
            other, row = tightest[cell], ceilings.rows[number]
            if other < 0 or most[number] / weights[number] < most[other] / weights[other]:
                tightest[cell], t, unit = number, cell // units, cell % units
                columns.room[t, unit], columns.is_filled[t, unit] = (
                    most[number],
                    sides[0][row] == sides[1][row],
                )
    for entry in entries:
        number, value, column = entry[0], ceilings.sign[entry[0]] * values[entry[1]], entry[2]
        if column >= 0 and holds[number] and value > 0:
            traits[column, UPPER], is_held[column] = min(traits[column, UPPER], most[number] / value), True
            if tightest[ceilings.cell[number]] == number:
                traits[column, WEIGHT] = value
    return is_held


@kernel
def _leaders(kinds: Indices, tables: Tables, action_cost: Array, barrier: Array) -> Indices:
    """For each unit, the first one of its kind whose numbers are the same in this window."""
    leader_of = kinds.copy()
    for unit in range(len(kinds)):
        for other in range(unit + 1):
            is_same, t = kinds[other] == kinds[unit] and (other == unit or leader_of[other] == other), 0
            while is_same and other < unit and t < len(tables.size):
                for k in range(tables.size[t]):
                    is_same &= tables.margins[t, unit, k] == tables.margins[t, other, k]
                for k in range(action_cost.shape[2]):
                    is_same &= action_cost[t, unit, k] == action_cost[t, other, k]
                for k in range(2):
                    is_same &= barrier[t, unit, k] == barrier[t, other, k]
                t += 1
            if is_same:
                leader_of[unit] = other
                break
    return leader_of


class Pricer:
    def __init__(self, structure: FleetStructure) -> None:
        self._structure, model, units = structure, structure.model, structure.units
        self._states = [UnitStates(unit.rules) for unit in units]
        self.automaton = join(self._states, structure.profiles_mw)
        kinds = [(unit.rules, mw.tobytes()) for unit, mw in zip(units, structure.profiles_mw, strict=True)]
        self._kinds = np.array([kinds.index(kind) for kind in kinds], np.int32)
        self._copies = np.array([unit.count for unit in units], np.int32)
        self._unit_of = np.repeat(np.arange(len(units)), self._copies)

        matrix = model.coefficients.fixed
        self._is_kept_balance = np.isin(np.arange(matrix.shape[0]), structure.balances)
        self._headroom_rows = np.flatnonzero(structure.headroom)
        self._is_exact = structure.is_rule | structure.is_store_row
        is_apart = structure.is_committed | structure.is_store_column
        is_in_step = structure.owner >= 0
        is_in_step[matrix[self._is_kept_balance | (structure.headroom != 0)].indices] = True
        self._loose = np.flatnonzero(~is_in_step & ~is_apart)
        columns = np.flatnonzero(is_in_step & ~is_apart)
        cells = model.columns.step[columns] * (len(units) + 1) + structure.owner[columns] % (len(units) + 1)
        self._columns = columns[np.argsort(cells, kind="stable")]
        wanted = np.add.outer(np.arange(model.length) * (len(units) + 1), np.arange(len(units) + 2))
        self._first = np.searchsorted(np.sort(cells), wanted).astype(np.int32)
        self._is_owned = structure.owner[self._columns] >= 0
        self._entries = self._ceiling_entries()
        self._lone = self._lone_columns()
        self._sums: tuple[object, Array, Array] | None = None

    def _ceiling_entries(self) -> Indices:
        structure, matrix = self._structure, self._structure.model.coefficients.fixed
        rows, cells = structure.ceilings.rows, structure.ceilings.cell
        sizes = np.diff(matrix.indptr)[rows]
        number = np.repeat(np.arange(len(rows)), sizes)
        place = np.arange(sizes.sum()) + np.repeat(matrix.indptr[rows] - (sizes.cumsum() - sizes), sizes)
        column, (step, unit) = matrix.indices[place], np.divmod(cells[number], len(structure.units))
        slot_of = np.zeros(matrix.shape[1], int)
        slot_of[self._columns] = np.arange(len(self._columns))
        is_held = (structure.owner[column] == unit) & (structure.model.columns.step[column] == step)
        other = np.where(column == structure.dispatchable[step, unit], _COUNT, _UNHELD)
        return np.column_stack([number, place, np.where(is_held, slot_of[column], other)]).astype(np.int32)

    def _lone_columns(self) -> tuple[Indices, Indices, Indices]:
        """The loose columns that stand in just one row, that row, and the entry's place."""
        matrix = self._structure.model.coefficients.fixed
        is_lone = np.zeros(matrix.shape[1], bool)
        is_lone[self._loose] = np.bincount(matrix.indices, minlength=len(is_lone))[self._loose] == 1
        places = np.flatnonzero(is_lone[matrix.indices])
        return matrix.indices[places], np.searchsorted(matrix.indptr, places, "right") - 1, places

    def price(self, now: WindowInputs, problem: Problem, duals: Array, drops: bool) -> PricedFleet:
        """Any duals will do. If it `drops`, the inequalities of single units count for nothing."""
        steps = now.active
        duals, scarcity = self._prices_of_rows(problem, duals, drops, steps)
        priced = np.flatnonzero(duals)
        cost = problem.cost - problem.matrix.T @ duals if len(priced) else problem.cost
        offset = problem.offset + duals[priced] @ _sides(problem, priced, duals[priced])
        loose_cost = cost[self._loose]
        best = np.where(loose_cost > 0, problem.lower[self._loose], problem.upper[self._loose])
        counts = np.isfinite(best) | (np.abs(loose_cost) > DUAL_TOLERANCE)
        offset += loose_cost[counts] @ best[counts]

        traits = np.column_stack([cost, *self._summed(problem), problem.lower, problem.upper])
        stores, held_by_stores = self._stores(problem, traits, steps)
        tables = tabulate(self._step_columns(problem, traits, scarcity, steps), held_by_stores, not drops)
        if not tables.size.all():
            raise Declined("a step's cost has no bound")
        fleet, leader_of, state_shift = self._fleet(now, problem, cost, tables)
        return PricedFleet(
            Split(self.automaton, fleet, tables, stores), float(offset), leader_of, state_shift, drops
        )

    def _prices_of_rows(self, problem: Problem, duals: Array, drops: bool, steps: int) -> tuple[Array, Array]:
        """The duals less what each step's lines supply, and by step the price of headroom that they held."""
        structure, rows = self._structure, self._headroom_rows
        is_free = self._is_exact | (structure.is_droppable & (structure.headroom == 0) & drops)
        duals = np.where(is_free, 0.0, duals)
        duals[structure.balances] -= np.median(duals[structure.balances], axis=0)
        step, weights = structure.model.rows.step[rows], structure.headroom[rows]
        scarcity = np.full(structure.model.length, np.inf)
        is_shared = ~structure.is_droppable[rows]
        np.minimum.at(scarcity, step[is_shared], (duals[rows] / weights)[is_shared])
        scarcity[np.isinf(scarcity) | (scarcity < 0)] = 0
        duals[rows] -= scarcity[step] * weights
        # A market or a slack without a limit confines its row's price, whatever the last window's was.
        columns, own_rows, places = self._lone
        entries = problem.matrix.data[places]
        for side, bounds in ((1, problem.upper), (-1, problem.lower)):
            for way, confine in ((1, np.minimum), (-1, np.maximum)):
                binds = np.isinf(bounds[columns]) & (side * way * entries > 0) & ~is_free[own_rows]
                confine.at(duals, own_rows[binds], problem.cost[columns[binds]] / entries[binds])
        duals[np.isinf(np.where(duals > 0, problem.row_lower, problem.row_upper))] = 0
        return duals, scarcity[:steps]

    def _summed(self, problem: Problem) -> tuple[Array, Array]:
        """By column: its entry in the sum of the kept balances, and in that of the headroom rows."""
        if self._sums is None or self._sums[0] is not problem.matrix:
            by_column = problem.matrix.T
            self._sums = (
                problem.matrix,
                by_column @ (1.0 * self._is_kept_balance),
                by_column @ self._structure.headroom,
            )
        return self._sums[1:]

    def _step_columns(self, problem: Problem, traits: Array, scarcity: Array, steps: int) -> StepColumns:
        structure, rows, shape = self._structure, self._headroom_rows, self._structure.dispatchable.shape
        weights = structure.headroom[rows]
        required = np.bincount(
            structure.model.rows.step[rows], weights * _sides(problem, rows, weights), shape[0]
        )
        sides = np.column_stack(
            [scarcity, problem.row_lower[structure.balances[:, :steps]].sum(0), required[:steps]]
        )
        own = np.column_stack([traits[self._columns], np.zeros(len(self._columns))])
        counts = traits[structure.dispatchable[:steps], : HELD + 1]
        columns = StepColumns(
            self._first, own, np.zeros(shape), np.zeros(shape, bool), np.ascontiguousarray(counts), sides
        )
        is_held = _read_ceilings(
            structure.ceilings,
            self._entries,
            problem.matrix.data,
            (problem.row_lower, problem.row_upper),
            columns,
        )
        if (self._is_owned & ~is_held & (own[:, UPPER] > 0)).any():
            raise Declined("a unit can supply something while it is not dispatchable")
        return columns._replace(room=columns.room[:steps])

    def _stores(self, problem: Problem, traits: Array, steps: int) -> tuple[Stores, float]:
        """The stores, and the headroom that a MW from them adds."""
        found = self._structure.stores
        if not found:
            nothing = np.zeros((steps, 0, traits.shape[1]))
            return Stores(nothing, nothing, np.zeros(0), np.zeros(steps)), 0.0
        flows = np.ascontiguousarray(traits[np.vstack([store.flows for store in found]).T[:steps]])
        levels = np.ascontiguousarray(traits[np.array([store.level for store in found]).T[:steps]])
        if not flows[..., SUPPLY].all() or np.ptp(held := flows[..., HELD] / flows[..., SUPPLY]) > 1e-12:
            raise Declined("the stores differ in the reserve that they give")
        flows[..., GAIN] = np.concatenate([store.gains for store in found])
        inflow_mwh = np.sum([store.sign * problem.row_lower[store.rows[:steps]] for store in found], axis=0)
        return Stores(flows, levels, np.array([store.kept for store in found]), inflow_mwh), float(held[0, 0])

    def _fleet(
        self, now: WindowInputs, problem: Problem, cost: Array, tables: Tables
    ) -> tuple[Fleet, Indices, Indices]:
        structure, first_state = self._structure, self.automaton.first_state
        numbers = [
            states.number(status)
            for unit, states in zip(structure.units, self._states, strict=True)
            for status in statuses_at(unit, now)
        ]
        initial = (first_state[self._unit_of] + numbers).astype(np.int32)
        actions, on = structure.actions[: now.active], structure.dispatchable[: now.active]
        action_cost = np.where((actions < 0) | (problem.upper[actions] < 0.5), np.inf, cost[actions])
        own = count_limits(self.automaton, initial, now.active)
        fewest, most = np.ceil(problem.lower[on] - 1e-6), np.floor(problem.upper[on] + 1e-6)
        # A bound that only repeats the rules would tell like units apart.
        is_barred = np.stack(
            [(fewest >= self._copies) & (fewest > own[..., 0]), (most < 1) & (own[..., 1] > 0)], -1
        )
        barrier = np.where(is_barred, np.inf, 0.0)
        own[..., 0], own[..., 1] = np.maximum(own[..., 0], fewest), np.minimum(own[..., 1], most)
        if (own[..., 0] > own[..., 1]).any():
            raise Declined("a unit's rules contradict its availability")
        leader_of = _leaders(self._kinds, tables, action_cost, barrier)
        limits = np.zeros_like(own)
        for unit, leader in enumerate(leader_of.tolist()):
            limits[:, leader] += own[:, unit]
        shift = (first_state[:-1] - first_state[leader_of])[self._unit_of]
        trajectories = trajectory_limits(self.automaton, initial, self._copies, action_cost)
        fleet = Fleet(np.unique(leader_of), initial - shift, action_cost, barrier, limits, *trajectories)
        return fleet, leader_of, shift


def _sides(problem: Problem, rows: Indices, signs: Array) -> Array:
    """The side of each row that a dual of this sign leans on."""
    return np.where(signs > 0, problem.row_lower[rows], problem.row_upper[rows])
