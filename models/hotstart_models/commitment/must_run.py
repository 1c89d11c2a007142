"""A unit that must run: always, or in the steps that a series marks."""

from collections.abc import Callable, Sequence

import numpy as np
import pyomo.environ as pyo

from hotstart_models.commitment.formulation import Commitment
from hotstart_models.commitment.permits import Mask, Permits, later, next_step
from hotstart_models.commitment.rules import DISPATCHABLE, OFFLINE, STARTING, Rules, Status
from hotstart_models.core.algebra import Block, Expression
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs, window_of


class MustRun:
    """The unit is dispatchable in every marked step that it can reach by starting as soon as it may."""

    def __init__(
        self,
        marked: Mask,
        permits: Permits,
        rules: Rules,
        statuses: Callable[[WindowInputs], Sequence[Status]],
        may_start: Callable[[int, WindowInputs], Array],
        stops_freely: bool,
    ) -> None:
        """A unit that `stops_freely` can stop from any output, so it need not wait for an outage to do so."""
        self.marked, self._rules, self._permits = marked, rules, permits
        self._statuses, self._may_start = statuses, may_start
        self._is_always = bool(marked.all())
        self._is_wanted = permits.is_wanted(marked)
        self._stays = self._is_wanted | ~permits.stop if stops_freely else permits.dispatch
        #: By start type: whether such a start, begun in each step, leads to a marked step.
        self._leads = [
            later(self._is_wanted, len(kind.profile_mw), self._is_always) for kind in rules.start_types
        ]

    def add_rows(self, on: Commitment) -> None:
        """must_run:  dispatchable[t] >= the earliest path's in marked steps; with all marked, it is that path"""
        window, block, n = on.window, on.block, on.window.length
        if self._is_always:
            pinned = window.parameters((len(self._leads) + 1) * n, lambda now: self._path(now)[:-1].ravel())
            block.must_start = pyo.Constraint(
                on.types, window.steps, rule=lambda b, i, t: b.start[i, t] == pinned[i * n + t]
            )
            block.must_run = pyo.Constraint(
                window.steps, rule=lambda b, t: b.dispatchable[t] == pinned[t - n]
            )
            return
        least = window.parameters(n, lambda now: self._path(now)[-2] * window_of(self.marked, now.step, n))
        block.must_run = pyo.Constraint(window.steps, rule=lambda b, t: b.dispatchable[t] >= least[t])
        if any(self._rules.start_types[i].profile_mw for i in on.types):
            self._add_timely_start(on)

    def _add_timely_start(self, on: Commitment) -> None:
        """must_start:  a start is under way in the window's last step, if a later one might arrive too late"""
        delays = {i: len(self._rules.start_types[i].profile_mw) for i in on.types}
        due, steps = next_step(self.marked & self._permits.dispatch), np.arange(len(self.marked))
        is_late = [later(next_step(self._permits.start[i]), 1, len(due)) + d > due for i, d in delays.items()]
        is_urgent = self._is_wanted & (due > steps) & np.any(is_late, axis=0)

        def needed(now: WindowInputs) -> Array:
            last, counts = now.active - 1, np.zeros(now.length)
            if is_urgent[now.step + last]:
                still_starting = [s for s in self._statuses(now) if s.phase == STARTING]
                under_way = sum(s.elapsed + last < delays[s.start_type] for s in still_starting)
                counts[last] = self._path(now)[-1, last] - under_way
            return counts

        least = on.window.parameters(on.window.length, needed)

        @on.block.Constraint(on.window.steps)
        def must_start(b: Block, t: int) -> Expression:
            starting = sum(b.start[i, t - k] for i, delay in delays.items() for k in range(min(delay, t + 1)))
            return b.dispatchable[t] + starting >= least[t]

    def _path(self, now: WindowInputs) -> Array:
        """By step: the starts of each type, the units dispatchable, and those dispatchable or starting."""
        rules, n = self._rules, now.length
        starts = [
            self._may_start(i, now) * window_of(leads, now.step, n) for i, leads in enumerate(self._leads)
        ]
        allowed, stays = (
            window_of(mask, now.step, n).tolist() for mask in (self._permits.dispatch, self._stays)
        )
        path = np.zeros((len(starts) + 2, n))
        for status in self._statuses(now):
            for t in range(n):
                start_type = rules.type_after(status.elapsed) if status.phase == OFFLINE else -1
                if start_type >= 0 and starts[start_type][t]:
                    status = rules.start(status)
                    path[start_type, t] += 1
                elif status.phase == DISPATCHABLE and not (allowed[t] and (stays[t] or status.owed)):
                    status = rules.stop(status)
                else:
                    status = rules.carry_on(status)
                path[-2, t] += status.phase == DISPATCHABLE
                path[-1, t] += status.phase in (STARTING, DISPATCHABLE)
        return path
