"""Prices a window's links into its costs. Whatever the multipliers, the priced window costs no more."""

import numpy as np

from hotstart.solve.compiled import CompiledModel, Problem
from hotstart.solve.method import Declined
from hotstart.solve.site.chains import Chain, is_limit, is_peak, level_limit, tighten_peak
from hotstart.solve.site.layout import SiteLayout
from hotstart.solve.site.loading import FACTOR, INFLOW, KEPT, PricedWindow
from hotstart_models.core.setting import Array

#: A bound from here on only stands in for none.
_AMPLE = 1e6


class Pricing:
    def __init__(self, model: CompiledModel, layout: SiteLayout, chains: list[Chain]) -> None:
        self._links, self._stepless = layout.links, layout.stepless
        self._store_rows, self._store_entries = layout.store_rows, layout.store_entries()
        self._peaks = [chain for chain in chains if is_peak(chain)]
        self._limits = [chain for chain in chains if is_limit(chain)]
        matrix = model.coefficients.fixed
        rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        is_lone = (np.bincount(matrix.indices)[matrix.indices] == 1) & np.isin(rows, self._links)
        #: The entries of columns that stand in one link and nowhere else, and their rows.
        self._lone, self._lone_rows = np.flatnonzero(is_lone), rows[is_lone]
        #: Unless a coefficient varies, what the store keeps is the same in every window.
        self._store: tuple[Array | None, Array] = None, np.zeros((3, 0))

    def priced(self, problem: Problem, duals: Array, steps: int) -> tuple[PricedWindow, float]:
        """The window's numbers, and what their costs leave out of the objective. `duals` is by row."""
        multipliers, lower = np.zeros(len(duals)), problem.lower
        multipliers[self._links] = duals[self._links]
        if self._peaks:
            lower = lower.copy()
            for peak in self._peaks:
                tighten_peak(peak, problem, lower, multipliers, steps)
        matrix, cost, offset = problem.matrix, problem.cost, problem.offset
        if multipliers.any():
            for limit in self._limits:
                level_limit(limit, problem, multipliers)
            self._temper(problem, multipliers)
            sides = np.where(multipliers > 0, problem.row_lower, problem.row_upper)
            is_open = np.isinf(sides)
            multipliers[is_open] = sides[is_open] = 0.0
            by_entry = np.repeat(multipliers, np.diff(matrix.indptr)) * matrix.data
            cost = cost - np.bincount(matrix.indices, by_entry, len(cost))
            offset += float(multipliers @ sides)
        if len(self._stepless):
            columns = self._stepless[np.abs(cost[self._stepless]) > 1e-7]
            offset += float(
                cost[columns] @ np.where(cost[columns] > 0, lower[columns], problem.upper[columns])
            )
        numbers = matrix.data, problem.row_lower, problem.row_upper, lower, problem.upper, cost, multipliers
        return PricedWindow(
            matrix.indptr, matrix.indices, *numbers, self._store_terms(problem, steps)
        ), offset

    def _temper(self, problem: Problem, multipliers: Array) -> None:
        """Keep each multiplier from paying a column to run off to infinity."""
        if not len(self._lone):
            return
        columns, factors = problem.matrix.indices[self._lone], problem.matrix.data[self._lone]
        neutral = problem.cost[columns] / np.where(factors, factors, 1.0)
        rises, falls = problem.upper[columns] >= _AMPLE, problem.lower[columns] <= -_AMPLE
        for limit, sign in ((np.minimum, 1), (np.maximum, -1)):
            applies = (rises & (sign * factors > 0)) | (falls & (sign * factors < 0))
            limit.at(multipliers, self._lone_rows[applies], neutral[applies])

    def _store_terms(self, problem: Problem, steps: int) -> Array:
        """By (KEPT, INFLOW or FACTOR, step). Without a store the level is always zero."""
        data, (known_data, store) = problem.matrix.data, self._store
        if known_data is not data or store.shape[1] != steps:
            store = np.ones((3, steps))
            if len(self._store_rows):
                own, earlier = self._store_entries
                store[FACTOR] = data[own[:steps]]
                if not store[FACTOR].all():
                    raise Declined("a store's level drops out of its equation")
                store[KEPT, 1:] = -data[earlier[: steps - 1]] / store[FACTOR, 1:]
                if store[KEPT].max() > 1 or store[KEPT].min() <= 0 or store[KEPT].prod() < 1e-6:
                    raise Declined("a store gains by itself, or loses all within a window")
            self._store = data, store
        store = store.copy()
        store[INFLOW] = (
            problem.row_lower[self._store_rows[:steps]] / store[FACTOR] if len(self._store_rows) else 0
        )
        return store
