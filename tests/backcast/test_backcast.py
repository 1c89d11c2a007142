import json

import pandas as pd
import pytest

import hotstart
from hotstart.cli.main import main

# The unit costs 50 a MWh and 100 a start, so it runs in hours 1-2 and 5-7.
PRICES = [40, 70, 70, 10, 10, 90, 90, 90]
RECORD = [0, 100, 0, 60, None, 80, 100, 100]


def case(record=RECORD, **keys):
    return {
        "time": {"start": "2025-01-31 20:00", "end": "2025-02-01 04:00"},
        "series": {"spot": {"values": PRICES}, "metered": {"values": record}},
        "market": {"price_per_mwh": "spot"},
        "units": {
            "G": {
                "kind": "thermal",
                "min_mw": 50,
                "max_mw": 100,
                "cost_per_mwh": 50,
                "starts": {"any": {"cost": 100}},
            }
        },
        "recorded": {"G": {"power_mw": "metered"}},
    } | keys


def test_the_scores_leave_out_the_gap():
    scores = hotstart.backcast(case()).summary["G"]
    assert scores["energy_error"] == pytest.approx(500 / 440 - 1)
    assert scores["monthly_error"] == pytest.approx((40 + 20) / 440)
    assert scores["agreement"] == pytest.approx(5 / 7)
    assert (scores["starts"], scores["recorded_starts"]) == (2, 2)
    assert scores["spark_spread_rule"] == {
        key: scores[key] for key in ("energy_error", "monthly_error", "agreement", "starts")
    }


def test_the_difference_is_split_by_cause_and_valued():
    done = hotstart.backcast(case())
    scores = done.summary["G"]
    causes = [
        scores[f"{cause}_mwh"] for cause in ("long_stops", "short_stops", "load_level", "running_at_a_loss")
    ]
    assert causes == pytest.approx([0, 100, 20, -60])
    assert (
        scores["simulated_margin"]
        == pytest.approx(done.results.summary["profit"])
        == 2 * 2000 + 3 * 4000 - 200
    )
    assert scores["recorded_margin"] == pytest.approx(2000 - 2400 + 3200 + 2 * 4000 - 200)
    assert [str(day) for day in done.worst_days("G").index] == ["2025-01-31", "2025-02-01"]
    assert list(done.monthly("G")["recorded_mwh"]) == [160, 280]


def test_a_long_stop_is_a_known_outage_in_place_of_drawn_ones():
    keys = case(
        [0, 0, 0, 0, 0, 100, 0, 100], outages={"G": {"forced": {"rate": 0.9, "mean_time_to_repair": "9h"}}}
    )
    done = hotstart.backcast(keys, stops="5h")
    assert list(done.steps("G")["simulated_mw"]) == pytest.approx([0, 0, 0, 0, 0, 100, 100, 100])
    assert done.summary["G"]["spark_spread_rule"]["starts"] == 2
    assert hotstart.backcast(case([0, 0, 0, 0, 0, 100, 0, 100]), stops="6h").summary["G"]["starts"] == 2


def test_heat_and_fuel_are_scored_for_a_unit_without_power():
    keys = {
        "time": {"start": "2025-01-01", "end": "2025-01-01 02:00"},
        "series": {"heat": {"values": [10, 30]}, "gas": {"values": [20, None]}},
        "demand": {"heat_mw": 18},
        "fuels": {"gas": {"price_per_mwh": 30}},
        "units": {"B": {"kind": "boiler", "max_mw": 50, "efficiency": 0.75, "fuel": "gas"}},
        "recorded": {"B": {"heat_mw": "heat", "fuel_mw": "gas"}},
    }
    scores = hotstart.backcast(keys).summary["B"]
    assert (scores["energy_error"], scores["fuel"]["energy_error"]) == pytest.approx((-0.1, 0.2))
    assert scores["spark_spread_rule"] is None


@pytest.mark.parametrize("name", ["tebsa", "us-2x1-budget", "extraction-cc"])
def test_any_kind_matches_its_own_output(name):
    start = hotstart.load_case(name).grid.index[0].tz_localize(None)
    period = {"time.end": str(start + pd.Timedelta("12h")), "horizon": {"length": "12h", "advance": "12h"}}
    run = hotstart.simulate(hotstart.load_case(name, period))
    unit = next(iter(run.case.spec.units))
    record = {
        "series.metered": {"values": run.unit(unit)["power_mw"]},
        "recorded": {unit: {"power_mw": "metered"}},
    }
    scores = hotstart.backcast(hotstart.load_case(name, period | record)).summary[unit]
    assert (scores["agreement"], scores["simulated_mwh"]) == pytest.approx((1, scores["recorded_mwh"]))


@pytest.mark.parametrize(
    ("keys", "stops", "message"),
    [
        (case([0] * 8, recorded=None), None, "recorded: is missing"),
        (case(recorded={"H": {"power_mw": "metered"}}), None, "recorded.H"),
        (case(), "a while", "--stops"),
        (case(recorded={"G": {"heat_mw": "metered"}}), None, "has no heat to compare"),
    ],
)
def test_what_cannot_be_compared_is_refused(keys, stops, message):
    with pytest.raises(hotstart.InputError, match=message):
        hotstart.backcast(keys, stops=stops)


def test_the_command_prints_json_and_its_run_reports_the_record(tmp_path, capsys):
    (path := tmp_path / "case.yaml").write_text(json.dumps(case()))
    with pytest.raises(SystemExit, match="0"):
        main(["backcast", str(path), "-o", str(tmp_path / "run.h5"), "--json"])
    assert json.loads(capsys.readouterr().out)["G"]["recorded_starts"] == 2
    assert {"backcast:G", "backcast_months:G", "backcast_causes:G"} <= set(
        hotstart.figures(tmp_path / "run.h5")
    )
