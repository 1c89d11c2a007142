"""What must hold for any small plant."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heat_plants import BOILER, ENGINE, EXTRACTION, TANK, heat_case
from support import G, run, small_case

STEPS = 6
QUICK = settings(max_examples=8, derandomize=True, deadline=None, database=None)


def series(low, high, steps=STEPS):
    return st.lists(st.integers(low, high), min_size=steps, max_size=steps)


CHP = st.builds(
    lambda unit, more: unit | more,
    st.sampled_from([ENGINE, EXTRACTION, EXTRACTION | {"min_extraction_mw": 25}]),
    st.fixed_dictionaries(
        {"count": st.integers(1, 2)},
        optional={
            "min_up": st.just("3h"),
            "heat_ramp_mw_per_h": st.just(15),
            "starts": st.just({"any": {"cost": 90, "profile_mw": [8]}}),
        },
    ),
)
KEYS = st.fixed_dictionaries(
    {},
    optional={
        "reserve": st.just({"requirement_mw": 5, "price_per_mw_h": 7}),
        "limits": st.just([{"quantity": "power_mwh", "min": 40, "max": 160, "per": "4h"}]),
    },
)


@QUICK
@given(CHP, series(0, 150), series(-20, 90), KEYS)
def test_both_methods_find_the_same_optimum_and_no_rolling_run_beats_it(chp, heat, prices, keys):
    units = {"C": chp, "B": BOILER, "T": TANK | {"loss_per_h": 0.05}, "K": {"kind": "cooler", "max_mw": 20}}
    case = heat_case(units, heat, prices, **keys)
    tuned, plain = (run(case, solver__method=method) for method in ("tuned", "plain"))
    assert tuned.windows["objective"].iloc[0] == pytest.approx(plain.windows["objective"].iloc[0], abs=0.01)
    rolling = run(case, horizon__length="3h", horizon__advance="2h")
    if rolling.table("shortfalls").empty and not rolling.summary.get("limits_missed"):
        assert rolling.summary["profit"] <= -tuned.windows["objective"].iloc[0] + 0.01


@QUICK
@given(series(0, 99, 12), st.integers(0, 900), st.integers(1, 5), st.integers(1, 4), st.booleans())
def test_a_maximum_that_can_hold_does(prices, most, min_up, length, has_trajectories):
    trajectories = {"starts": {"any": {"profile_mw": [10, 30]}}, "stop": {"profile_mw": [20]}}
    unit = G | {"min_up": f"{min_up}h"} | (trajectories if has_trajectories else {})
    case = small_case(
        {"G": unit}, prices=prices, length=f"{length}h", limits={"quantity": "power_mwh", "max": most}
    )
    assert run(case).summary["power_mwh"] <= most + 1e-5


@QUICK
@given(series(0, 99, 12), st.integers(0, 1200), st.integers(1, 4))
def test_guided_windows_of_a_linear_unit_do_as_well_as_one_window(prices, amount, length):
    limits = {"quantity": "power_mwh", "min": amount, "max": amount + 100}
    case = small_case({"G": G | {"min_mw": 0}}, prices=prices, limits=limits)
    rolling = run(case, horizon__length=f"{length}h", horizon__advance=f"{length}h").summary
    assert rolling["limits_missed"] == 0
    assert rolling["profit"] == pytest.approx(run(case).summary["profit"], abs=0.01)
