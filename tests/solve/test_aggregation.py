"""Like units whose ramps keep them from being a count."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hotstart
from hotstart.case.assembly import make_system
from hotstart.solve import ladder
from hotstart.solve.aggregation import AggregatedUnits
from hotstart.solve.compiled import CompiledModel
from hotstart.solve.highs import branch_and_bound
from hotstart_models.core.window import WindowInputs
from random_cases import slow_fleets
from support import G, assert_bounds_are_valid, small_case

SLOW = G | {"ramp_mw_per_h": 10, "cost_per_h": 100}


def serving(units):
    return small_case(units, series={"load": [150, 170]}, demand={"power_mw": "load"})


def whole_window(keys):
    case = hotstart.load_case(keys)
    system, steps = make_system(case), case.grid.steps
    model = CompiledModel(system, steps)
    return model, model.problem(WindowInputs(0, steps, steps, system.initial_state().parts, case.series))


@pytest.mark.parametrize(
    ("change", "merged_units"),
    [({}, 1), ({"initial": {"online_for": "9h"}}, 1), ({"cost_per_mwh": 31}, 2), ({"ramp_mw_per_h": 20}, 2)],
)
def test_twins_may_differ_in_their_past_but_not_in_costs_or_rules(change, merged_units):
    model, problem = whole_window(serving({"A": SLOW, "B": SLOW | change}))
    assert len(AggregatedUnits(model, problem).integers) == merged_units * len(model.integers) / 2


def test_a_merged_plan_is_shared_out_at_its_cost():
    model, problem = whole_window(serving({"G": SLOW | {"count": 3}}))
    twins = AggregatedUnits(model, problem)
    merged = branch_and_bound(twins.merged(), twins.integers, 0, 60, None)
    shared = branch_and_bound(twins.adding_up_to(merged.x), model.integers, 0, 60, None)
    # Two of the three run for two hours.
    assert merged.bound == pytest.approx(320 * 30 + 4 * 100) == problem.objective(shared.x)
    assert np.allclose(twins.summed(shared.x)[twins.integers], merged.x[twins.integers])


@settings(max_examples=40)
@given(slow_fleets())
def test_the_optimum_satisfies_the_merged_problem_at_the_same_cost(case):
    model, problem = whole_window(case)
    twins, best = AggregatedUnits(model, problem), branch_and_bound(problem, model.integers, 0, 60, None).x
    assert twins.merged().is_satisfied_by(twins.summed(best))
    assert twins.merged().objective(twins.summed(best)) == pytest.approx(problem.objective(best))


@settings(max_examples=20)
@given(slow_fleets(), st.sampled_from([0, 0.02]))
def test_the_ladder_reaches_the_gap_through_merged_twins(case, gap):
    def any_plan(attempt):
        first = branch_and_bound(attempt.problem, attempt.model.integers, 1e9, 60, None)
        attempt.try_commitments(first.x, "local_search")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ladder, "SEARCHES", (any_plan, ladder.search_aggregated, ladder.search_whole))
        assert_bounds_are_valid(case, gap)
