"""`mode: weigh`: the penalty is part of the objective, so the plant deviates where that pays."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from hotstart_models.core.algebra import Block, Expression
from hotstart_models.core.component import Charge
from hotstart_models.core.setting import Array
from hotstart_models.core.window import Flows, Terms, Window, WindowInputs
from hotstart_models.markets.site import output_bounds_mw
from hotstart_models.settlement.component import KEY, BindingSchedule
from hotstart_models.settlement.follow import FollowSchedule
from hotstart_models.settlement.periods import Periods

#: Surplus, then shortfall, as in `SettlementSpec.penalties`.
_SIDES = (0, 1)


class _Due(NamedTuple):
    """What is settled in each step of a window. All is zero in a step that ends no period."""

    #: Each step's schedule, whether it ends a period or not; the first also makes up for its period's past.
    owed_mwh: Array
    band_mwh: Array
    #: By (side, step): the farthest that the units can get beyond the band, and the price of doing so.
    reach_mwh: Array
    price: Array
    price_of_band: Array
    #: How large the running deviation may be; zero at the end of a period, so that it is settled there.
    carry_mwh: Array


class WeighPenalty(FollowSchedule):
    """It follows only `target_mw`, in the steps that have no schedule yet."""

    _last: tuple[WindowInputs, _Due] | None = None

    def steer(self, window: Window, block: Block, output_mw: Terms) -> Flows:
        """deviation:  carry[t-1] + (output[t] - schedule[t]) * h = carry[t] + free[t] + beyond[0,t] - beyond[1,t]
        band:       |free[t]| <= band[t]

        Only bounds say where periods end, so the matrix is the same in every window.
        """
        n, step_h = window.length, self.setting.step_h
        band_mwh = window.parameters(n, lambda now: self._due(now).band_mwh)
        reach_mwh = [window.parameters(n, partial(self._reach_mwh, side)) for side in _SIDES]
        owed_mwh = window.parameters(n, lambda now: self._due(now).owed_mwh)
        block.free_mwh = pyo.Var(window.steps)
        block.beyond_mwh = pyo.Var(_SIDES, window.steps, bounds=(0, None))
        block.band = _within(window, block.free_mwh, band_mwh)
        carried = self._carried_mwh(window, block)

        @block.Constraint(window.steps)
        def deviation(b: Block, t: int) -> Expression:
            settled_mwh = b.free_mwh[t] + b.beyond_mwh[0, t] - b.beyond_mwh[1, t]
            return output_mw[t] * step_h - owed_mwh[t] == carried[t] + settled_mwh

        flows: Flows = {f"_beyond{s}_mwh": [block.beyond_mwh[s, t] for t in window.steps] for s in _SIDES}
        if self.spec.target_mw is not None:
            flows |= super().steer(window, block, output_mw)
        if self.spec.charge == "whole" and self.spec.band > 0:
            return flows | self._add_step_at_band(window, block, reach_mwh)
        block.reach = pyo.Constraint(
            _SIDES, window.steps, rule=lambda b, side, t: b.beyond_mwh[side, t] <= reach_mwh[side][t]
        )
        return flows

    def _carried_mwh(self, window: Window, block: Block) -> Terms:
        """carry[t] - carry[t-1]"""
        if self.periods.longest == 1:
            return [0.0] * window.length
        carry = block.carry_mwh = pyo.Var(window.steps)
        block.carry = _within(
            window, carry, window.parameters(window.length, lambda now: self._due(now).carry_mwh)
        )
        return [carry[t] - (carry[t - 1] if t else 0) for t in window.steps]

    def _add_step_at_band(self, window: Window, block: Block, reach_mwh: Sequence[Terms]) -> Flows:
        """outside_band:  beyond[side,t] <= reach[side,t] * outside[side,t], and `outside` pays for the band.

        With the true reach the relaxation is the convex hull of a period's penalty. Where the band is free to
        leave, `outside` is fixed, so that nothing branches on it.
        """
        n = window.length
        block.outside = pyo.Var(_SIDES, window.steps, domain=pyo.Binary)
        block.outside_band = pyo.Constraint(
            _SIDES, window.steps, rule=lambda b, s, t: b.beyond_mwh[s, t] <= reach_mwh[s][t] * b.outside[s, t]
        )
        is_free = [window.parameters(n, partial(self._is_free_to_leave, side)) for side in _SIDES]
        block.fixed = pyo.Constraint(
            _SIDES, window.steps, rule=lambda b, s, t: b.outside[s, t] >= is_free[s][t]
        )
        return {f"_outside{s}": [block.outside[s, t] for t in window.steps] for s in _SIDES}

    def charges(self) -> Sequence[Charge]:
        return [*super().charges()] + [
            charge
            for side in _SIDES
            for charge in (
                Charge(None, f"_beyond{side}_mwh", partial(self._price, side)),
                Charge(None, f"_outside{side}", partial(self._price_of_band, side)),
            )
        ]

    def _is_priced(self, now: WindowInputs) -> NDArray[np.bool_] | bool:
        return np.arange(now.length) >= len(now.parts[KEY].schedule_mw)

    def _reach_mwh(self, side: int, now: WindowInputs) -> Array:
        return self._due(now).reach_mwh[side]

    def _price(self, side: int, now: WindowInputs) -> Array:
        return self._due(now).price[side]

    def _price_of_band(self, side: int, now: WindowInputs) -> Array:
        return self._due(now).price_of_band[side]

    def _is_free_to_leave(self, side: int, now: WindowInputs) -> NDArray[np.bool_]:
        return self._price_of_band(side, now) == 0

    def _due(self, now: WindowInputs) -> _Due:
        if self._last is None or self._last[0] is not now:
            self._last = now, self._work_out_due(now)
        return self._last[1]

    def _work_out_due(self, now: WindowInputs) -> _Due:
        binding: BindingSchedule = now.parts[KEY]
        step_h, bound = self.setting.step_h, min(len(binding.schedule_mw), now.active)
        schedule_mwh = binding.ahead_mw(now.length) * step_h
        schedule_mwh[0] += binding.scheduled_mwh
        owed_mwh = schedule_mwh.copy()
        owed_mwh[0] -= binding.actual_mwh
        low_mw, high_mw = output_bounds_mw(self.units, now)
        amounts_mwh: tuple[Array, ...] = schedule_mwh, high_mw * step_h - owed_mwh, owed_mwh - low_mw * step_h
        price, carry_mwh = np.zeros((2, now.length)), np.zeros(now.length)
        if self.periods.longest == 1:
            price[0], price[1] = map(now.value, self.spec.penalties)
        else:
            # A period that the window cuts short is settled on its part so far; steps without a schedule stand alone.
            opens = np.ones(now.length, dtype=bool)
            opens[1:bound] = self.periods.opens[now.step + 1 : now.step + max(bound, 1)]
            periods = Periods(opens)
            amounts_mwh = tuple(periods.at_ends(periods.sums(mwh)) for mwh in amounts_mwh)
            price[:] = [periods.at_ends(self._mean_price(p, now, periods)) for p in self.spec.penalties]
            widest_mwh = periods.sums(high_mw - low_mw).max() * step_h + np.abs(owed_mwh).sum()
            carry_mwh = periods.at_ends(0.0, elsewhere=widest_mwh)
        band_mwh = self.spec.band * np.abs(amounts_mwh[0])
        price[:, bound:] = 0
        # A forecast may dip below zero, where a penalty would reward both sides at once.
        np.maximum(price, 0, out=price)
        reach_mwh = np.maximum(np.array(amounts_mwh[1:]) - band_mwh, 0)
        return _Due(owed_mwh, band_mwh, reach_mwh, price, price * band_mwh, carry_mwh)

    def _mean_price(self, price: float | str, now: WindowInputs, periods: Periods) -> Array | float:
        if not isinstance(price, str):
            return price
        starts = self.periods.first_steps
        past = self.setting.series[price][starts[np.searchsorted(starts, now.step, "right") - 1] : now.step]
        sums, counts = periods.sums(now.series[price]), periods.sums(np.ones(now.length))
        sums[0] += past.sum()
        counts[0] += len(past)
        return sums / counts


def _within(window: Window, variable: pyo.Var, limit: Terms) -> pyo.Constraint:
    return pyo.Constraint((-1, 1), window.steps, rule=lambda _, sign, t: sign * variable[t] <= limit[t])
