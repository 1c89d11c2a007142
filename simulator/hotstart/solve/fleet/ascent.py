"""A Lagrangian bound for a fleet.

Multipliers split the window into one path for each unit, one choice of whole counts for each step, and the stores'
levels. Any multipliers give a valid bound; a subgradient ascent with momentum raises it.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.fleet.automaton import FleetAutomaton
from hotstart.solve.fleet.counts import cheapest_counts, make_scratch
from hotstart.solve.fleet.paths import MOVING, MOVING_MW, STORED, Fleet, best_paths, given_by
from hotstart.solve.fleet.stores import GAIN, Stores, move_values
from hotstart.solve.fleet.tables import LOWER, SUPPLY, UPPER, Tables
from hotstart_models.core.setting import Array

_MOMENTUM = 0.88
#: The first pace, as a multiple of Polyak's stride, and what is left of it after a round without gain.
_PACE, _SLOWING = 2.0, 0.98
#: A further climb begins with at least this pace, and one of over 100 rounds slows more gently.
_LEAST_FIRST_PACE = 0.4
#: The share of a unit's margin that a first guess pays to its path.
_PATH_SHARE = 0.3
#: A step whose excess is above this share of a step's cost, as where a slack is at stake, gets its own stride.
_OUTLYING = 0.1


class Split(NamedTuple):
    """One window, split into the parts that the multipliers join."""

    automaton: FleetAutomaton
    fleet: Fleet
    tables: Tables
    stores: Stores


class Dual(NamedTuple):
    """A bound, and the parts of it that guide the beam."""

    bound: float
    multipliers: Array
    #: By (step, state), as `best_paths` fills it.
    ahead: Array
    #: The least cost of each step.
    step_minima: Array


def merit_multipliers(split: Split, first: int) -> Array:
    """A guess for the steps from `first` on, at the prices that would hold if units could be switched in part."""
    _, fleet, tables, stores = split
    prices, typical = tables.prices[first:], tables.typical_price[first:]
    margins, limits = tables.margins[first:], fleet.limits[first:]
    is_usual = (np.arange(prices.shape[1]) < tables.size[first:, None]) & (
        np.abs(prices) <= 3 * typical[:, None]
    )
    costs = np.minimum(margins * limits[..., :1], margins * limits[..., 1:]).sum(axis=1) + tables.base[first:]
    steps, top = np.arange(len(prices)), np.where(is_usual, costs, -np.inf).argmax(axis=1)
    price, flows = prices[steps, top], stores.flows[first:]
    value = 1.1 * typical * np.abs(flows[..., SUPPLY] / flows[..., GAIN]).sum(axis=1) / max(flows.shape[1], 1)
    paid = -_PATH_SHARE * margins[steps, :, top]
    return np.column_stack([paid, 0.2 * np.abs(price * fleet.most_mw[first:]), price, value])


class Ascent:
    """It can be continued, with its momentum, after a pause."""

    def __init__(self, split: Split, multipliers: Array) -> None:
        self._split, self._multipliers, self._pace = split, multipliers, _PACE
        fleet, flows, steps = split.fleet, split.stores.flows, len(multipliers)
        self._taken, self._direction, self._planned = np.zeros((3, *multipliers.shape))
        self._paths = np.empty((steps, len(fleet.initial)), np.int32)
        self._work, self._level_mwh = make_scratch(split.tables, split.stores), np.zeros(steps)
        # MW and MWh are measured so that every slope is about as large as a count.
        self._middle_mw = (fleet.least_mw + fleet.most_mw) / 2
        self._size_mw = np.maximum(np.maximum(np.abs(fleet.least_mw), np.abs(fleet.most_mw)), 1e-9) / 2
        self._size_mwh = max(
            (np.abs(flows[..., GAIN]) * (flows[..., UPPER] - flows[..., LOWER])).sum(1).max(), 1e-9
        )
        self.best = self._latest = self._evaluate()
        self._direction[:, STORED], self._has_plan = self._taken[:, STORED], False

    def _evaluate(self) -> Dual:
        automaton, fleet, tables, stores = self._split
        multipliers, steps = self._multipliers, len(self._paths)
        costs, ahead = np.empty((2, steps)), np.empty((steps + 1, len(automaton.stay)))
        bound = cheapest_counts(
            tables, fleet, stores, multipliers, self._planned, self._taken, costs, self._work
        )
        bound += costs[0].sum() + best_paths(automaton, fleet, multipliers, ahead, self._paths)
        self._step_excess = np.maximum(costs[1] - costs[0], 0)
        return Dual(float(bound), multipliers, ahead, costs[0])

    def climb(self, rounds: int, paths: Indices, cost: float, enough: float) -> Dual:
        """Go on for some rounds, or until the bound is `enough`. The strides aim at a schedule and its cost."""
        self._planned = given_by(self._split.automaton, paths)
        if not self._has_plan:
            self._step_excess[:], self._has_plan = 0, True
        self._pace = max(self._pace, _LEAST_FIRST_PACE)
        for _ in range(rounds):
            if not self.best.bound < min(enough, cost - 1e-9):
                break
            self._move(cost)
            self._latest = self._evaluate()
            if self._latest.bound > self.best.bound:
                self.best = self._latest
            else:
                self._pace *= _SLOWING ** min(1, 100 / rounds)
        return self.best

    def _move(self, cost: float) -> None:
        """Polyak's stride, from the schedule's excess over the bound, along the slope with its momentum."""
        slope = self._taken - given_by(self._split.automaton, self._paths)
        slope[:, MOVING_MW] = (slope[:, MOVING_MW] - self._middle_mw * slope[:, MOVING]) / self._size_mw
        direction = self._direction = _MOMENTUM * self._direction + (1 - _MOMENTUM) * slope
        squares = np.square(slope[:, :STORED]).sum(axis=1)
        excess = max(cost - self._latest.bound, self._step_excess.sum(), 1e-9)
        local = np.maximum(self._step_excess - _OUTLYING * abs(cost) / len(slope), 0)
        shared = min(excess - local.sum(), 0.01 * abs(cost) + 1e-9) / max(squares.sum(), 4.0)
        strides = self._pace * (cost - self.best.bound) / excess * (local / np.maximum(squares, 2.0) + shared)
        moves = strides[:, None] * direction
        moves[:, MOVING_MW] /= self._size_mw
        moves[:, MOVING] -= moves[:, MOVING_MW] * self._middle_mw
        values = self._multipliers[:, STORED].copy()
        if len(self._split.stores.kept):
            even = max(strides.mean(), 1e-9) / self._size_mwh**2
            move_values(self._split.stores, values, direction[:, STORED].copy(), even, self._level_mwh)
        self._multipliers = self._multipliers + moves
        self._multipliers[:, STORED] = values
