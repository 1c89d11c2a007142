"""Starts and minimum times in a coarse plan whose slices follow each other in time."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from hotstart.simulation.guidance.coarse_lp import CoarseLp, Solution
from hotstart_models.commitment.rules import OFFLINE
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs
from hotstart_models.units.base import Unit


class CommitmentLink:
    """start[s] >= online[s] - online[s-1]
    min_up:    sum of the starts within min_up of slice s <= online[s]
    min_down:  sum of the starts within min_down of slice s <= copies - online before the first of those

    It covers all copies of a unit, in the `slices` first slices.
    """

    def __init__(
        self, programme: CoarseLp, copies: Sequence[Unit], now: WindowInputs, start_cost: Array, slices: int
    ) -> None:
        """`start_cost` is by step."""
        self._programme, self._start_cost, self._copies = programme, start_cost, copies
        self._online = programme.flow(copies, "online")
        firsts, rows, online = programme.slices.edges[:slices], np.arange(slices), self._online[:slices]
        statuses = [s for unit in copies for s in unit.commitment_state(now.parts[unit.key]).statuses]
        self._count, running = len(statuses), sum(status.phase != OFFLINE for status in statuses)
        starts = programme.add_starts(copies[0].name, start_cost[firsts], self._count)
        before, opening = sparse.eye_array(slices, k=-1) @ online, np.where(rows == 0, running, 0)
        programme.add_rows(before - online, [(rows, starts, 1.0)], -opening, np.inf)
        whole = copies[0].committed
        if whole is None or np.any(whole.must_run(now)):
            return
        stop_steps = len(whole.rules.stop_profile_mw)
        if (up := whole.rules.min_up + stop_steps) > 1:
            _, within = _recent(firsts, up)
            programme.add_rows(-online, [(within.row, starts[within.col], 1.0)], -np.inf, 0.0)
        if whole.rules.min_down > 1:
            earliest, within = _recent(firsts, whole.rules.min_down)
            terms = [(within.row, starts[within.col], 1.0)]
            programme.add_rows(before.tocsr()[earliest], terms, -np.inf, self._count - opening[earliest])

    def aims(self, solution: Solution, unit: Unit, quota_price: Array) -> Array:
        """A row for each field of `Target`, and a column for each step. Copies that stand alone fill up in order."""
        planned = np.rint(self._programme.by_step(self._online, solution))
        earlier = sum(len(copy.members) for copy in self._copies[: self._copies.index(unit)])
        target = np.clip(np.append(planned[1:], 0) - earlier, 0, len(unit.members))
        return np.array(np.broadcast_arrays(np.maximum(self._start_cost + quota_price, 0), target, 0, 0, 0))


def _recent(firsts: NDArray[np.int64], steps: int) -> tuple[NDArray[np.int64], sparse.coo_array]:
    """For each slice: the earliest that began under `steps` before it, and a row that marks all since."""
    earliest = firsts.searchsorted(firsts - steps, "right")
    counts = np.arange(len(firsts)) - earliest + 1
    rows = np.repeat(np.arange(len(firsts)), counts)
    columns = np.arange(len(rows)) - np.repeat(counts.cumsum() - counts - earliest, counts)
    return earliest, sparse.coo_array((np.ones(len(rows)), (rows, columns)))
