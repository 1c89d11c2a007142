"""Works out a commitment's tags and pools from its starts and stops, so that its rows can check a plan."""

import numpy as np
from numpy.typing import NDArray

from hotstart.solve.commitments import CommitmentColumns
from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import kernel
from hotstart_models.commitment.rules import OFFLINE, STOPPING
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs

_START, _TAG, _POOL = range(3)


class Bookkeeper:
    def __init__(self, commitment: CommitmentColumns) -> None:
        self._commitment, rules = commitment, commitment.rules
        types = rules.possible_types
        self._fixed = (
            commitment.stop,
            np.array([part[types] for part in (commitment.start, commitment.tag, commitment.pool)]),
            commitment.past_tag[types],
            np.array(commitment.ages, np.int64),
            np.array([(rules.start_types[i].earliest, rules.start_types[i].expiry) for i in types], np.int64),
            len(rules.stop_profile_mw),
        )

    def fill(self, x: Array, now: WindowInputs) -> None:
        """`x` holds whole starts and stops, and zero in the tags and pools."""
        commitment = self._commitment
        ages = [commitment.rules.age(s) for s in commitment.statuses(now) if s.phase in (OFFLINE, STOPPING)]
        _fill(x, now.active, np.array(sorted(ages, reverse=True), np.int64), *self._fixed)


@kernel
def _fill(
    x: Array,
    steps: int,
    idle_ages: NDArray[np.int64],
    stop: Indices,
    by_type: Indices,
    past_tag: Indices,
    tagged_ages: NDArray[np.int64],
    waits: NDArray[np.int64],
    stop_steps: int,
) -> None:
    """From the oldest on, each idle unit takes the start that fewest later ones could make. That fills all."""
    types, past = len(waits), len(idle_ages)
    made = np.zeros((types, steps))
    for spell in range(past + steps):
        offline_from = -idle_ages[spell] if spell < past else spell - past + stop_steps
        for _ in range(1 if spell < past else int(x[stop[spell - past]] + 0.5)):
            kind, begun, last_chance = types - 1, steps, np.inf
            for i in range(types):
                for t in range(max(0, offline_from + waits[i, 0]), min(steps, offline_from + waits[i, 1])):
                    if x[by_type[_START, i, t]] - made[i, t] > 0.5:
                        if t - waits[i, 0] < last_chance:
                            kind, begun, last_chance = i, t, t - waits[i, 0]
                        break
            if begun < steps:
                made[kind, begun] += 1
            if spell < past:
                lumped = 0
                while lumped + 1 < len(tagged_ages) and tagged_ages[lumped + 1] <= idle_ages[spell]:
                    lumped += 1
                tag = past_tag[kind, lumped]
            else:
                tag = by_type[_TAG, kind, spell - past]
            if tag >= 0:
                x[tag] += 1
            for t in range(max(0, offline_from + waits[kind, 0]), begun):
                x[by_type[_POOL, kind, t]] += 1
