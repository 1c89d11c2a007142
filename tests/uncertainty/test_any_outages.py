"""Whatever the rules, outages, forecasts and windows, a run ends and its audit passes."""

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from support import G, run, small_case

STEPS = 16
hours = st.integers(0, 5).map("{}h".format)
profiles = st.lists(st.sampled_from([0, 20, 45, 70]), max_size=3)
shares = st.sampled_from([0, 0, 0.3, 0.5, 0.6, 0.85])
spells = st.lists(
    st.fixed_dictionaries(
        {
            "start": st.integers(0, STEPS - 1).map("2025-01-01 {:02}:00".format),
            "duration": st.integers(1, 5).map("{}h".format),
            "share": shares,
        }
    ),
    max_size=3,
)
units = st.fixed_dictionaries(
    {"min_up": hours, "min_down": hours, "min_mw": st.sampled_from([0, 50, 50])},
    optional={
        "count": st.just(2),
        "ramp_mw_per_h": st.sampled_from([7, 15, 40]),
        "start_limit_mw": st.sampled_from([50, 70]),
        "stop_limit_mw": st.sampled_from([50, 70]),
        "must_run": st.just(True),
        "starts": st.fixed_dictionaries(
            {
                "hot": st.fixed_dictionaries({"offline_below": st.just("3h"), "profile_mw": profiles}),
                "cold": st.fixed_dictionaries({"cost": st.just(300), "profile_mw": profiles}),
            }
        ),
        "stop": st.fixed_dictionaries({"cost": st.just(40), "profile_mw": profiles}),
        "initial": st.sampled_from(
            [{"online_for": "1h", "mw": 100}, {"online_for": "9h", "mw": 60}, {"offline_for": "1h"}]
        ),
    },
)
outages = st.fixed_dictionaries(
    {"maintenance": spells, "trips": spells},
    optional={
        "forced": st.just({"rate": 0.2, "mean_time_to_repair": "2h"}),
        "failed_starts": st.just({"probability": 0.4, "mean_time_to_repair": "2h", "cost": 10}),
    },
)
prices = st.lists(st.sampled_from([-200, 10, 45, 45, 200]), min_size=STEPS, max_size=STEPS)
windows = st.integers(1, 8).flatmap(lambda length: st.tuples(st.just(length), st.integers(1, length)))
forecasts = st.sampled_from([{}, {"price": {"kind": "error", "sd": 100}}])


@settings(max_examples=60, phases=[Phase.generate])
@given(units, outages, prices, windows, forecasts, st.integers(0, 9))
def test_no_window_is_infeasible_and_every_rule_holds(unit, outage, prices, window, forecasts, seed):
    length, advance = (f"{steps}h" for steps in window)
    keys = {"outages": {"G": outage}, "forecasts": forecasts, "seed": seed}
    results = run(small_case({"G": G | unit}, prices=prices, length=length, advance=advance, **keys))
    assert results.summary["complete"]
