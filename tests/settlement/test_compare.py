import json
from pathlib import Path

import pandas as pd
import pytest

import hotstart
from hotstart.studies.comparison import compare
from hotstart.studies.comparison_file import open_comparison
from scheduled_cases import scheduled
from support import ONLINE, G, small_case

STARTS = {"hot": {"offline_below": "3h", "profile_mw": [20]}, "cold": {"profile_mw": [10, 10, 20]}}
#: The block's hot start misses 20 MWh of the cold one, at the production cost of 30.
MERCHANT = small_case({"G": G | {"starts": STARTS}}, prices=[0, 0, 0, 0, 90, 90])


def test_a_case_without_settlement_pays_its_production_cost():
    comparison = compare(MERCHANT)
    table = comparison.table
    assert table["deviation_penalty"].round(6).to_dict() == {"heuristic": 0, "block": 600, "optimised": 0}
    assert table.loc["block", ["periods_outside_band", "starts_cold"]].tolist() == [2, 1]
    assert table.loc["optimised", "profit"] - table.loc["block", "profit"] == pytest.approx(600)
    assert comparison.worst_days("block")["rule"].tolist() == ["G: start_type (the start was cold)"]
    assert comparison.worst_days("optimised").empty


def test_without_a_buyer_the_policies_aim_at_the_given_schedule():
    for mode in ("follow", "weigh"):
        comparison = compare(scheduled([60, 120], keys={"mode": mode}))
        assert list(comparison.results) == ["given", "heuristic", "optimised"]
        assert comparison.table["deviation_penalty"].round(6).tolist() == [2000, 0, 0]
        assert comparison.results["optimised"].system["schedule_mw"].tolist() == [60, 100]


def test_python_policies_and_series_are_compared_and_stored_under_their_labels(tmp_path):
    policies = {"mine/[b]": lambda day: 110, "as priced": "price", "best": "optimised"}
    comparison = compare(MERCHANT, tmp_path / "study.h5", policies=policies)
    stored = open_comparison(tmp_path / "study.h5")
    assert list(stored.results) == list(policies)
    pd.testing.assert_frame_equal(stored.table, comparison.table)
    assert [results.audit() for results in stored.results.values()] == [[], [], []]


@pytest.mark.parametrize(
    ("schedule_mw", "unit", "rule"),
    [
        ([120], {}, "max_output"),
        ([30], {}, "min_output"),
        ([100, 50, 100], {"initial": ONLINE, "ramp_mw_per_h": 10}, "G: ramp_down"),
        ([100, 100], {"start_limit_mw": 60}, "G: start_limit"),
        ([100, 0], {"initial": ONLINE, "stop_limit_mw": 95, "min_up": "102h"}, "G: min_up"),
        ([100, 100, 0], {"initial": ONLINE, "stop_limit_mw": 94}, "G: stop_limit"),
        ([100, 0, 0], {"initial": ONLINE, "stop": {"profile_mw": [20]}}, "G: stop_trajectory"),
        ([100, 100], {"starts": {"any": {"profile_mw": [20]}}}, "G: start_trajectory"),
        ([100, 0, 100], {"initial": ONLINE, "min_down": "3h"}, "min_down"),
        ([100, 100], {"initial": {"offline_for": "1h"}, "min_down": "2h"}, "G: min_down"),
        (
            [100, 0, 100],
            {"initial": ONLINE, "starts": {"any": {"duration": "3h"}}},
            "start_trajectory (a restart would have been late)",
        ),
        ([100], {"availability": 0.7}, "G: availability"),
    ],
)
def test_the_worst_day_names_the_rule(schedule_mw, unit, rule):
    comparison = compare(scheduled(schedule_mw, unit), policies=["given"])
    assert comparison.worst_days("given")["rule"].tolist() == [rule]


def test_the_command_prints_json_or_a_table_and_keeps_an_existing_file(cli, tmp_path):
    case, study = tmp_path / "case.json", tmp_path / "study.h5"
    case.write_text(json.dumps(MERCHANT))
    summaries = json.loads(cli("compare", case, "--json", "-o", study).out)
    assert summaries["block"]["deviation_penalty"] == pytest.approx(600)
    assert {"heuristic", "optimised"} <= summaries.keys()
    assert cli("compare", case, "-o", study).status == 2
    assert open_comparison(study).summaries == summaries
    printed = cli("compare", case, "--policy", "block", "--set", "settlement.penalty_per_mwh=1000")
    assert printed.status == 0
    assert "20,000" in printed.out
    assert "start_type" in printed.out
    assert "did you mean optimised" in cli("compare", case, "--policy", "optimized").err


def test_a_file_of_format_1_is_read():
    comparison = open_comparison(Path(__file__).parents[1] / "formats/comparison-format-1.h5")
    assert comparison.table["deviation_penalty"].round(6).to_dict() == {"block": 600, "optimised": 0}
    assert comparison.results["block"].audit() == []


def test_a_results_file_is_not_taken_for_a_comparison(tmp_path):
    hotstart.simulate(MERCHANT, tmp_path / "run.h5")
    with pytest.raises(hotstart.InputError, match="expected hotstart-comparison"):
        open_comparison(tmp_path / "run.h5")


def test_a_ccgt_is_told_the_rule_that_its_heuristic_broke():
    comparison = compare("tebsa-case-2", policies=["heuristic", "optimised"])
    assert comparison.worst_days("heuristic")["rule"].tolist() == ["tebsa: start_type"]
    assert comparison.table.loc["optimised", "deviation_penalty"] == 0


def test_strategies_for_heat_are_compared_beside_policies():
    table = compare("two-unit-cogeneration", policies=["heuristic", "S0"]).table
    assert table.loc["heuristic", "co2_t"] < table.loc["S0", "co2_t"]


def test_a_limit_is_named_only_where_it_binds():
    for most_mwh, rule in ((150, "limit (quota)"), (500, "market_limit")):
        limits = [{"name": "quota", "quantity": "power_mwh", "max": most_mwh, "per": "run"}]
        case = scheduled([100, 100], prices=[1, 1], limits=limits)
        case["market"]["max_sell_mw"] = 90
        assert compare(case, policies=["given"]).worst_days("given")["rule"].tolist() == [rule]
