"""`audit --resolve` passes sound runs, and finds a bound that is false although the file agrees with itself."""

from pathlib import Path

import h5py
import numpy as np
import pytest

import hotstart
from hotstart.results.results import run_data
from hotstart.simulation.auditing import audit_results
from hotstart.solve.tuned import TunedSolver
from support import G, run, small_case

PRICES = [45, 20, 60, 15, 70, 35, 25, 55] * 4
UNIT = G | {"min_up": "2h", "starts": {"any": {"cost": 300}}, "co2_t_per_mwh": 0.4}
BATTERY = {"kind": "battery", "capacity_mwh": 40, "max_charge_mw": 10, "max_discharge_mw": 10}
FORECASTS = {"forecasts": {"price": {"kind": "error", "sd": 15}}}
SETTLEMENT = {"settlement": {"schedule": "optimised", "penalty_per_mwh": 20, "mode": "weigh"}}
FEATURES = {
    "foresight": {},
    "forecasts": FORECASTS,
    "outages": {"seed": 1, "outages": {"G": {"forced": {"rate": 0.3, "mean_time_to_repair": "2h"}}}},
    "guidance": {"units": {"G": UNIT, "B": BATTERY}, "limits": [{"quantity": "co2_t", "max": 300}]},
    "settlement": FORECASTS | SETTLEMENT,
    "position": FORECASTS | {"imbalance": {"gate_closure": "12:00", "price_per_mwh": 50}},
}


def case_with(**keys):
    return small_case({"G": UNIT}, prices=PRICES, length="4h", advance="2h") | keys


@pytest.mark.parametrize("feature", FEATURES)
def test_each_window_has_the_state_and_forecasts_of_the_run(feature, tmp_path):
    hotstart.simulate(case_with(**FEATURES[feature]), path := tmp_path / "run.h5")
    report = audit_results(path, resolve=5)
    assert (report.findings, report.not_checked, len(report.resolved_steps)) == ([], [], 5)
    # At a gap of zero, the smallest real error shows in a window from any other state.
    with h5py.File(path, "r+") as file:
        for name in ("objective", "bound"):
            file[f"tables/windows/{name}"][9] += 1
    assert audit_results(path).passed
    assert [finding.rule for finding in audit_results(path, resolve=1).findings] == ["bound"]


def test_the_command_exits_with_1_on_a_falsified_bound(cli, tmp_path):
    hotstart.simulate(case_with(), path := tmp_path / "run.h5")
    finished = cli("audit", path, "--resolve", 3)
    assert finished.status == 0 and "Windows solved again on the plain path: 3." in finished.out
    with h5py.File(path, "r+") as file:
        for name in ("objective", "bound"):
            file[f"tables/windows/{name}"][0] += 500
    finished = cli("audit", path, "--resolve", 3)
    assert finished.status == 1 and "is above a feasible plan's objective of" in finished.out


def test_the_plain_path_finds_a_fault_that_the_repeated_run_shares(monkeypatch):
    def plan(solver, now, honest=TunedSolver.plan):
        found = honest(solver, now)
        return found._replace(objective=found.objective + 1, bound=found.bound + 1)

    monkeypatch.setattr(TunedSolver, "plan", plan)
    (finding,) = audit_results(run(case_with()), resolve=3).findings
    assert finding.message.endswith("and likewise in 2 more windows")


def test_a_users_policy_is_replayed_from_its_stored_schedules():
    results = hotstart.simulate(case_with(**SETTLEMENT), policy=lambda day: np.full(len(day.index), 70.0))
    report = audit_results(results, resolve=2)
    assert (report.findings, report.not_checked, len(report.resolved_steps)) == ([], [], 2)


def test_it_says_from_where_a_run_cannot_be_repeated():
    results = run(small_case({"G": UNIT}, prices=PRICES * 8, length="4h", advance="2h"))
    run_data(results).sections["units"]["G"]["running_cost"][5] += 1
    report = audit_results(results, resolve=20)
    assert report.resolved_steps == [0, 2, 4]
    assert report.not_checked[0].startswith("the bounds from 2025-01-01T06:00+00:00 on")


def test_a_guided_run_of_the_first_release_passes_and_says_why_its_bounds_are_not_tested():
    report = audit_results(Path(__file__).parents[1] / "formats" / "run-format-1.h5", resolve=3)
    assert report.passed and "run the case again to test those" in report.not_checked[-1]


def test_artificial_prices_of_the_first_release_are_not_compared():
    results = run(small_case({"G": G}, series={"load": [120, 80]}, length="1h", demand={"power_mw": "load"}))
    data = run_data(results)
    data.objective_version = 1
    for name in ("objective", "bound"):
        data.tables["windows"][name][0] *= 2
    report = audit_results(results, resolve=2)
    assert report.passed and report.resolved_steps == [1]
    assert "the bounds of 1 windows whose objective holds artificial prices" in report.not_checked[0]


@pytest.mark.parametrize("count", [-1, 1.5, True])
def test_the_number_of_windows_is_a_whole_number(count):
    with pytest.raises(hotstart.InputError, match="resolve: expected a number of windows"):
        audit_results("run.h5", resolve=count)
