"""Where a group's numbers lie in a window's problem, as arrays for the compiled loops."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hotstart.solve.takers.families import Families, Ints, Term
from hotstart.solve.takers.ramp_rows import FALL, RampRow, find_headroom
from hotstart.solve.takers.structure import Group
from hotstart_models.core.setting import Array

#: The kinds of a step's columns.
CONTINUOUS, INTEGER, LAST_RESORT = range(3)


class StepModel(NamedTuple):
    """One step's small MILP. Its variables are its columns, and then the group's terms of switches."""

    #: By (step, column), (step, row) and (step, entry); -1 where a step has none.
    columns: Ints
    rows: Ints
    places: Ints
    #: By step: a number that it shares only with steps of the same steady entries, and the places of the others.
    varying: Ints
    #: Row r has the entries from `first_entry[r]` up to `first_entry[r + 1]`.
    first_entry: Ints
    variable: Ints
    kind: Ints
    #: So many of the first rows are balances, whose duals are kept.
    balances: int


class RampModel(NamedTuple):
    #: By (step, row) and by (step, row, term).
    rows: Ints
    places: Ints
    kind: Ints
    factor: Array
    #: By step: the column by which they may be passed, or -1.
    slack: Ints


class Layout:
    def __init__(self, families: Families, group: Group) -> None:
        self._families = families
        headroom = find_headroom(families, group.ramps, group.step_rows)
        ceilings = headroom.ceilings if headroom else []
        own = [family for family, block in families.block_of.items() if block in group.blocks] + group.latches
        shifts = group.step_rows | {ramp.rows: 0 for ramp in group.ramps}
        held = {
            Term(family, lag - shift)
            for rows, shift in shifts.items()
            for family, lag in families.places[rows]
            if family in families.switches
        }
        #: First each family of switches in the step itself, then those of other steps that rows hold.
        self.terms = [Term(family, 0) for family in own]
        self.terms += sorted(held - set(self.terms))
        self.switch_columns = np.ascontiguousarray(families.columns[own].T)
        self.ramps = self._ramp_model([*group.ramps, *ceilings])

        # Neither level nor headroom is ever negative, so the ceilings cap each of them alone too.
        apart = [*headroom.rows, *(ceiling.rows for ceiling in ceilings)] if headroom else []
        columns_apart = headroom.columns if headroom else []
        self.output = self._step_model(
            [family for family in group.columns if family not in columns_apart],
            {
                rows: shift
                for rows, shift in group.step_rows.items()
                if not headroom or rows not in headroom.rows
            },
        )
        self.headroom = self._step_model(columns_apart, {rows: group.step_rows[rows] for rows in apart})
        axes = [(ramp, family) for ramp in group.ramps[:1] for family in ramp.level]
        axes += [(headroom.rise, family) for family in headroom.rise.headroom] if headroom else []
        #: The columns of the level and the headroom, each with its places in a ramp's rows and their factor.
        self.axes = [
            (
                families.columns[family],
                families.places[ramp.rows][Term(family, 0)],
                -ramp.factor if ramp.kind == FALL else ramp.factor,
            )
            for ramp, family in axes
        ]
        self.headroom.varying[:, 0] += families.model.length
        #: Which terms the two step models hold.
        self.in_step_models = np.zeros(len(self.terms), bool)
        for step in (self.output, self.headroom):
            self.in_step_models[step.variable[step.variable >= len(step.kind)] - len(step.kind)] = True

    def _step_model(self, columns: list[int], shifts: Mapping[int, int]) -> StepModel:
        families, model = self._families, self._families.model
        balances = set(model.rows.family[model.balance_rows[:, 0]].tolist())
        order = sorted(shifts, key=lambda rows: rows not in balances)
        variables = {term: i for i, term in enumerate([*(Term(f, 0) for f in columns), *self.terms])}
        by_row = [
            {
                variables[moved]: (places, shifts[rows])
                for (family, lag), places in families.places[rows].items()
                if (moved := Term(family, lag - shifts[rows])) in variables
            }
            for rows in order
        ]
        places = self._table([entry for row in by_row for entry in row.values()])
        rows = self._table([(families.rows[rows], shifts[rows]) for rows in order])
        varies = families.varies[places].any(axis=0)
        numbers: dict[bytes, int] = {}
        steady = np.hstack([families.coefficients(places[:, ~varies]), rows >= 0])
        alike = [numbers.setdefault(step.tobytes(), len(numbers)) for step in steady]
        kinds = [LAST_RESORT if f in families.last_resorts else int(f in families.integers) for f in columns]
        return StepModel(
            self._table([(families.columns[family], 0) for family in columns]),
            rows,
            places,
            np.ascontiguousarray(np.column_stack([alike, places[:, varies]])),
            np.cumsum([0, *map(len, by_row)], dtype=np.int64),
            np.array([variable for row in by_row for variable in row], np.int64),
            np.array(kinds, np.int64),
            len(balances & shifts.keys()),
        )

    def _ramp_model(self, ramps: Sequence[RampRow]) -> RampModel:
        families, length = self._families, self._families.model.length
        absent = np.full(length, -1)
        places = [(families.places[ramp.rows].get(term, absent), 0) for ramp in ramps for term in self.terms]
        return RampModel(
            self._table([(families.rows[ramp.rows], 0) for ramp in ramps]),
            self._table(places).reshape(length, len(ramps), len(self.terms)),
            np.array([ramp.kind for ramp in ramps], np.int64),
            np.array([ramp.factor for ramp in ramps], float),
            families.columns[ramps[0].slack] if ramps and ramps[0].slack >= 0 else absent,
        )

    def _table(self, by_step: Sequence[tuple[Ints, int]]) -> Ints:
        """By (step, item), each item moved earlier by its shift."""
        table = np.full((self._families.model.length, len(by_step)), -1, np.int64)
        for item, (values, shift) in enumerate(by_step):
            table[: len(table) - shift, item] = values[shift:]
        return table
