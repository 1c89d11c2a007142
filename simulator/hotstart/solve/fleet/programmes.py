"""Which dynamic programmes a model's structure allows."""

from typing import Any

import numpy as np

from hotstart.solve.attempt import Attempt
from hotstart.solve.compiled import CompiledModel
from hotstart.solve.fleet.automaton import ClassStates
from hotstart.solve.fleet.price_takers import PriceTakers
from hotstart.solve.fleet.programme import DynamicProgramme
from hotstart.solve.fleet.reduction import Reduction
from hotstart.solve.fleet.shared_load import SharedLoad
from hotstart.solve.fleet.structure import Structure
from hotstart.solve.method import Declined, Notes

_MAX_STATES_BY_STEPS, _MAX_STATES = 5_000_000, 30_000
_MAX_COPIES, _MAX_COUNT_VECTORS = 62, 2**22


class Programmes:
    def __init__(self, model: CompiledModel) -> None:
        self._programmes = find_programmes(model) if 0 < len(model.integers) == len(model.commitments) else []
        if not self._programmes:
            raise Declined("the plant is no fleet of committed units on one balance")

    def improve(self, attempt: Attempt, notes: Notes) -> Notes:
        left = {}
        for index, programme in enumerate(self._programmes):
            if not attempt.is_done():
                own = {name[1:]: values for name, values in notes.items() if name[0] == str(index)}
                left |= {f"{index}{name}": values for name, values in programme.run(attempt, own).items()}
        return left


def find_programmes(model: CompiledModel) -> list[DynamicProgramme]:
    """The programmes that this model's structure allows, the cheapest first."""
    structure = Structure(model)
    states = sum(ClassStates.count(unit.rules) for unit in structure.units)
    if not structure.applies or states > _MAX_STATES or states * model.length > _MAX_STATES_BY_STEPS:
        return []
    reduction = Reduction(structure)
    if structure.store is not None:
        return []
    if not structure.is_coupled:
        return [] if reduction.is_priced else [PriceTakers(reduction)]
    reductions = [reduction]
    if reduction.is_priced and not len(structure.loose_columns):
        # Ramps seldom cost much. Without them like units stay a class, and no relaxation is needed.
        reductions.insert(0, Reduction(structure, drops_loose_rows=True))
    return [SharedLoad(one) for one in reductions if _has_few_counts(one.class_sizes)]


def _has_few_counts(sizes: Any) -> bool:
    return bool(sizes.sum() <= _MAX_COPIES and np.prod(sizes + 1.0) <= _MAX_COUNT_VECTORS)
