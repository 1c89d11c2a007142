"""The fast method for price takers, as a rung of the ladder."""

from collections.abc import Callable

import numpy as np

from hotstart.solve.attempt import Attempt
from hotstart.solve.compiled import CompiledModel, Problem
from hotstart.solve.method import Declined, Notes
from hotstart.solve.takers.families import Families
from hotstart.solve.takers.groups import Groups
from hotstart.solve.takers.limits import Limits
from hotstart.solve.takers.structure import Structure
from hotstart.solve.takers.tallies import Tallies, find_tallies
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs

#: How often the loose rows are priced in one window.
_PRICINGS = 3


def _prepare(model: CompiledModel) -> tuple[Groups, Tallies | None]:
    """Raises Declined unless the model is one of price takers."""
    if not model.commitment_blocks:
        raise Declined("no unit is started and stopped")
    structure = Structure(Families(model))
    if structure.has_store():
        raise Declined("a store carries energy from step to step")
    if (tallies := find_tallies(structure)) is not None:
        structure = Structure(structure.families, model.rows.family[tallies.rows[tallies.rows >= 0]].tolist())
    return Groups(structure), tallies


def held_dispatch(
    model: CompiledModel,
) -> Callable[[Problem, WindowInputs, Array], tuple[Array, Array] | None] | None:
    """For price takers, a function that finds the best columns and duals under the commitments of a plan."""
    try:
        groups, tallies = model.derived(_prepare)
    except Declined:
        return None
    if tallies is not None:
        return None

    def dispatch(problem: Problem, now: WindowInputs, planned: Array) -> tuple[Array, Array] | None:
        duals, lower, upper = np.zeros(len(problem.row_lower)), problem.lower.copy(), problem.upper.copy()
        lower[model.commitments] = upper[model.commitments] = planned[model.commitments]
        try:
            x = groups.solve(problem._replace(lower=lower, upper=upper), now, duals).x
        except Declined:
            return None
        groups.add_bookkeeping(x, now)
        return (x, duals) if problem.is_satisfied_by(x) else None

    return dispatch


class PriceTakers:
    def __init__(self, model: CompiledModel) -> None:
        self._groups, tallies = model.derived(_prepare)
        self._loose = self._groups.structure.loose_rows
        self._limits = None if tallies is None else Limits(self._groups, tallies)

    def improve(self, attempt: Attempt, notes: Notes) -> Notes:
        return (
            self._limits.improve(attempt, notes) if self._limits else self._price_loose_rows(attempt, notes)
        )

    def _price_loose_rows(self, attempt: Attempt, notes: Notes) -> Notes:
        """They are first left out, and then priced as in the best dispatch that keeps them."""
        problem, now, multipliers = attempt.problem, attempt.now, np.zeros(len(self._loose))
        ramp_cost = float(notes.get("ramp_cost", 0.0))
        for _ in range(_PRICINGS):
            duals = np.zeros(len(problem.row_lower))
            duals[self._loose] = multipliers
            x, bound, ramp_cost, _ = self._groups.solve(problem, now, duals, ramp_cost)
            attempt.raise_bound(bound)
            if attempt.is_proven() or not np.isfinite(bound):
                break
            self._groups.add_bookkeeping(x, now)
            if attempt.offer(x, duals) and attempt.is_proven():
                break
            if not attempt.try_commitments(x) or attempt.is_done() or not len(self._loose):
                break
            multipliers = attempt.relaxation.solution()[1][self._loose]
        return {"ramp_cost": np.array(ramp_cost)}
