"""Sorts every row and column of the compiled matrix, by its entries alone.

| Rows | Treatment |
|---|---|
| Commitment rules | The automaton |
| The balances of one carrier | Their sum is kept in each step |
| Headroom: rows that units fill from the room above their output | Likewise |
| Ceilings: columns held below a multiple of one unit's dispatchable count | Kept in each step |
| The levels of stores on that carrier | Priced by the ascent, and followed by the beam |
| All others | Priced or dropped, which leaves a bound valid |
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from hotstart.solve.compiled import CompiledModel, Indices, StepIndex
from hotstart.solve.fleet.automaton import Mask
from hotstart.solve.method import Declined
from hotstart_models.core.setting import Array


class Ceilings(NamedTuple):
    """Rows that read  sum of a * x <= b * dispatchable  once multiplied by `sign`, with no a below zero."""

    rows: Indices
    sign: Array
    #: The step times the number of units, plus the unit.
    cell: Indices
    #: Whether it is among the widest of its unit and step. Only one of those is kept whole.
    is_joint: Mask


class StoreRows(NamedTuple):
    """sign * row:  level[t] - kept * level[t-1] - sum of gain * flow[t] = inflow[t].  Arrays are by step."""

    rows: Indices
    sign: float
    level: Indices
    kept: float
    #: By (flow, step), and by flow.
    flows: Indices
    gains: Array


def _marks(size: int, *members: Indices) -> Mask:
    marked = np.zeros(size + 1, bool)  # the last takes the -1 of members that do not exist
    for some in members:
        marked[some] = True
    return marked[:-1]


def _in_every_step(index: StepIndex, member: int, length: int) -> Indices | None:
    twins = np.flatnonzero(index.family == index.family[member]).astype(np.int32)
    return twins[np.argsort(index.step[twins])] if len(twins) == length else None


class FleetStructure:
    def __init__(self, model: CompiledModel) -> None:
        self.model, self.units, self._matrix = model, model.commitment_blocks, model.coefficients.fixed
        if not self.units:
            raise Declined("no unit is started and stopped")
        if len({unit.key for unit in self.units}) < len(self.units):
            raise Declined("a plant has parts that start and stop on their own")
        height, width = self._matrix.shape
        # The entries, as flat arrays. One that varies counts as having whichever sign is wanted.
        self._row = np.repeat(np.arange(height), np.diff(self._matrix.indptr))
        self._column, self._value = self._matrix.indices, self._matrix.data
        self._varies = _marks(self._matrix.nnz, model.coefficients.varying_places)
        self._is_in_step = model.columns.step[self._column] == model.rows.step[self._row]

        #: By (step, unit), and by (step, unit, action).
        self.dispatchable = np.array([unit.dispatchable for unit in self.units]).T.copy()
        self.actions = np.full(
            (*self.dispatchable.shape, 1 + max(len(u.start) for u in self.units)), -1, np.int32
        )
        for number, unit in enumerate(self.units):
            self.actions[:, number, : 1 + len(unit.start)] = np.array([unit.stop, *unit.start]).T
        self.is_action = _marks(width, self.actions)
        self.is_committed = self.is_action | _marks(
            width, self.dispatchable, *(u.bookkeeping for u in self.units)
        )
        self.is_rule = _marks(height, *(unit.rule_rows for unit in self.units))
        self._is_balance = _marks(height, model.balance_rows)

        #: By column: the unit whose count holds it down, or -1.
        self.owner = np.full(width, -1, np.int32)
        self.ceilings, self.is_kept_ceiling = self._find_ceilings()
        #: By (place, step).
        self.balances = self._choose_balances()
        self._is_supply = _marks(width, self._column[np.isin(self._row, self.balances)])
        self.profiles_mw = self._read_profiles()
        #: By row: its weight in the sum that says  headroom >= requirement, or 0.
        self.headroom = self._find_headroom()
        self.stores = self._find_stores()
        self.is_store_row = _marks(height, *(store.rows for store in self.stores))
        self.is_store_column = _marks(width, *(np.append(s.level, s.flows) for s in self.stores))
        self._add_headroom_of_stores()
        #: The inequalities of single units and stores, such as ramps. They seldom cost much.
        self.is_droppable = self._own_rows(self.is_committed | self.is_store_column)
        self.is_droppable &= model.row_lower < model.row_upper

    def _rows_with(self, is_entry: Mask) -> Indices:
        """By row, how many of its entries are among these."""
        return np.bincount(self._row[is_entry], minlength=self._matrix.shape[0]).astype(np.int32)

    def _own_rows(self, is_column: Mask) -> Mask:
        parts = (rows for columns, rows in self.model.component_parts if is_column[columns].any())
        return _marks(self._matrix.shape[0], *parts)

    def _find_ceilings(self) -> tuple[Ceilings, Mask]:
        model, row, column = self.model, self._row, self._column
        unit_of = np.full(len(self.owner), -1, np.int32)
        unit_of[self.dispatchable] = np.arange(len(self.units))
        is_count, is_equality = unit_of[column] >= 0, model.row_lower == model.row_upper
        count_column, sign = (
            np.zeros(len(is_equality), np.int32),
            np.where(np.isinf(model.row_upper), -1.0, 1.0),
        )
        count_column[row[is_count]] = column[is_count]
        in_equality = is_count & is_equality[row]
        sign[row[in_equality]] = -np.sign(self._value[in_equality])
        signed = self._value * sign[row] * np.where(is_count, -1, 1)
        fits = ((signed > 0) | self._varies) & (model.lower[column] == 0)
        is_held = ~self.is_committed[column] & (
            model.columns.step[column] == model.columns.step[count_column[row]]
        )
        fits &= ~is_equality[row] | ((is_held | is_count) & ~self._varies)
        is_ceiling = (self._rows_with(is_count) == 1) & (self._rows_with(~fits) == 0) & ~self._is_balance
        is_ceiling &= self._own_rows(self.is_committed) & ~self.is_rule
        is_held &= is_ceiling[row]
        self.owner[column[is_held]] = unit_of[count_column[row[is_held]]]
        is_foreign = is_held & (self.owner[column] != unit_of[count_column[row]])
        held = self._rows_with(is_held)
        rows = np.flatnonzero((held > 0) & (self._rows_with(is_foreign) == 0)).astype(np.int32)
        rank = (held + len(self.owner) * is_equality)[rows]
        widest = np.zeros(len(self.owner), rank.dtype)
        np.maximum.at(widest, count_column[rows], rank)
        is_joint = (rank == widest[count_column[rows]]) & (rank > 1)
        is_kept = _marks(len(held), rows[is_joint | (rank == 1)])
        cell = model.columns.step[count_column[rows]] * len(self.units) + unit_of[count_column[rows]]
        return Ceilings(rows, sign[rows], cell, is_joint), is_kept

    def _choose_balances(self) -> Indices:
        """Those of the carrier that most units supply. One with an unlimited market links nothing, so comes last."""
        model, carriers = self.model, np.array([carrier for carrier, _ in self.model.system.places])
        is_free = np.isinf(model.lower) & np.isinf(model.upper)
        is_free[model.bounded_columns] = False
        is_free &= np.bincount(self._column, minlength=len(is_free)) == 1

        def merit(carrier: str) -> tuple[bool, int]:
            columns = self._column[np.isin(self._row, model.balance_rows[carriers == carrier])]
            suppliers = np.count_nonzero(np.unique(self.owner[columns]) >= 0)
            return bool(suppliers and not is_free[columns].any()), int(suppliers)

        if not len(carriers):
            raise Declined("nothing is supplied")
        rows = model.balance_rows[carriers == max(dict.fromkeys(carriers.tolist()), key=merit)]
        is_plain = np.where(self.is_action[self._column], ~self._varies, self._is_in_step)
        if self._rows_with(~is_plain)[rows].any():
            raise Declined("a balance depends on other steps")
        return rows

    def _read_profiles(self) -> list[Array]:
        """For each unit by (action, steps since it), what a switch supplies. It must be so in every step."""
        length = self.model.length
        by_step = sparse.csc_array(sum(self._matrix[rows] for rows in self.balances))
        lag, profiles = np.subtract.outer(np.arange(length), np.arange(length)), []
        for unit in self.units:
            profiles.append(np.zeros((1 + len(unit.start), length)))
            stated = [unit.rules.stop_profile_mw, *(start.profile_mw for start in unit.rules.start_types)]
            for profile_mw, columns, known in zip(
                profiles[-1], [unit.stop, *unit.start], stated, strict=True
            ):
                if columns[0] >= 0:
                    supplied_mw = by_step[:, columns].toarray()
                    profile_mw[: len(known)] = supplied_mw[: len(known), 0]
                    if not np.array_equal(supplied_mw, np.where(lag >= 0, profile_mw[lag], 0.0)):
                        raise Declined("what a start or stop supplies varies in time")
        return profiles

    def _find_headroom(self) -> Array:
        model, column = self.model, self._column
        in_joint = _marks(
            len(self.owner), column[np.isin(self._row, self.ceilings.rows[self.ceilings.is_joint])]
        )
        is_room = (in_joint & (self.owner >= 0) & ~self._is_supply)[column]
        rising, falling = (self._rows_with(is_room & (side * self._value > 0)) > 0 for side in (1, -1))
        sign = 1.0 * (rising & np.isfinite(model.row_lower)) - (falling & np.isfinite(model.row_upper))
        is_plain = self._rows_with(~self._is_in_step | self.is_action[column]) == 0
        return sign * (
            is_plain & ~(rising & falling) & ~self._is_balance & ~self._own_rows(self.is_committed)
        )

    def _find_stores(self) -> list[StoreRows]:
        model = self.model
        is_free = (self.owner < 0) & ~self.is_committed & np.isfinite(model.lower) & np.isfinite(model.upper)
        is_free[self._column[self.headroom[self._row] != 0]] = False
        is_link = (model.row_lower == model.row_upper) & (model.rows.step == 1)
        is_link &= (self._rows_with(~is_free[self._column]) == 0) & (self._rows_with(~self._is_in_step) == 1)
        stores: list[StoreRows] = []
        for row in np.flatnonzero(is_link).tolist():
            if (store := self._store_at(row)) is not None and is_free[
                np.append(store.level, store.flows)
            ].all():
                stores.append(store)
                is_free[store.level] = is_free[store.flows] = False
        return stores

    def _store_at(self, row: int) -> StoreRows | None:
        """The store that this row of step 1 belongs to, if every step has the same row."""
        model, length, span = self.model, self.model.length, slice(*self._matrix.indptr[row : row + 2])
        columns, values = self._column[span], self._value[span]
        is_before, is_flow = ~self._is_in_step[span], self._is_supply[columns]
        is_level = columns == model.columns.later(1)[columns[is_before][0]]
        rows = _in_every_step(model.rows, row, length)
        found = (_in_every_step(model.columns, c, length) for c in (*columns[is_level], *columns[is_flow]))
        families = [family for family in found if family is not None]
        if rows is None or len(families) != len(columns) - 1 or not is_flow.any() or is_flow[is_level].any():
            return None
        if not is_level.any() or self._rows_with(self._varies)[rows].any():
            return None
        sign = 1 / values[is_level][0]
        kept, gains = -sign * values[is_before][0], -sign * values[is_flow]
        expected = np.hstack(
            [np.eye(length) - kept * np.eye(length, k=-1), *(-g * np.eye(length) for g in gains)]
        )
        actual = self._matrix[rows]
        if actual.nnz != np.count_nonzero(expected) or not 0 < kept <= 1:
            return None
        if not np.allclose(sign * actual[:, np.concatenate(families)].toarray(), expected, 1e-13, 0):
            return None
        return StoreRows(rows, sign, families[0], kept, np.array(families[1:]), gains)

    def _add_headroom_of_stores(self) -> None:
        """A store's reserve has no bound of its own. Adding the row that limits it leaves the flows in its place."""
        model, row, column = self.model, self._row, self._column
        held = self.headroom @ self._matrix
        is_flow = (self.is_store_column & self._is_supply)[column]
        is_limit = (self._rows_with(is_flow) > 0) & (self._rows_with(~self._is_in_step | self._varies) == 0)
        is_limit &= (self._rows_with(self.is_committed[column]) == 0) & (model.row_lower < model.row_upper)
        is_limit &= self._rows_with(self.is_store_column[column] & ~is_flow) == 0
        is_open = ((held > 0) & (self.owner < 0) & np.isinf(model.upper))[column] & is_limit[row]
        for entry in np.flatnonzero(is_open).tolist():
            weight, limit = -held[column[entry]] / self._value[entry], row[entry]
            if weight and np.isfinite((model.row_lower if weight > 0 else model.row_upper)[limit]):
                span = slice(*self._matrix.indptr[limit : limit + 2])
                self.headroom[limit] += weight
                held[column[span]] += weight * self._value[span]
