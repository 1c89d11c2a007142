import json

import pytest

from hotstart import InputError, load_case
from hotstart.cli.study_options import parse_axes, parse_policies
from hotstart.studies.api import montecarlo, sweep
from hotstart.studies.study import study_record
from support import ONLINE, G, small_case

TWO_HOURS = small_case({"G": G | {"initial": ONLINE, "co2_t_per_mwh": 0.5}}, prices=[80, 80])


def test_a_grid_by_hand(cli, tmp_path):
    """Two hours at a margin of 50, less half the CO2 price, on 100 or 200 MW. The swept value beats --set."""
    (tmp_path / "case.json").write_text(json.dumps(TWO_HOURS))
    axes = (
        "--over",
        "co2_price_per_t=0,20",
        "--over",
        "units.G.max_mw=100,200",
        "--set",
        "co2_price_per_t=999",
    )
    done = cli("sweep", tmp_path / "case.json", *axes, "--workers", 0, "-o", tmp_path / "s.h5", "--json")
    summary = json.loads(done.out)
    assert [run["profit"] for run in summary["scenarios"]] == pytest.approx([10000, 20000, 8000, 16000])
    assert list(summary["variants"].values())[2] == {"co2_price_per_t": 20, "units.G.max_mw": 100}
    assert "co2_price_per_t=20, units.G.max_mw=200" in cli("summary", tmp_path / "s.h5").out


def test_values_may_hold_units_lists_and_quoted_commas():
    texts = ["a=30min, 2h,12:00", "b=[1,2],[3],[]", "c={x: 1, y: 'p,]'},'q,r',it's,null"]
    assert parse_axes(texts) == {
        "a": ["30min", "2h", "12:00"],
        "b": [[1, 2], [3], []],
        "c": [{"x": 1, "y": "p,]"}, "q,r", "it's", None],
    }


def test_the_forms_of_a_policy():
    assert parse_policies(["heuristic", "as is:", "late:a.b=12:00", "late:c=2"]) == {
        "heuristic": {"settlement.schedule": "heuristic"},
        "as is": {},
        "late": {"a.b": "12:00", "c": 2},
    }


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ("co2_price_per_t", "write a key and its values"),
        ("co2_price_per_t=1,,2", "write a key and its values"),
        ("co2_price_per_t=1,1", "given twice"),
        ("units.G.max_mw=100,10", "units.G.max_mw=10: "),
        ("co2_price=1,2", "did you mean co2_price_per_t"),
        ("seed=" + ",".join(map(str, range(1001))), "the limit is 1,000"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_sweep_is_refused_before_anything_runs(cli, merchant_file, tmp_path, over, message):
    done = cli("sweep", merchant_file, "--over", over, "-o", tmp_path / "s.h5")
    assert done.status == 2 and message in done.err
    assert not (tmp_path / "s.h5").exists()


def test_each_point_meets_the_scenarios_of_a_monte_carlo_study(merchant):
    swept = sweep(merchant, {"units.G.cost_per_mwh": [20, 30]}, runs=2, seed=3, workers=0).totals
    plain = montecarlo(merchant, runs=2, seed=3, workers=0).totals
    assert swept.loc["units.G.cost_per_mwh=30", "profit"].tolist() == plain["profit"].tolist()


def test_a_loaded_case_is_swept_unless_its_series_would_change():
    case = load_case(TWO_HOURS)
    assert sweep(case, {"co2_price_per_t": [0, 20]}, workers=0).totals["profit"].tolist() == [10000, 8000]
    assert sweep(TWO_HOURS, {"series.price.scale": [2]}, workers=0).totals["profit"].tolist() == [26000]
    with pytest.raises(InputError, match="pass its path or dict"):
        sweep(case, {"series.price.scale": [2]})
    with pytest.raises(InputError, match="did you mean max_mw"):
        sweep(case, {"units.G.maxx_mw": [2]})


def test_a_sweep_takes_a_unit_and_a_store_down_to_none(cli, tmp_path):
    """G earns 2,000 in the dear hour. The battery buys 10 MWh at 20 and sells them at 50, for 300 more."""
    case = small_case({"G": G, "B": {"kind": "battery", "capacity_mwh": 5}}, prices=[20, 50])
    over = {"units.G.max_mw": [100, 0], "units.B.capacity_mwh": [0, 10]}
    study = sweep(case, over, tmp_path / "s.h5", workers=0)
    assert study.totals["profit"].tolist() == pytest.approx([2000, 2300, 0, 300])
    assert study.against_first["difference"].tolist() == pytest.approx([300, -2000, -1700])
    assert not study.against_first["within_gap"].any()
    assert "+300" in cli("summary", tmp_path / "s.h5").out


def test_a_difference_that_the_gap_could_explain_is_marked():
    """At a gap of 1 % of a gross cost of 3,000, a difference of 10 says nothing, and one of 100 does."""
    study = sweep(small_case({"G": G}, prices=[50]), {"units.G.subsidy_per_mwh": [0, 0.1, 1]}, workers=0)
    for outcome in study_record(study).outcomes.values():
        outcome.summary["worst_gap"] = 0.01
    assert study.against_first[["gap_margin", "within_gap"]].to_numpy().tolist() == [[30, True], [30, False]]
