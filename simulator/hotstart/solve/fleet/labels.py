"""The beam's labels in one step: the histories that lead to each joint state, and how they merge."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import inner, leaf
from hotstart_models.core.setting import Array

Keys = NDArray[np.int64]
#: The columns of a label besides its excess. `DEVIATIONS` has a bit for each copy that leaves its best path.
KEY, PARENT, DEVIATIONS = range(3)
#: The most labels of one joint state.
_MOST_RIVALS = 12


class BeamLabels(NamedTuple):
    traits: Keys
    #: By (label, value of stored energy).
    excess: Array
    #: An open hash table of the joint states.
    slots: Indices


class Merging(NamedTuple):
    """What becomes of histories that meet in a joint state."""

    #: They merge if one is dearer than the other by at most this, at every value of stored energy.
    tolerance: float
    #: They keep the least excess at each value: that is a valid bound, but may be the excess of no schedule.
    proves: bool


@leaf
def _most_above(excess: Array, other: Array) -> float:
    most = -np.inf
    for j in range(len(excess)):
        most = max(most, excess[j] - other[j])
    return most


@leaf
def _slot(labels: BeamLabels, key: int, excess: Array, tolerance: float) -> int:
    """Where the label stands that this history would merge with, or else a free place."""
    slots, rivals = labels.slots, 0
    slot = key & (len(slots) - 1)
    while slots[slot] >= 0:
        if labels.traits[slots[slot], KEY] == key:
            held, rivals = labels.excess[slots[slot]], rivals + 1
            if tolerance == np.inf or rivals == _MOST_RIVALS:
                break
            if min(_most_above(excess, held), _most_above(held, excess)) <= tolerance:
                break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@leaf
def _copy(source: NDArray[np.generic], target: NDArray[np.generic]) -> None:
    for j in range(len(source)):
        target[j] = source[j]


@inner
def keep_best(labels: BeamLabels, count: int, width: int, cutoff: float) -> tuple[int, float]:
    """Sort the labels, keep `width` of them, and lower the cutoff to the best one dropped."""
    traits, excess, slots = labels
    order, kept = np.argsort(excess[:count, 0].copy()), min(count, width)
    best_traits, best_excess = np.empty((kept, 3), np.int64), np.empty((kept, excess.shape[1]))
    cutoff = excess[order[width], 0] if count > width else cutoff
    for label in range(kept):
        _copy(traits[order[label]], best_traits[label])
        _copy(excess[order[label]], best_excess[label])
    slots.fill(-1)
    for label in range(kept):
        _copy(best_traits[label], traits[label])
        _copy(best_excess[label], excess[label])
        slot = traits[label, KEY] & (len(slots) - 1)
        while slots[slot] >= 0:
            slot = (slot + 1) & (len(slots) - 1)
        slots[slot] = label
    return kept, cutoff


@leaf
def record(
    labels: BeamLabels, count: int, key: int, parent: int, deviations: int, excess: Array, merging: Merging
) -> int:
    """Add a label, or merge it with one of its joint state. Returns the number of labels."""
    slot = _slot(labels, key, excess, merging.tolerance)
    if labels.slots[slot] < 0:
        labels.slots[slot], labels.traits[count, KEY] = count, key
        labels.excess[count].fill(np.inf)
        count += 1
    label = labels.slots[slot]
    held = labels.excess[label]
    is_better = excess[0] < held[0]
    if merging.tolerance < np.inf:
        is_better = _most_above(excess, held) < _most_above(held, excess)
    if is_better:
        labels.traits[label, PARENT], labels.traits[label, DEVIATIONS] = parent, deviations
    for j in range(len(held)):
        held[j] = min(held[j], excess[j]) if merging.proves else excess[j] if is_better else held[j]
    return count
