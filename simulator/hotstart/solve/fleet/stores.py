"""Stores, with their levels priced: what they add to a step's lines, and what it costs to hold energy.

All stores share one value of stored energy in each step. Any such values give a valid bound.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.fleet.tables import COST, LOWER, SUPPLY, UPPER
from hotstart.solve.kernel import bare_kernel, leaf
from hotstart_models.core.setting import Array

#: A flow's trait besides those of a column: how far it raises the level.
GAIN = 2
#: The columns of a piecewise-linear function of the MW supplied.
END_MW, PRICE, GAIN_PER_MW = range(3)


class Stores(NamedTuple):
    #: By (step, flow, trait) and by (step, store, trait).
    flows: Array
    levels: Array
    #: By store: the share of its level that is left after a step.
    kept: Array
    #: By step: what enters them besides. The first step's holds the levels before the window.
    inflow_mwh: Array


@leaf
def least_at_price(flows: Array, value: float, price: float) -> float:
    """The least net cost of a step's flows."""
    total = 0.0
    for f in range(len(flows)):
        cost = flows[f, COST] - value * flows[f, GAIN] - price * flows[f, SUPPLY]
        total += cost * flows[f, UPPER if cost < 0 else LOWER]
    return total


@leaf
def holding_cost(levels: Array, kept: Array, value: float, next_value: float) -> float:
    """The least cost of the levels after a step, bought at one value and sold at the next."""
    total = 0.0
    for i in range(len(kept)):
        cost = levels[i, COST] + value - kept[i] * next_value
        total += cost * levels[i, UPPER if cost < 0 else LOWER]
    return total


@leaf
def supply_curve(flows: Array, value: float, curve: Array) -> None:
    """Row 0 of `curve` gets the least supply with its cost and its gain; the others, pieces of rising price."""
    curve[0, END_MW] = curve[0, PRICE] = curve[0, GAIN_PER_MW] = 0.0
    for f in range(len(flows)):
        mw, gain = flows[f, SUPPLY], flows[f, GAIN]
        cost, least, place = flows[f, COST] - value * gain, flows[f, LOWER if mw > 0 else UPPER], f + 1
        curve[0, END_MW] += mw * least
        curve[0, PRICE] += cost * least
        curve[0, GAIN_PER_MW] += gain * least
        while place > 1 and curve[place - 1, PRICE] > cost / mw:
            for column in range(3):
                curve[place, column] = curve[place - 1, column]
            place -= 1
        curve[place, END_MW] = abs(mw) * (flows[f, UPPER] - flows[f, LOWER])
        curve[place, PRICE], curve[place, GAIN_PER_MW] = cost / mw, gain / mw
    for piece in range(len(flows)):
        curve[piece + 1, END_MW] += curve[piece, END_MW]


@leaf
def envelope(lines: Array, prices: Array, size: int, least_mw: float, most_mw: float, pieces: Array) -> float:
    """The highest of  lines[k] - prices[k] * mw:  fills in its pieces, and returns its value at `least_mw`."""
    top, first, mw, count = 0, -np.inf, least_mw, 0
    for k in range(size):
        value = lines[k] - prices[k] * least_mw
        if value > first:
            top, first = k, value
    while top >= 0:
        end_mw, line, price, top = most_mw, lines[top], prices[top], -1
        for k in range(size):
            if prices[k] < price and line - lines[k] < end_mw * (price - prices[k]):
                end_mw, top = (line - lines[k]) / (price - prices[k]), k
        mw = max(mw, end_mw)
        pieces[count, END_MW], pieces[count, PRICE], count = mw, price, count + 1
    pieces[count, END_MW], pieces[count, PRICE] = np.inf, -np.inf
    return first


@leaf
def trade(pieces: Array, curve: Array) -> tuple[float, float, float]:
    """Supply along the curve while an envelope pays more. Returns the net cost, the MW and the gain."""
    mw, cost, gain, piece = curve[0, END_MW], curve[0, PRICE], curve[0, GAIN_PER_MW], 0
    for offer in range(1, len(curve)):
        while mw < curve[offer, END_MW] and pieces[piece, PRICE] > curve[offer, PRICE]:
            end_mw = min(curve[offer, END_MW], pieces[piece, END_MW])
            cost += (curve[offer, PRICE] - pieces[piece, PRICE]) * (end_mw - mw)
            gain += curve[offer, GAIN_PER_MW] * (end_mw - mw)
            mw, piece = end_mw, piece + (end_mw >= pieces[piece, END_MW])
    return cost, mw, gain


@bare_kernel
def move_values(stores: Stores, values: Array, gains_mwh: Array, stride: float, level_mwh: Array) -> None:
    """One proximal step on the values of stored energy, for steps that would store `gains_mwh`.

    The levels that fit those gains best are found by relaxation, from the last ones. What they miss moves the
    values, which so stay even wherever the stores are neither full nor empty.
    """
    steps, kept, levels = len(values), stores.kept[0], stores.levels
    for _ in range(200):
        moved, span_mwh = 0.0, 0.0
        for t in range(steps):
            least_mwh = most_mwh = 0.0
            for i in range(levels.shape[1]):
                least_mwh, most_mwh = least_mwh + levels[t, i, LOWER], most_mwh + levels[t, i, UPPER]
            missed_mwh = level_mwh[t] - gains_mwh[t] - (kept * level_mwh[t - 1] if t else 0.0)
            slope, bend = levels[t, 0, COST] + values[t] + stride * missed_mwh, stride
            if t + 1 < steps:
                next_missed_mwh = level_mwh[t + 1] - gains_mwh[t + 1] - kept * level_mwh[t]
                slope -= kept * (values[t + 1] + stride * next_missed_mwh)
                bend += kept**2 * stride
            new_mwh = min(max(level_mwh[t] - 1.7 * slope / bend, least_mwh), most_mwh)
            moved, span_mwh = max(moved, abs(new_mwh - level_mwh[t])), max(span_mwh, most_mwh - least_mwh)
            level_mwh[t] = new_mwh
        if moved <= 1e-4 * span_mwh:
            break
    for t in range(steps):
        missed_mwh = level_mwh[t] - gains_mwh[t] - (kept * level_mwh[t - 1] if t else 0.0)
        values[t] += stride * missed_mwh
