"""What must hold for any combined cycle."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hotstart
from ccgt.small_plant import plant
from hotstart.simulation.processes import recorder
from support import run, small_case


def hours(most):
    return st.integers(0, most).map(lambda h: f"{h}h")


@st.composite
def plants(draw):
    def times():
        return {
            "min_up": draw(hours(3)),
            "min_down": draw(hours(2)),
            "auxiliary_mw": draw(st.sampled_from([0, 1])),
        }

    gas = times() | {
        "count": draw(st.integers(2, 3)),
        "starts": {"any": {"cost": draw(st.sampled_from([0, 400]))}},
    }
    hot = {"offline_below": "3h", "profile_mw": [30], "gas_turbine_lead": draw(hours(1)), "cost": 50}
    cold = {"profile_mw": [10], "gas_turbine_lead": draw(hours(2)), "cost": 90}
    steam = times() | {"count": draw(st.integers(1, 2)), "max_mw": 80, "starts": {"hot": hot, "cold": cold}}
    starts = {"hot": {"offline_below": "4h", "profile_mw": [60, 120]}, "cold": {"profile_mw": [20, 60, 120]}}
    online = {"online_for": "5h", "mw": draw(st.sampled_from([150, 260]))}
    return plant(
        gas,
        steam,
        **times(),
        min_mw=140,
        max_mw=460,
        starts=starts,
        stop={"profile_mw": draw(st.sampled_from([[], [110, 60], [250]]))},
        ramp_mw_per_h=draw(st.sampled_from([None, 90, 200])),
        min_gas_turbines=draw(st.integers(1, 2)),
        duct={"max_mw_per_turbine": draw(st.sampled_from([0, 10])), "cost_per_mwh": 35},
        initial=draw(st.sampled_from([online, {"offline_for": "2h"}, {}])),
    )


prices = st.lists(st.sampled_from([90, 25, 5, -60]), min_size=8, max_size=8)
steps = st.sampled_from(["1h", "30min"])


def profit(results):
    assert results.summary["P.trips"] == 0
    return pytest.approx(results.summary["profit"], abs=1e-2)


@settings(max_examples=12)
@given(plants(), prices, steps)
def test_tuned_equals_plain_and_rolling_with_full_look_ahead_equals_one_solve(unit, prices, step):
    case = small_case({"P": unit}, prices=prices, step=step)
    best = run(case).summary["profit"]
    assert best == profit(run(case, solver__method="plain"))
    assert best == profit(run(case, horizon__advance=step))


@settings(max_examples=12)
@given(
    plants(),
    prices,
    steps,
    st.sampled_from(["P", "P.GT.1", "P.GT.2"]),
    st.sampled_from([0, 0.7]),
    st.integers(0, 3),
)
def test_short_windows_and_outages_keep_every_rule(unit, prices, step, member, share, hour):
    outage = {"start": f"2025-01-01 {hour:02}:00", "duration": "2h", "share": share}
    outages = {member: {"trips" if prices[0] > 5 else "maintenance": outage}}
    assert run(small_case({"P": unit}, prices=prices, step=step, length="1h", outages=outages)).summary[
        "complete"
    ]


class Stop(Exception):
    pass


def test_a_run_resumed_in_the_middle_of_a_start_equals_an_unbroken_one(tmp_path, monkeypatch):
    def stop_in_hour_3(done, _total):
        if done >= 3:
            raise Stop

    steam = {"starts": {"any": {"profile_mw": [10, 20], "gas_turbine_lead": "2h"}}}
    unit = plant(st=steam, starts={"any": {"profile_mw": [50, 100, 150, 150]}}, ramp_mw_per_h=100)
    case = small_case({"P": unit}, prices=[90] * 7 + [-50], length="5h", advance="1h")
    monkeypatch.setattr(recorder, "CHECKPOINT_EVERY_S", 0)
    with pytest.raises(Stop):
        hotstart.simulate(case, tmp_path / "run.h5", progress=stop_in_hour_3)
    resumed = hotstart.simulate(case, tmp_path / "run.h5", resume=True)
    pd.testing.assert_frame_equal(resumed.steps, hotstart.simulate(case).steps, check_exact=True)
    assert hotstart.open_results(tmp_path / "run.h5").audit() == []
