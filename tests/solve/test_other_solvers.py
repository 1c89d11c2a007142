"""The plain path on whatever solvers are installed."""

import functools

import pytest

import hotstart
from hotstart.solve import pyomo_solvers
from hotstart.solve.pyomo_solvers import PyomoSolver, SolverAnswer

NAMES = [
    "highs",
    "appsi_highs",
    "scip",
    "cbc",
    "glpk",
    "gurobi",
    "gurobi_persistent",
    "cplex",
    "cplex_persistent",
]


@functools.cache
def need(name):
    try:
        PyomoSolver(name)
    except hotstart.InputError:
        pytest.skip(f"{name} is not installed")


def case(name, hours=4):
    return {
        "time": {"start": "2025-01-01", "end": f"2025-01-{1 + hours // 24:02} {hours % 24:02}:00"},
        "horizon": {"length": f"{hours}h", "advance": f"{hours}h"},
        "solver": {"method": "plain", "name": name},
        "series": {"p": {"daily": [100, 0, 100, 100] * 6}},
        "market": {"price_per_mwh": "p"},
        "units": {
            "G": {
                "kind": "thermal",
                "min_mw": 5,
                "max_mw": 10,
                "cost_per_mwh": 40,
                "starts": {"any": {"cost": 500}},
            }
        },
    }


@pytest.mark.parametrize("name", NAMES)
def test_each_solver_finds_the_optimum(name):
    """Three hours earn 600 each, the second loses 200 at the minimum, and the one start costs 500."""
    need(name)
    results = hotstart.simulate(case(name))
    assert results.summary["profit"] == pytest.approx(1100)
    assert list(results.windows["status"]) == ["proven"]
    assert results.windows["bound"].iloc[0] <= -1100 + 1e-6


@pytest.mark.parametrize("name", ["gurobi", "cplex"])
def test_a_licence_that_is_too_small_gives_a_message(name):
    need(name)
    try:
        hotstart.simulate(case(name, hours=600))
    except hotstart.RunError as error:
        assert f"{name} refused it" in str(error)
    else:
        pytest.skip("the licence has no limit on size")


@pytest.mark.parametrize(("hit_limit", "status"), [(True, "time_limit"), (False, "unproven")])
def test_a_plan_without_a_bound_gets_the_relaxations_and_is_not_called_proven(monkeypatch, hit_limit, status):
    """A fraction of the unit can serve 3 MW, but the whole unit cannot."""
    solve = PyomoSolver.solve

    def without_bound(*arguments):
        solve(*arguments)
        return SolverAnswer(float("-inf"), hit_limit)

    monkeypatch.setattr(pyomo_solvers.PyomoSolver, "solve", without_bound)
    window = hotstart.simulate(
        case("highs") | {"market": {"price_per_mwh": "p", "max_sell_mw": 3}}
    ).windows.iloc[0]
    assert (window["status"], window["objective"]) == (status, 0)
    assert -1100 < window["bound"] < 0


def test_an_unknown_solver_is_refused_with_those_that_are_installed():
    with pytest.raises(hotstart.InputError, match=r"no installed solver named 'ls'; it has highs"):
        PyomoSolver("ls")
