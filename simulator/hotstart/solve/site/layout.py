"""Sorts every row and column of the compiled matrix into commitment, one store, the steps, and what links them.

A step has two small programmes: its dispatch, whose axis is the change of the store's level, and what else hangs
on that level, such as its value at the window's end. A row that neither holds whole is a link.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hotstart.solve.compiled import CompiledModel, Indices
from hotstart.solve.method import Declined
from hotstart.solve.site.automaton import CommitmentTerm, family_columns, longest_lag
from hotstart.solve.statuses import ON, STOP

#: Programme 2 * step + DISPATCH or + LEVEL.
DISPATCH, LEVEL = range(2)
#: What an entry of the matrix is to its row's programme, if not one of its columns.
OTHER_SWITCH, OTHER_STEP, OWN_LEVEL = -1, -2, -3
_MOST_ENTRIES, _MOST_BINARIES = 12_000, 12


class Programmes(NamedTuple):
    """The rows and columns of each programme, padded with -1."""

    #: The store's row, the balances, and then the rest.
    rows: Indices
    #: The terms of the commitments, the binaries, and then the rest.
    columns: Indices
    #: For each entry of the matrix: the place of its column in its row's programme, or what else it is.
    place: Indices
    #: By row: whether it holds columns of other steps or the level, and so is no part of the step's own cost.
    reaches_out: NDArray[np.bool_]
    #: By step: the store's level, or -1.
    level: Indices
    terms: int
    binaries: int
    #: How many rows come before the rest.
    kept_rows: int
    #: No step changes the level by more.
    largest_change: float
    #: Whether nothing hangs on any level, so that its programme needs no simplex method.
    levels_are_bare: bool


class SiteLayout:
    def __init__(self, model: CompiledModel) -> None:
        self._model, matrix = model, model.coefficients.fixed
        self._row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        self._column, self._step = matrix.indices, model.columns.step
        self._unit, self._family = np.full((2, matrix.shape[1]), -1)
        is_rule, is_dispatch = np.zeros(matrix.shape[0], bool), self._step >= 0
        is_bookkeeping = np.zeros_like(is_dispatch)
        for unit, commitment in enumerate(model.commitment_blocks):
            for family, columns in enumerate(family_columns(commitment)):
                self._unit[columns[columns >= 0]], self._family[columns[columns >= 0]] = unit, family
            is_rule[commitment.rule_rows], is_bookkeeping[commitment.bookkeeping] = True, True
        self._is_dispatch = is_dispatch & (self._unit < 0) & ~is_bookkeeping
        #: Columns that belong to no step. Whatever rows hold them are links.
        self.stepless = np.flatnonzero(~is_dispatch & ~is_bookkeeping)
        self._level, self.store_rows = self._find_store()
        self._row_step = self._rows_steps(is_rule)
        row_part, column_part = self._parts()
        #: For each commitment, the columns that the steps' dispatch depends on.
        self.terms = self._find_terms(row_part, column_part)
        self.programmes = self._programmes(row_part, column_part)
        is_link = ~is_rule & (row_part < 0)
        is_link[self._row[(self.programmes.place < 0) & ~is_rule[self._row]]] = True
        is_link[self.store_rows] = False
        self.links: Indices = np.flatnonzero(is_link).astype(np.int32)

    def make_link(self, row: int) -> None:
        """Price a row that some step's programme could have kept."""
        self.programmes.reaches_out[row] = True
        self.links = np.union1d(self.links, row).astype(np.int32)

    def store_entries(self) -> tuple[Indices, Indices]:
        """Where the store's rows have their own level in the matrix's data, and where the one before."""
        entries = np.flatnonzero(np.isin(self._row, self.store_rows)).astype(np.int32)
        place = self.programmes.place[entries]
        return entries[place == OWN_LEVEL], entries[place == OTHER_STEP]

    def _find_store(self) -> tuple[Indices, Indices]:
        """The level and its row in each step, for the largest store; no rows if there is none.

        A store is a bounded column that an equation ties to its own last value and to this step's dispatch.
        """
        model, matrix = self._model, self._model.coefficients.fixed
        level, rows, largest = np.full(model.length, -1, np.int32), np.zeros(0, np.int32), 0.0
        for row in np.flatnonzero((model.rows.step == 0) & (model.row_lower == model.row_upper)):
            chain = np.flatnonzero(model.rows.family == model.rows.family[row]).astype(np.int32)
            if len(chain) < max(model.length, 2) or row in model.balance_rows:
                continue
            entries = matrix[chain].tocoo()
            is_earlier = self._step[entries.col] != entries.row
            earlier = entries.col[is_earlier]
            if len(earlier) != model.length - 1 or not self._is_dispatch[entries.col].all():
                continue
            levels = np.flatnonzero(model.columns.family == model.columns.family[earlier[0]]).astype(np.int32)
            size = (model.upper - model.lower)[levels].max()
            if (
                np.array_equal(earlier, levels[:-1])
                and np.array_equal(entries.row[is_earlier], np.arange(1, model.length))
                and np.isin(entries.col, levels).sum() == 2 * model.length - 1
                and not np.isin(levels, model.integers).any()
                and largest < size < np.inf
            ):
                level, rows, largest = levels, chain, size
        return level, rows

    def _rows_steps(self, is_rule: NDArray[np.bool_]) -> Indices:
        """The step of a row's latest dispatch column, or else of its latest commitment column; -1 for a rule."""
        latest = np.full((2, len(is_rule)), -1, np.int32)
        for steps, is_counted in zip(latest, (self._is_dispatch, self._unit >= 0), strict=True):
            np.maximum.at(steps, self._row, np.where(is_counted, self._step, -1)[self._column])
        return np.where(is_rule, -1, np.where(latest[0] >= 0, latest[0], latest[1]))

    def _parts(self) -> tuple[Indices, Indices]:
        """The programme of each row and each column, or -1."""
        model, row, column = self._model, self._row, self._column
        rows, columns = len(self._row_step), len(self._step)
        is_level = np.isin(np.arange(columns), self._level)
        is_here = self._is_dispatch[column] & (self._step[column] == self._row_step[row])
        ties = is_here & ~is_level[column]
        graph = sparse.coo_array(
            (np.ones(ties.sum()), (row[ties], rows + column[ties])), (rows + columns,) * 2
        )
        count, group = connected_components(graph, directed=False)
        hangs_on_level = np.zeros(count, bool)
        hangs_on_level[group[row[is_here & is_level[column]]]] = True
        hangs_on_level[group[rows:][is_level]] = True
        for members in (model.balance_rows, self.store_rows, rows + model.integers):
            hangs_on_level[group[members]] = False
        kind = np.where(hangs_on_level[group], LEVEL, DISPATCH)
        return (
            np.where(self._row_step >= 0, 2 * self._row_step + kind[:rows], -1),
            np.where(self._is_dispatch, 2 * self._step + kind[rows:], -1),
        )

    def _reaches_out(self, row_part: Indices, column_part: Indices) -> NDArray[np.bool_]:
        is_foreign = (self._unit[self._column] < 0) & (column_part[self._column] != row_part[self._row])
        reaches_out = np.bincount(self._row[is_foreign], minlength=len(row_part)) > 0
        reaches_out[self.store_rows] = False
        return reaches_out

    def _find_terms(self, row_part: Indices, column_part: Indices) -> list[list[CommitmentTerm]]:
        is_local = (row_part >= 0) & (row_part % 2 == DISPATCH) & ~self._reaches_out(row_part, column_part)
        # The first step has no past, so that there a ramp's row looks local.
        families = self._model.rows.family
        is_local &= (self._model.rows.step >= 0) & ~np.isin(families, families[~is_local & (row_part >= 0)])
        rows, columns = self._row[is_local[self._row]], self._column[is_local[self._row]]
        lags = self._row_step[rows] - self._step[columns]
        found = np.unique([self._unit[columns], self._family[columns], lags], axis=1).T.tolist()
        terms = []
        for unit, commitment in enumerate(self._model.commitment_blocks):
            lag_range = {ON: (0, 0), STOP: (-1, longest_lag(commitment))}
            own = {CommitmentTerm(family, lag) for owner, family, lag in found if owner == unit} | {
                CommitmentTerm(ON, 0)
            }
            spans = {term: lag_range.get(term.family, (0, longest_lag(commitment))) for term in own}
            terms.append(sorted(term for term, (first, last) in spans.items() if first <= term.lag <= last))
        return terms

    def _term_columns(self) -> Indices:
        """By (step, term); -1 outside the window."""
        steps, by_term = np.arange(self._model.length), []
        for commitment, terms in zip(self._model.commitment_blocks, self.terms, strict=True):
            for family, lag in terms:
                is_inside = (lag <= steps) & (steps - lag < len(steps))
                by_term.append(
                    np.where(is_inside, family_columns(commitment)[family, (steps - lag) % len(steps)], -1)
                )
        return np.array(by_term, np.int32).reshape(-1, len(steps)).T

    def _programmes(self, row_part: Indices, column_part: Indices) -> Programmes:
        model, term_columns = self._model, self._term_columns()
        is_binary = np.isin(np.arange(len(column_part)), model.integers) & self._is_dispatch
        binaries = np.bincount(self._step[is_binary], minlength=model.length)
        if (model.upper[is_binary] > 1).any() or (model.lower[is_binary] < 0).any() or np.ptp(binaries):
            raise Declined("a step has whole numbers other than commitments and choices between two things")
        if binaries[0] > _MOST_BINARIES:
            raise Declined("a step has too many choices, such as the segments of non-convex curves")
        reaches_out = self._reaches_out(row_part, column_part)
        is_apart = row_part[model.balance_rows] != 2 * np.arange(model.length) + DISPATCH
        if (reaches_out[model.balance_rows] | is_apart).any():
            raise Declined("a balance holds the dispatch of several steps")
        rank = np.where(np.isin(np.arange(len(row_part)), model.balance_rows), 0, 1)
        rows = _padded(
            np.where(np.isin(np.arange(len(rank)), self.store_rows), -1, row_part), rank, model.length, 1
        )
        rows[DISPATCH::2, 0] = self.store_rows if len(self.store_rows) else -1
        columns = _padded(column_part, ~is_binary, model.length, term_columns.shape[1])
        columns[DISPATCH::2, : term_columns.shape[1]] = term_columns
        if rows.shape[1] * columns.shape[1] > _MOST_ENTRIES:
            raise Declined("a step has too many rows, as a network gives it")
        levels = self._level[self._level >= 0]
        return Programmes(
            rows,
            columns,
            self._places(row_part, columns),
            reaches_out,
            self._level,
            term_columns.shape[1],
            int(binaries[0]),
            1 + len(model.balance_rows),
            2 * float(np.abs([model.lower[levels], model.upper[levels]]).max(initial=0.0)),
            bool((rows[LEVEL::2] < 0).all() and (columns[LEVEL::2] >= 0).sum() == len(levels)),
        )

    def _places(self, row_part: Indices, columns: Indices) -> Indices:
        width, (parts, places) = len(self._step), np.nonzero(columns >= 0)
        keys, wanted = (
            parts * width + columns[parts, places],
            row_part[self._row].astype(int) * width + self._column,
        )
        order = np.argsort(keys)
        found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
        is_level = self._column == self._level[self._row_step[self._row]]
        other = np.select([self._unit[self._column] >= 0, is_level], [OTHER_SWITCH, OWN_LEVEL], OTHER_STEP)
        return np.where(keys[found] == wanted, places[found], other).astype(np.int32)


def _padded(part: Indices, rank: NDArray[np.generic], steps: int, first: int) -> Indices:
    """By programme, its members in the order of their rank, from place `first` on."""
    members = np.flatnonzero(part >= 0)
    members = members[np.lexsort((rank[members], part[members]))]
    places = np.arange(len(members)) - np.searchsorted(part[members], part[members])
    table = np.full((2 * steps, first + places.max(initial=0) + 1), -1, np.int32)
    table[part[members], first + places] = members
    return table
