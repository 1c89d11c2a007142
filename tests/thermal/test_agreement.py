"""On random small cases, every way of solving gives the same optimum."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brute_force import best_objective
from random_cases import fleets, objective, price_takers
from support import run

cases = st.one_of(price_takers(), fleets())


@settings(max_examples=60)
@given(cases)
def test_tuned_plain_and_brute_force_agree(case):
    best = best_objective(case)
    assert objective(run(case)) == pytest.approx(best, abs=0.01)
    assert objective(run(case, solver__method="plain")) == pytest.approx(best, abs=0.01)


@settings(max_examples=60)
@given(cases, st.integers(1, 3))
def test_rolling_with_full_look_ahead_equals_one_solve(case, advance):
    rolled = run(case, horizon__advance=f"{advance}h")
    assert objective(rolled) == pytest.approx(objective(run(case)), abs=0.01)


@settings(max_examples=60)
@given(cases, st.integers(1, 3), st.sampled_from(["1h", "30min"]))
def test_short_windows_obey_every_rule_and_never_beat_full_look_ahead(case, length, step):
    repeats = 1 if step == "1h" else 2
    series = {
        name: {"values": [v for v in s["values"] for _ in range(repeats)]}
        for name, s in case["series"].items()
    }
    case = case | {"series": series, "time": case["time"] | {"step": step}}
    blind = run(case, horizon={"length": f"{length}h"})
    assert objective(blind) >= objective(run(case)) - 0.01
