"""Keeps what has been worked out for a step, since the next window meets the same numbers again.

An entry is found by a 64-bit hash of all the numbers that went into it, and depends on nothing else. So it makes
no difference to a result what the memo holds, and a checkpoint needs none of it.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.kernel import int64, leaf
from hotstart.solve.takers.families import Ints
from hotstart_models.core.setting import Array

#: In place of a record's position: the memo must be cleared, or a step is beyond the method.
FULL, TOO_HARD = -1, -2
SLOTS, RECORDS, CORNERS = range(3)


class Memo(NamedTuple):
    #: By slot: a key, and where its record begins; 0 while it has none.
    slots: Ints
    records: Array
    corners: Array
    #: How many of the `SLOTS`, `RECORDS` and `CORNERS` are in use.
    used: Ints

    @classmethod
    def empty(cls, slots: int) -> "Memo":
        """`slots` is a power of two."""
        arrays = np.zeros((slots, 2), np.int64), np.empty(16 * slots), np.empty((4 * slots, 4))
        return cls(*arrays, np.ones(3, np.int64))

    def is_crowded(self) -> bool:
        return bool((4 * self.used > (len(self.slots) // 2, len(self.records), len(self.corners))).any())

    def clear(self) -> None:
        self.slots[:], self.used[:] = 0, 1


@leaf
def mixed(key: int, number: int) -> int:
    key = (key ^ number) * -7046029254386353131
    return key ^ ((key >> 29) & 0x7FFFFFFFF)


@leaf
def hashed(key: int, number: float) -> int:
    return mixed(key, int64(np.float64(number).view(np.int64)))


@leaf
def slot_of(slots: Ints, key: int) -> int:
    """The key's slot, or the empty one that it would get."""
    slot = mixed(key, key >> 32) & (len(slots) - 1)
    while slots[slot, 1] and slots[slot, 0] != key:
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@leaf
def keep(slots: Ints, used: Ints, key: int, end: int) -> int:
    """Enter the record that has been written from the first unused number up to `end`, and say where it begins."""
    if end < 0 or 2 * used[SLOTS] > len(slots):
        return min(end, FULL)
    slot, first = slot_of(slots, key), used[RECORDS]
    slots[slot, 0], slots[slot, 1] = key, first
    used[SLOTS], used[RECORDS] = used[SLOTS] + 1, end
    return first
