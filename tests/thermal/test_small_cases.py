"""Faults that rolling-horizon simulators are known to have, each with its answer worked by hand."""

import gc
import sys

import pytest

import hotstart
from support import ONLINE, G, column, run, run_g, small_case


def test_min_down_outlasts_the_window():
    results = run_g([50] * 3 + [-1000] + [50] * 8, "4h", min_down="6h", initial=ONLINE)
    assert column(results, "G.online") == [1] * 3 + [0] * 6 + [1] * 3
    assert results.summary["profit"] == pytest.approx(12_000)  # 22,000 without the rule


def test_min_up_counts_the_time_before_the_run():
    results = run_g([0] * 6, min_up="5h", initial={"online_for": "3h", "mw": 50})
    assert column(results, "G.online") == [1, 1, 0, 0, 0, 0]
    assert results.summary["profit"] == pytest.approx(-3_000)


def test_min_up_stretches_a_run_over_a_peak():
    results = run_g([29, 29, 100] + [29] * 5, min_up="4h")
    assert sum(column(results, "G.online")) == 4
    assert results.summary["profit"] == pytest.approx(6_850)  # 7,000 without the rule


def test_min_down_is_a_time_not_a_number_of_steps():
    results = run_g([-9000] + [100] * 11, "1h", "15min", "15min", min_down="2h", initial=ONLINE)
    assert column(results, "G.online") == [0] * 8 + [1] * 4


@pytest.mark.parametrize(("min_up", "steps"), [("48min", 10), ("35min", 7)])
def test_durations_round_up_to_whole_steps(min_up, steps):
    results = run_g([1000] + [29] * 23, step="5min", min_up=min_up)
    assert sum(column(results, "G.online")) == steps


def test_a_unit_at_zero_output_stays_online_across_a_seam():
    results = run_g([50, 50, 20, 50], "4h", "3h", min_mw=0, starts={"any": {"cost": 1000}}, initial=ONLINE)
    assert column(results, "G.power_mw") == [100, 100, 0, 100]
    assert (column(results, "G.online"), results.summary["starts"]) == ([1] * 4, 0)


@pytest.mark.parametrize(
    ("changes", "key"),
    [({"initial": {"online_for": "1h", "mw": 20}}, "initial.mw"), ({"start_limit_mw": 40}, "start_limit_mw")],
)
def test_impossible_outputs_are_refused_on_loading(changes, key):
    with pytest.raises(hotstart.InputError, match=f"units.G.{key}"):
        run_g([50], **changes)


@pytest.mark.parametrize("length", ["4h", "2h", "1h"])
def test_start_limit_holds_on_and_off_a_seam(length):
    results = run_g([-500, -500, 100, 100], length, start_limit_mw=60)
    assert column(results, "G.power_mw") == [0, 0, 60, 100]


def test_a_trajectory_crosses_a_seam_with_its_fuel_and_co2():
    unit = G | {"fuel": "gas", "fuel_mwh_per_mwh": 2, "starts": {"any": {"profile_mw": [10, 30]}}}
    fuels = {"gas": {"co2_t_per_mwh": 0.2}}
    results = run(small_case({"G": unit}, prices=[-500, 100, 100, 100], length="2h", fuels=fuels))
    assert column(results, "G.power_mw") == [0, 10, 30, 100]
    assert column(results, "G.fuel_mwh") == [0, 20, 60, 200]
    assert column(results, "G.co2_t") == [0, 4, 12, 40]


def test_state_comes_from_the_executed_steps_not_the_end_of_the_plan():
    results = run_g(
        [50] * 6 + [0] * 6, "8h", "4h", min_down="4h", starts={"any": {"cost": 100}}, initial=ONLINE
    )
    assert (column(results, "G.online"), results.summary["starts"]) == ([1] * 6 + [0] * 6, 0)


def test_days_follow_clock_changes():
    time = {"start": "2025-01-01", "end": "2026-01-01", "step": "1h", "timezone": "Europe/Berlin"}
    case = {"time": time, "horizon": {"advance": "24h"}, "demand": {"power_mw": 100}, "units": {"G": G}}
    power_mw = run(case).system["power_mw"]
    assert (power_mw["2025-03-30"].sum(), power_mw["2025-10-26"].sum()) == pytest.approx((2_300, 2_500))
    assert power_mw.sum() == pytest.approx(876_000)


@pytest.mark.parametrize("method", ["tuned", "plain"])
@pytest.mark.parametrize("step", ["1h", "30min"])
def test_marginal_price_is_that_of_the_dispatch(method, step):
    case = small_case(
        {"G": G | {"cost_per_h": 500}}, series={"load": [70, 70]}, demand={"power_mw": "load"}, step=step
    )
    # The relaxation's price would be 35, as it spreads the hourly cost over capacity.
    assert column(run(case, solver__method=method), "marginal_price_per_mwh") == [30, 30]


def test_work_and_memory_for_each_window_stay_flat():
    """Counts calls and live memory blocks, so that the machine's speed plays no part."""
    calls, marks = [0], {}

    def count(_frame, event, _argument):
        calls[0] += event in ("call", "c_call")

    def mark(done, _total):
        if done in (20, 220, 1_780, 1_980):
            gc.collect()
            marks[done] = calls[0], sys.getallocatedblocks()

    case = small_case({"G": G | {"ramp_mw_per_h": 10}}, prices=[50] * 2_000, length="4h", advance="1h")
    sys.setprofile(count)
    try:
        hotstart.simulate(case, progress=mark)
    finally:
        sys.setprofile(None)
    assert marks[1_980][0] - marks[1_780][0] <= 1.01 * (marks[220][0] - marks[20][0])
    assert marks[1_980][1] - marks[220][1] < 1_000  # one leaked object a window would be 1,760
