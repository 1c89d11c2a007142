"""The rungs that suit any model, from the cheapest to the dearest."""

from typing import Any

import numpy as np

from hotstart.solve.adequacy import with_adequacy
from hotstart.solve.attempt import Attempt
from hotstart.solve.compiled import Problem
from hotstart.solve.highs import Search, branch_and_bound
from hotstart.solve.tree import INTEGER_TOLERANCE, fractions, search_tree
from hotstart_models.setting import Array

#: Steps at the end of the last plan that are planned afresh, since it could not see past them.
_OPEN_STEPS = 3
_DIVE_NODES, _TREE_NODES = 30, 60
_NEIGHBOURHOOD_NODES = 200
#: From this many rows on, a model's nodes are too dear for a plain tree, and a smaller MILP is worth setting up.
_LARGE_ROWS = 3_000
#: HiGHS's own restarts and smaller MILPs cost a small model more than they save.
_SMALL_MODEL_OPTIONS = {
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


def _integer_bounds(attempt: Attempt) -> tuple[Array, Array]:
    integers, problem = attempt.model.integers, attempt.problem
    return np.ceil(problem.lower[integers] - 1e-6), np.floor(problem.upper[integers] + 1e-6)


def _is_large(attempt: Attempt) -> bool:
    return len(attempt.problem.row_lower) >= _LARGE_ROWS


def take_if_whole(attempt: Attempt) -> None:
    """A tight relaxation often has whole commitments already."""
    assert attempt.relaxed is not None
    if fractions(attempt.relaxed.x[attempt.model.integers]).max(initial=0) <= INTEGER_TOLERANCE:
        attempt.try_commitments(attempt.relaxed.x, "relaxation")


def extend_last_plan(attempt: Attempt, last: Array, shift: int) -> None:
    """Keep the last plan's commitments where the windows overlap, and dive for the rest."""
    model, (lower, upper) = attempt.model, _integer_bounds(attempt)
    kept = model.columns.step[model.integers] < min(model.length - shift - _OPEN_STEPS, attempt.now.active)
    values = last[model.columns.later(shift)[model.integers]]
    kept &= (lower <= values) & (values <= upper)
    if kept.any():
        search_tree(
            attempt,
            np.where(kept, values, lower),
            np.where(kept, values, upper),
            _DIVE_NODES // 2,
            "shifted_plan",
        )


def search_small_tree(attempt: Attempt) -> None:
    nodes = _DIVE_NODES if _is_large(attempt) else _TREE_NODES
    attempt.raise_bound(search_tree(attempt, *_integer_bounds(attempt), nodes, "local_search"))


def search_neighbourhood(attempt: Attempt) -> None:
    """Free the columns that the relaxation leaves fractional or where it disagrees with the best plan."""
    assert attempt.relaxed is not None
    if not _is_large(attempt):
        return
    model, problem = attempt.model, attempt.problem
    relaxed = attempt.relaxed.x
    is_free = fractions(relaxed) > INTEGER_TOLERANCE
    if attempt.best is not None:
        is_free |= np.abs(attempt.best.decisions - relaxed) > INTEGER_TOLERANCE
    for _ in range(2):  # and their neighbours in time, so that a switch can move
        later = model.columns.later(1)
        is_free[later[is_free]] = True
        is_free |= is_free[later]
    fixed = model.integers[~is_free[model.integers]]
    lower, upper = problem.lower.copy(), problem.upper.copy()
    lower[fixed] = upper[fixed] = np.rint(relaxed[fixed])
    options = {
        "mip_max_nodes": _NEIGHBOURHOOD_NODES,
        "objective_target": attempt.bound + attempt.allowed_excess(),
    }
    found = _run_highs(
        attempt, problem._replace(lower=lower, upper=upper), attempt.allowed_excess() / 4, options
    )
    if found.x is not None:
        attempt.try_commitments(found.x, "local_search")


def search_whole(attempt: Attempt) -> None:
    """HiGHS's branch and bound, from the best plan so far."""
    options = {} if _is_large(attempt) or attempt.best is None else _SMALL_MODEL_OPTIONS
    allowed = np.inf
    # The gap's scale belongs to the plan, so a plan with a smaller one calls for a closer search.
    while not attempt.is_done() and attempt.allowed_excess() < allowed:
        allowed = attempt.allowed_excess()
        found = _run_highs(
            attempt, attempt.problem, allowed, {**options, "objective_target": attempt.bound + allowed}
        )
        attempt.raise_bound(found.bound)
        if found.x is not None:
            attempt.try_commitments(found.x, "branch_and_bound")
    if attempt.best is not None:
        attempt.best = attempt.best._replace(rung="branch_and_bound")


def _run_highs(attempt: Attempt, problem: Problem, allowed: float, options: dict[str, Any]) -> Search:
    start = None if attempt.best is None else attempt.best.decisions
    problem = with_adequacy(attempt.model, problem)
    return branch_and_bound(
        problem, attempt.model.integers, allowed, max(attempt.seconds_left(), 1e-3), start, **options
    )


SEARCHES = (search_small_tree, search_neighbourhood, search_whole)
