"""The rows that tie the coarse plan's slices together, and the aims that follow from their duals."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hotstart.simulation.guidance.coarse_lp import CoarseLp, Entries, Solution
from hotstart.simulation.guidance.slices import Steps
from hotstart_models.core import slack_prices
from hotstart_models.core.setting import Array
from hotstart_models.limits.peak import PeakCharge, Planned
from hotstart_models.limits.quota import Quota
from hotstart_models.units.stores import Store

#: "Near the target" is within this share of a store's capacity, or of what a period has still to use.
_NEAR_SHARE = 0.1
#: Where an extreme plan runs a fraction of a unit, or rests on forecasts, the floor or ceiling that follows
#: from it allows for this share of one more window's amount.
_MARGIN_SHARE = 0.1
#: No MWh of load takes this much of any limited quantity, so an extreme plan still serves the load.
_SLACK_WEIGHT = 1e3


def _summing(group_of_slice: Steps, weights: Array | Steps) -> sparse.csr_array:
    return sparse.csr_array((weights, (group_of_slice, np.arange(len(weights)))))


class StoreLink:
    """level[s] = kept^n * level[s-1] + sum over the stage's slices of steps * (gain * charge - draw * discharge)

    Within a stage of several slices the order of time is lost, so it may fill the store once a day at most.
    """

    def __init__(self, programme: CoarseLp, store: Store, step: int, level_mwh: float) -> None:
        self._store, self._level_mwh, self._edges = store, level_mwh, programme.slices.edges
        slices, lengths = programme.slices, np.diff(self._edges)
        stages, kept = np.arange(len(lengths)), store.kept**lengths
        mean_kept = np.ones(len(lengths)) if store.kept == 1 else (1 - kept) / (1 - store.kept) / lengths
        charge, discharge = (
            programme.flow_by_key([store.key], name) for name in (store.charge, store.discharge)
        )
        by_stage = _summing(slices.stage, slices.size * mean_kept[slices.stage])
        self._levels = programme.add_columns(np.zeros(len(lengths)), store.capacity_mwh)
        opening = np.where(stages == 0, kept * level_mwh, 0.0)
        self._rows = programme.add_rows(
            by_stage @ (store.draw_h * discharge - store.gain_h * charge),
            [(stages, self._levels, 1.0), (stages[1:], self._levels[:-1], -kept[1:])],
            opening,
            opening,
        )
        days = np.maximum(lengths * store.setting.step_h / 24, 1.0)
        programme.add_rows(by_stage @ (store.gain_h * charge), [], -np.inf, days * store.capacity_mwh)
        if store.final_mwh is not None and step + self._edges[-1] == store.setting.steps:
            missed = programme.add_columns(
                np.full(2, slack_prices.FINAL_LEVEL * store.setting.shortfall_per_mwh)
            )
            terms: list[Entries] = [([0], self._levels[-1:], 1.0), ([0, 0], missed, [1.0, -1.0])]
            programme.add_rows(sparse.csr_array((1, 1)), terms, store.final_mwh, store.final_mwh)

    def aims(self, solution: Solution) -> Array:
        """A row for each field of `Target`, and a column for each step."""
        ends, edges, capacity_mwh = np.arange(1, self._edges[-1] + 1), self._edges, self._store.capacity_mwh
        following = np.minimum(edges.searchsorted(ends, "right"), len(edges) - 1)
        price = solution.duals[self._rows[following - 1]] * self._store.kept ** (edges[following] - ends)
        target = np.interp(ends, edges, np.append(self._level_mwh, solution.x[self._levels]))
        target = np.clip(target, 0, capacity_mwh)
        return np.array(np.broadcast_arrays(price, target, _NEAR_SHARE * capacity_mwh, 0.0, capacity_mwh))


class QuotaLink:
    """periods * min - used <= sum of steps * amount - excess + short <= periods * max - used

    There is a row for each period, or for each run of periods that stages do not tell apart.
    """

    def __init__(self, programme: CoarseLp, quota: Quota, step: int, used: float) -> None:
        self._programme, self._quota, self._used = programme, quota, used
        self._ends = quota.ends[quota.ends > step] - step
        self._amount = programme.metered(quota.meter)
        #: For the least (1) and the most (-1): the amount by step, and the signed margin on it.
        self._extremes: dict[int, tuple[Array, float]] = {}

    def find_extremes(self, idle: ArrayLike, is_certain: bool) -> None:
        """The least and the most that each slice could add, with no help from stores. Call it before any link."""
        programme, quota = self._programme, self._quota
        reserves = [key for key in programme.system.flow_rows if key.startswith("markets/reserve")]
        slack = programme.flow_by_key(["balance"], "_slack_mw") + programme.flow_by_key(
            reserves, "_unserved_mw"
        )
        weight = _SLACK_WEIGHT * max(1.0, *map(abs, quota.meter.rates))
        for sign, side in ((1, quota.allowance.max), (-1, quota.allowance.min)):
            applies = side is not None and (sign > 0 or side > quota.lowest)
            if applies and (solution := programme.solve([sign * self._amount, weight * slack], idle)):
                is_exact = is_certain and programme.is_integral(solution)
                self._extremes[sign] = self._by_step(solution), 0.0 if is_exact else sign * _MARGIN_SHARE

    def link(self) -> None:
        programme, quota, slices = self._programme, self._quota, self._programme.slices
        self._cuts = np.union1d(np.intersect1d(self._ends, slices.edges), slices.edges[-1:])
        closed = np.diff(self._ends.searchsorted(self._cuts, "right"), prepend=0)
        begun = closed + ~np.isin(self._cuts, self._ends)
        rows = np.arange(len(self._cuts))
        used = np.where(rows == 0, quota.within_range(self._used), 0.0)
        excess, short = (
            programme.add_columns(np.full(len(rows), p)) for p in (quota.excess_price, quota.short_price)
        )
        self._rows = programme.add_rows(
            _summing(self._cuts.searchsorted(slices.typical, "right"), slices.size) @ self._amount,
            [(rows, excess, -1.0), (rows, short, 1.0)],
            closed * quota.least - used if quota.least > quota.lowest else -np.inf,
            np.inf if quota.allowance.max is None else begun * quota.most - used,
        )

    def _by_step(self, solution: Solution) -> Array:
        return self._programme.by_step(self._amount, solution)

    def aims(self, solution: Solution, window_steps: int) -> Array:
        """A row for each field of `Target`, and a column for each step."""
        quota, amounts = self._quota, self._by_step(solution)
        steps = np.arange(len(amounts))
        period = self._ends.searchsorted(steps, "right")
        first, end = np.append(0, self._ends)[period], np.minimum(self._ends[period], len(steps))

        def added(by_step: Array, since: Steps, until: Steps) -> Array:
            total = np.append(0.0, by_step.cumsum())
            return total[until] - total[since]

        def still_to_come(sign: int, delay: int) -> Array:
            (extreme, margin), since = self._extremes[sign], np.minimum(steps + 1 + delay, end)
            next_window = added(np.abs(extreme), since, np.minimum(since + window_steps, end))
            return added(extreme, since, end) + margin * next_window

        is_open = steps + 1 < self._ends[period]
        floor, ceiling = quota.lowest * is_open, quota.highest * is_open
        if 1 in self._extremes:
            ceiling = np.clip(quota.most - still_to_come(1, 0), floor, ceiling)
        if -1 in self._extremes:
            floor = np.clip(quota.least - still_to_come(-1, quota.unseen_lead_steps), floor, ceiling)
        target = np.clip(self._used * (period == 0) + added(amounts, first, steps + 1), floor, ceiling)
        price = -solution.duals[self._rows[self._cuts.searchsorted(steps, "right")]]
        width = _NEAR_SHARE * added(np.abs(amounts), steps + 1, end)
        return np.array([price, target, width, floor, ceiling])


class PeakLink:
    """bought[s] <= peak so far + rise,  with one rise for each period"""

    def __init__(self, programme: CoarseLp, peak: PeakCharge, step: int, peak_mw: float) -> None:
        ends, typical = peak.ends[peak.ends > step], step + programme.slices.typical
        period = ends.searchsorted(typical, "right")
        self._ends = ends[: period.max() + 1]
        self._so_far_mw = np.where(self._ends == ends[0], peak_mw, 0.0)
        self._rises = programme.add_columns(peak.price_per_mw[self._ends - 1])
        terms = [(np.arange(len(period)), self._rises[period], -1.0)]
        programme.add_rows(programme.metered(peak.meter), terms, -np.inf, self._so_far_mw[period])

    def planned_mw(self, solution: Solution) -> Planned:
        peaks_mw = self._so_far_mw + solution.x[self._rises]
        return tuple(zip(self._ends.tolist(), peaks_mw.tolist(), strict=True))
