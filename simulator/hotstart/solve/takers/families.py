"""The matrix as families of rows and of columns, whose members differ only in their step."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotstart.solve.compiled import CompiledModel, StepIndex
from hotstart_models.core.setting import Array

Ints = NDArray[np.int64]


class Term(NamedTuple):
    """A family of columns as a row holds it, `lag` steps before the row's own."""

    family: int
    lag: int


def _by_step(index: StepIndex, length: int) -> Ints:
    members, has_step = np.full((index.family.max(initial=0) + 1, length), -1), index.step >= 0
    members[index.family[has_step], index.step[has_step]] = np.flatnonzero(has_step)
    return members


class Families:
    """It leaves out the rows that only state commitment rules. A member or entry that does not exist is -1."""

    def __init__(self, model: CompiledModel) -> None:
        self.model, matrix, length = model, model.coefficients.fixed, model.length
        #: By (family, step).
        self.columns, self.rows = _by_step(model.columns, length), _by_step(model.rows, length)
        #: Whether a family has a column in every step.
        self.is_regular = self.columns.min(axis=1) >= 0
        self.is_rule = np.zeros(matrix.shape[0], bool)
        #: The commitment block of each family of starts, stops and dispatchable counts.
        self.block_of: dict[int, int] = {}
        for number, block in enumerate(model.commitment_blocks):
            self.is_rule[block.rule_rows] = True
            firsts = [block.dispatchable[0], block.stop[0], *block.start[block.rules.possible_types, 0]]
            self.block_of |= dict.fromkeys(model.columns.family[firsts].tolist(), number)
        self.stops = {int(model.columns.family[block.stop[0]]) for block in model.commitment_blocks}
        self.integers = set(model.columns.family[model.integers].tolist())
        #: By place in the matrix's data, with a last one for the place -1.
        self.varies = np.zeros(matrix.nnz + 1, bool)
        self.varies[model.coefficients.varying_places] = True
        # Coefficients are linear in the given numbers, so two that agree for arbitrary ones agree for all.
        arbitrary = np.random.default_rng(0).uniform(1, 2, model.given_count)
        self._probe = np.append(model.coefficients.matrix(arbitrary).data, 0.0)
        #: For each family of rows and each of its terms: by step, the place in the matrix's data.
        self.places = self._find_places()

        binaries = {f for f in self.integers - self.block_of.keys() if self._is_binary(f)}
        setting, cost = model.system.setting, model.steady_cost()
        dearest = setting.shortfall_per_mwh * setting.step_h
        #: Binaries that cost more than any shortfall, such as a trip.
        self.last_resorts = {f for f in binaries if cost[self.columns[f]].min() >= dearest}
        lagged = {term.family for terms in self.places.values() for term in terms if term.lag == 1}
        #: Other binaries that the next step's rows hold, such as a configuration. They become part of the state.
        self.latches = (binaries & lagged) - self.last_resorts
        #: All that the automaton decides.
        self.switches = self.block_of.keys() | self.latches

    def _find_places(self) -> dict[int, dict[Term, Ints]]:
        model, matrix, length = self.model, self.model.coefficients.fixed, self.model.length
        row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        places = np.flatnonzero(~self.is_rule[row] & (model.rows.step[row] >= 0))
        row, column = row[places], matrix.indices[places]
        step, shape = model.rows.step[row], (len(self.rows), len(self.columns), 2 * length + 1)
        keys = (
            model.rows.family[row],
            model.columns.family[column],
            step - model.columns.step[column] + length,
        )
        found, which = np.unique(np.ravel_multi_index(keys, shape), return_inverse=True)
        by_step = np.full((len(found), length), -1)
        by_step[which, step] = places
        terms: dict[int, dict[Term, Ints]] = defaultdict(dict)
        for rows, family, lag, own in zip(*np.unravel_index(found, shape), by_step, strict=True):
            terms[int(rows)][Term(int(family), int(lag) - length)] = own
        return dict(terms)

    def _is_binary(self, family: int) -> bool:
        columns, model = self.columns[family], self.model
        return bool(
            self.is_regular[family] and ((model.lower[columns] == 0) & (model.upper[columns] == 1)).all()
        )

    def dispatch_terms(self, rows: int) -> list[Term]:
        """All but those that the automaton decides."""
        return [term for term in self.places[rows] if term.family not in self.switches]

    def coefficients(self, places: Ints) -> Array:
        """Those that vary have arbitrary values, and those that do not exist are 0."""
        return self._probe[places]

    def is_steady(self, rows: int, term: Term) -> bool:
        """Whether a term has the same coefficient in every window."""
        return not self.varies[self.places[rows][term]].any()

    def upper_sign(self, rows: int) -> float:
        """1 for rows with only an upper side, -1 for those with only a lower one, and else 0."""
        members, model = self.rows[rows][self.rows[rows] >= 0], self.model
        return float(np.isinf(model.row_lower[members]).all()) - np.isinf(model.row_upper[members]).all()
