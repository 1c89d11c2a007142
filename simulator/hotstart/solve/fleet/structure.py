"""Reads from the compiled matrix whether, and how, a window splits into commitment and one dispatch a step."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from hotstart.solve.compiled import CompiledModel
from hotstart_models.units.committed import CommittedUnit
from hotstart_models.units.stores import Store
from hotstart_models.units.thermal import Thermal

_COMMITMENT_COLUMNS = ("start", "stop", "dispatchable", "tag", "past_tag", "pool")
_COMMITMENT_ROWS = ("continuity", "min_up", "min_down", "start_type", "past_tags", "tags")


class StoreColumns(NamedTuple):
    unit: Store
    #: Level, charge and discharge, each by step.
    columns: Any
    rows: Any


class ReserveRows(NamedTuple):
    #: By step: the row, and the column of the reserve that is missing.
    rows: Any
    missing: Any
    #: That column's coefficient.
    sign: float


class Structure:
    """Sorts the rows into commitment rules, ceilings, balances and the rest.

    A ceiling holds a dispatch column below a multiple of its unit's dispatchable count. A balance with an
    unlimited market has a known price, and so links nothing. One balance may be left; it is `kept`. Any other
    rows are `loose`: the programmes drop them or price them with the relaxation's duals, and bounds stay valid.
    """

    def __init__(self, model: CompiledModel) -> None:
        self.model, self.matrix = model, model.coefficients.fixed
        self._by_column = self.matrix.tocsc()
        self.units = [unit for unit in model.system.units if isinstance(unit, CommittedUnit)]
        self.dispatchable = np.array([self.columns(u.key, "dispatchable") for u in self.units], np.int32)
        self.is_commitment = self._marked(model.columns_by_name, _COMMITMENT_COLUMNS, self.matrix.shape[1])
        is_understood = self._marked(model.rows_by_name, _COMMITMENT_ROWS, self.matrix.shape[0])
        is_understood[model.balance_rows] = True
        is_set_apart = self.is_commitment.copy()
        self.store = self._find_store()
        if self.store is not None:
            is_set_apart[self.store.columns], is_understood[self.store.rows] = True, True
        #: Dispatch columns by (family, step).
        self.dispatch = self.along_steps(np.flatnonzero((model.columns.step == 0) & ~is_set_apart))
        self.markets = {
            place: j for place in range(len(model.balance_rows)) if (j := self._free_column(place)) >= 0
        }
        unpriced = [place for place in range(len(model.balance_rows)) if place not in self.markets]
        self.is_coupled, self.kept = bool(unpriced), (unpriced or [0])[0]
        self.markets.pop(self.kept, None)
        #: The unit whose count holds each family of dispatch columns down, or -1.
        self.owner = np.full(len(self.dispatch), -1, dtype=np.int32)
        #: For each ceiling: its family, and its row in each step.
        self.ceilings: list[tuple[int, Any]] = []
        self.applies = bool(self.units) and len(unpriced) <= 1 and self.is_commitment[model.integers].all()
        if self.store is not None:
            self.applies &= (
                self.is_coupled
                and self.places(model.balance_rows[self.kept, 0], self.store.columns[1, 0]) >= 0
            )
        if self.applies:
            self._find_ceilings(is_understood)
        self.reserve = self._find_reserve()
        self.loose_rows = np.flatnonzero(~is_understood)
        self.loose_columns = np.setdiff1d(np.flatnonzero(~is_set_apart), self.dispatch)

    def columns(self, key: str, name: str, *leading: int) -> Any:
        """The columns of one variable in each step."""
        by_index = self.model.columns_by_name[key, name]
        return np.array(
            [by_index[(*leading, t) if leading else t] for t in range(self.model.length)], np.int32
        )

    def along_steps(self, first_columns: Any) -> Any:
        later = self.model.columns.later(1)
        columns = [np.asarray(first_columns, dtype=np.int32)]
        for _ in range(self.model.length - 1):
            columns.append(later[columns[-1]])
        return np.ascontiguousarray(np.array(columns).T)

    def places(self, rows: Any, columns: Any) -> Any:
        """Where each (row, column) lies in the matrix's data; -1 where it has no entry."""
        rows, columns = np.broadcast_arrays(rows, columns)
        width = self.matrix.shape[1]
        stored = (
            np.repeat(np.arange(self.matrix.shape[0]), np.diff(self.matrix.indptr)) * width
            + self.matrix.indices
        )
        wanted = rows.astype(np.int64) * width + columns
        found = np.minimum(np.searchsorted(stored, wanted), len(stored) - 1)
        return np.where(stored[found] == wanted, found, -1)

    def _marked(
        self, by_name: dict[tuple[str, str], dict[Any, int]], names: tuple[str, ...], size: int
    ) -> Any:
        marked = np.zeros(size, dtype=bool)
        for unit in self.units:
            for name in names:
                marked[list(by_name.get((unit.key, name), {}).values())] = True
        return marked

    def _find_store(self) -> StoreColumns | None:
        """The case's store, if it has just one. The level rows of several are loose."""
        stores = [unit for unit in self.model.system.units if isinstance(unit, Store)]
        if len(stores) != 1:
            return None
        key, names = stores[0].key, ("level_mwh", "charge_mw", "discharge_mw")
        rows = np.array(list(self.model.rows_by_name[key, "store_level"].values()))
        return StoreColumns(stores[0], np.array([self.columns(key, name) for name in names]), rows)

    def _find_reserve(self) -> ReserveRows | None:
        """The reserve, if all of it is the headroom of thermal units in the kept balance."""
        system, key = self.model.system, "markets/reserve"
        by_step = self.model.rows_by_name.get((key, "reserve"))
        offering = {owner for owner, flow in system.flow_names if flow == "reserve_mw"}
        powered = [place for place, (carrier, _) in enumerate(system.places) if carrier == "power"]
        thermal = {unit.key for unit in self.units if isinstance(unit, Thermal)}
        if not by_step or not self.is_coupled or powered != [self.kept] or offering - thermal:
            return None
        rows, missing = np.array(list(by_step.values())), self.columns(key, "unserved_mw")
        return ReserveRows(rows, missing, float(self.matrix[rows[0], missing[0]]))

    def _free_column(self, place: int) -> int:
        """The family of columns that takes or gives any amount in this balance and appears nowhere else."""
        model, by_column = self.model, self._by_column
        for family, columns in enumerate(self.dispatch):
            is_free = np.isinf(model.lower[columns]).all() and np.isinf(model.upper[columns]).all()
            is_alone = (np.diff(by_column.indptr)[columns] == 1).all()
            is_here = (
                is_alone and (by_column.indices[by_column.indptr[columns]] == model.balance_rows[place]).all()
            )
            if is_free and is_here and not np.isin(columns, model.bounded_columns).any():
                return family
        return -1

    def _find_ceilings(self, is_understood: Any) -> None:
        """Rows  a * x + (other terms that cannot be negative) <= b * dispatchable  with everything in one step."""
        model, matrix = self.model, self.matrix
        family_of = {int(j): family for family, columns in enumerate(self.dispatch) for j in columns}
        unit_of = {int(j): unit for unit, columns in enumerate(self.dispatchable) for j in columns}
        varying_columns = {column for _, column in model.coefficients.varying}
        found: dict[tuple[int, int], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for row in np.flatnonzero(~is_understood & (np.isinf(model.row_lower) ^ np.isinf(model.row_upper))):
            span = slice(*matrix.indptr[row : row + 2])
            terms = dict(zip(matrix.indices[span].tolist(), matrix.data[span] * self.sign(row), strict=True))
            counts = [j for j in terms if j in unit_of]
            others = [j for j in terms if j not in unit_of]
            if len(counts) == 1 and all(
                terms[j] > 0 and model.lower[j] == 0 and j not in varying_columns for j in others
            ):
                step = model.columns.step[counts[0]]
                for column in (j for j in others if j in family_of and model.columns.step[j] == step):
                    found[family_of[column], unit_of[counts[0]]][step].append(int(row))
        for (family, unit), by_step in found.items():
            if len(by_step) == model.length and self.owner[family] in (-1, unit):
                self.owner[family] = unit
                for rows in np.array(list(zip(*(by_step[t] for t in range(model.length)), strict=False))):
                    self.ceilings.append((family, rows))
                    is_understood[rows] |= np.diff(matrix.indptr)[rows] == 2

    def sign(self, rows: Any) -> Any:
        """1 for a row with an upper side, -1 for one with only a lower side."""
        return np.where(np.isinf(self.model.row_upper[rows]), -1.0, 1.0)
