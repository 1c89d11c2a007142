"""The range of a site's net sale, for rows that need a bound on it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs
from hotstart_models.markets.customer import Order
from hotstart_models.units.base import Unit

#: Leaves room for the losses of a grid.
_LOSS_FACTOR = 2.0


def output_bounds_mw(units: Sequence[Unit], now: WindowInputs) -> tuple[Array, Array]:
    """By step: the least and the most net output of the units, as the window expects it."""
    low_mw, high_mw = np.zeros(now.length), np.zeros(now.length)
    for unit in units:
        least_mw, most_mw = unit.net_power_bounds_mw(now)
        low_mw += least_mw
        high_mw += most_mw
    return low_mw, high_mw


class Site(NamedTuple):
    """All that stands behind the meter."""

    units: Sequence[Unit]
    #: What each customer wants of power.
    orders: Sequence[Order]

    def load_mw(self, now: WindowInputs) -> Array:
        return sum((order.expected_mw(now) for order in self.orders), np.zeros(now.length))

    def most_traded_mw(self, now: WindowInputs) -> tuple[Array, Array]:
        """By step: no more can be sold, and no more can be bought."""
        low_mw, high_mw = output_bounds_mw(self.units, now)
        loads_mw = [order.expected_mw(now) for order in self.orders]
        fed_mw, drawn_mw = (sum(np.maximum(sign * mw, 0) for mw in loads_mw) for sign in (-1, 1))
        return high_mw + fed_mw, _LOSS_FACTOR * (drawn_mw - low_mw)
