import json

import pytest

import hotstart
from support import column, run


def generator(cost_per_mwh, **changes):
    return {
        "must_run": 0,
        "power_output_minimum": 50,
        "power_output_maximum": 100,
        **dict.fromkeys(
            ("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit"), 100
        ),
        **dict.fromkeys(("time_up_minimum", "time_down_minimum", "unit_on_t0", "time_up_t0"), 1),
        "power_output_t0": 50,
        "time_down_t0": 0,
        "startup": [{"lag": 1, "cost": 10}, {"lag": 3, "cost": 700}],
        "piecewise_production": [{"mw": mw, "cost": mw * cost_per_mwh} for mw in (50, 100)],
    } | changes


INSTANCE = {
    "time_periods": 2,
    "demand": [110, 130],
    "reserves": [0, 20],
    "thermal_generators": {
        "base": generator(10, must_run=1),
        "1e3": generator(30, unit_on_t0=0, time_up_t0=0, time_down_t0=2, power_output_t0=0),
    },
    "renewable_generators": {"wind": {"power_output_minimum": [5, 0], "power_output_maximum": [20, 40]}},
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_instance_worked_by_hand(cli, tmp_path, encoding):
    (tmp_path / "tiny.json").write_text(json.dumps(INSTANCE), encoding=encoding)
    assert cli("import", "pglib-uc", tmp_path / "tiny.json", "-o", tmp_path / "case.yaml").status == 0
    results = run(tmp_path / "case.yaml")
    # Only the reserve needs the second unit, whose start is cold after 3 hours: 1,800 without it.
    assert column(results, "1e3.power_mw") == [0, 50]
    assert results.summary["cost"] == pytest.approx(900 + 500 + 1_500 + 700)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "is not JSON"),
        ("{}", "time_periods: Field required"),
        (json.dumps(INSTANCE | {"demand": [1]}), "demand"),
    ],
)
def test_a_wrong_file_is_refused(cli, tmp_path, text, cause):
    (tmp_path / "bad.json").write_text(text)
    finished = cli("import", "pglib-uc", tmp_path / "bad.json", "-o", tmp_path / "case.yaml")
    assert (finished.status, "bad.json" in finished.err, cause in finished.err) == (2, True, True)
    assert not (tmp_path / "case.yaml").exists()


def test_a_published_instance_loads(shared, tmp_path):
    hotstart.import_pglib_uc(shared / "data/uc-pglib-uc/2020-06-09.json", tmp_path / "case.yaml")
    case = hotstart.load_case(tmp_path / "case.yaml")
    assert (len(case.spec.units), case.series["demand"].mean()) == (73 + 81, pytest.approx(4989.55, abs=0.01))
