import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from hotstart.studies.statistics import difference, scenario_weights, spread


def test_one_to_fifty_by_hand():
    """The worst 5 % are two and a half scenarios: (1 + 2 + 3 / 2) / 2.5, or (50 + 49 + 48 / 2) / 2.5."""
    values, weights = np.arange(1.0, 51), scenario_weights(range(50), [])
    assert spread(values, weights, low_is_bad=True) == pytest.approx(
        (25.5, stats.sem(values), 3.45, 25.5, 47.55, 1.8)
    )
    assert spread(values, weights, low_is_bad=False).cvar == pytest.approx(49.2)


def test_weights_decide_the_mean_the_percentiles_and_the_tail():
    figures = spread(np.array([-100.0, 0, 10]), np.array([0.01, 0.09, 0.9]), low_is_bad=True)
    assert (figures.mean, figures.p5, figures.p50, figures.cvar) == pytest.approx((8, 0, 10, -20))


def test_a_given_scenario_that_runs_twice_does_not_count_twice():
    assert scenario_weights([0, 1, 2], [3, 1]).tolist() == [0.375, 0.25, 0.375]


def test_the_interval_is_that_of_a_paired_t_test():
    first, second = np.random.default_rng(0).normal(size=(2, 9))
    found = difference(second - first, scenario_weights(range(9), []))
    assert (found.low, found.high) == pytest.approx(
        tuple(stats.ttest_rel(second, first).confidence_interval())
    )


@given(st.lists(st.tuples(st.integers(-1000, 1000), st.integers(1, 9)), min_size=1, max_size=60))
def test_figures_are_in_order(pairs):
    values, weights = np.array(pairs, dtype=float).T
    figures = spread(values, weights / weights.sum(), low_is_bad=True)
    assert values.min() - 1e-9 <= figures.cvar <= min(figures.p5, figures.mean) + 1e-9
    assert figures.p5 <= figures.p50 <= figures.p95 <= values.max()
