"""Which dynamic programme a model's structure allows."""

import numpy as np

from hotstart.solve.compiled import CompiledModel
from hotstart.solve.fleet.automaton import ClassStates
from hotstart.solve.fleet.joint import count_joint_states
from hotstart.solve.fleet.price_takers import PriceTakers
from hotstart.solve.fleet.programme import Programme
from hotstart.solve.fleet.reduction import Reduction
from hotstart.solve.fleet.shared_load import SharedLoad
from hotstart.solve.fleet.structure import Structure
from hotstart.solve.fleet.with_store import WithStore

_MAX_STATES_BY_STEPS, _MAX_STATES = 5_000_000, 30_000
_MAX_COPIES, _MAX_COUNT_VECTORS = 62, 2**22
_MAX_JOINT_STATES, _MAX_JOINT_COPIES = 4_000, 8


def find_programme(model: CompiledModel) -> Programme | None:
    """The programme that this model's structure allows, if any."""
    structure = Structure(model)
    states = sum(ClassStates.count(unit.rules) for unit in structure.units)
    if not structure.applies or states > _MAX_STATES or states * model.length > _MAX_STATES_BY_STEPS:
        return None
    reduction = Reduction(structure)
    sizes = reduction.class_sizes
    if structure.store is not None:
        unit = structure.store.unit
        is_small = (
            sizes.sum() <= _MAX_JOINT_COPIES
            and count_joint_states(reduction.automaton, sizes) <= _MAX_JOINT_STATES
        )
        return WithStore(reduction) if is_small and unit.gain_h == unit.draw_h and unit.kept > 0 else None
    if not structure.is_coupled:
        return PriceTakers(reduction) if reduction.is_exact else None
    return (
        SharedLoad(reduction)
        if sizes.sum() <= _MAX_COPIES and np.prod(sizes + 1.0) <= _MAX_COUNT_VECTORS
        else None
    )
