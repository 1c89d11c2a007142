"""The fast method for price takers, as a rung of the ladder."""

from collections.abc import Callable

import numpy as np

from hotstart.solve.attempt import Attempt
from hotstart.solve.compiled import CompiledModel, Problem
from hotstart.solve.method import Declined, Notes
from hotstart.solve.takers.groups import Groups
from hotstart.solve.takers.structure import Structure
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs

#: How often the loose rows are priced in one window.
_PRICINGS = 3
#: With only one path to follow, no guess at the cost of ramps is needed.
_AMPLE = 1e15


def _groups_of(model: CompiledModel) -> Groups:
    """Raises Declined unless the model is one of price takers."""
    if not model.commitment_blocks:
        raise Declined("no unit is started and stopped")
    structure = Structure(model)
    if structure.has_store():
        raise Declined("a store carries energy from step to step")
    return Groups(structure)


def held_dispatch(
    model: CompiledModel,
) -> Callable[[Problem, WindowInputs, Array], tuple[Array, Array] | None] | None:
    """For price takers, a function that finds the best columns and duals under the commitments of a plan."""
    try:
        groups = model.derived(_groups_of)
    except Declined:
        return None

    def dispatch(problem: Problem, now: WindowInputs, planned: Array) -> tuple[Array, Array] | None:
        duals, lower, upper = np.zeros(len(problem.row_lower)), problem.lower.copy(), problem.upper.copy()
        lower[model.commitments] = upper[model.commitments] = planned[model.commitments]
        try:
            x = groups.solve(problem._replace(lower=lower, upper=upper), now, duals, _AMPLE).x
        except Declined:
            return None
        groups.add_bookkeeping(x, now)
        return (x, duals) if problem.is_satisfied_by(x) else None

    return dispatch


class PriceTakers:
    def __init__(self, model: CompiledModel) -> None:
        self._groups = model.derived(_groups_of)
        self._loose = self._groups.structure.loose_rows

    def improve(self, attempt: Attempt, notes: Notes) -> Notes:
        """The loose rows are first left out, and then priced as in the best dispatch that keeps them."""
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
