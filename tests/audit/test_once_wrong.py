"""Small cases, solved by hand, that the first release got wrong. Its stored results of each are in the zip file."""

import zipfile
from pathlib import Path

import pytest

import hotstart
from hotstart.simulation.auditing import audit_results
from hotstart.solve.method import fast_methods_forced
from support import column, run

FOLDER = Path(__file__).parent / "once_wrong"
#: For the two cases that are long only so that the fast methods lead.
FOUR_HOURS = {"time.end": "2025-01-01 04:00"}

#: Totals of the summary, or columns.
RIGHT = {
    # 80 MW on a curve of 70 million at 50 MW and 130 million at 100 MW, for two hours.
    "costs-in-rupiah": {"cost": 212e6, "unserved_power_mwh": 0},
    "count-with-co2-of-fuel": {"power_mwh": 200, "profit": 200 * (100 - 2 * 10), "co2_t": 80},
    # Of 40 MW, 10 are held back, and in the first hour only one copy fits under the limit on sales.
    "false-bound-with-reserve": {"profit": (10 + 3 * 30) * 100, "unserved_reserve_mwh": 0},
    "false-bound-with-store": {"unserved_power_mwh": 0, "power_mwh": 100},
    # It sells 100 MWh at 60, and must buy them back at 40, before its maintenance.
    "final-level-before-maintenance": {"profit": 2000, "B.level_mwh": [50, 0, 50, 100, 100, 100, 100, 100]},
    "future-wind-leaks": {"profit": 2 * (60 * 99 - 1500), "G.power_mw": [50, 50]},
    "load-shed-in-dear-hour": {"profit": 1000, "unserved_power_mwh": 10},
    "negative-pollutant-price": {"fuel_mwh": 100},
    "pump-on-unserved-power": {"profit": 15 * 60 - 5 * 50, "unserved_heat_mwh": 15, "unserved_power_mwh": 0},
    "ramp-before-derating": {"profit": 550 * 20, "G.power_mw": [100, 90, 80, 70, 60, 50, 40, 30, 30]},
    "removal-makes-room": {"profit": 50 * 20 + 100 * 70, "co2_t": 0},
    # 80 MW of reserve earn 800, and rule out a stop, so the second hour loses 600.
    "reserve-then-stop": {"profit": 200},
    "store-rate-in-maintenance": {"profit": 50 * 50},
    "tank-room-for-reserve": {"reserve_revenue": 100},
    "trip-to-keep-a-limit": {"profit": 2700, "limits_missed": 1, "C.trips": 0, "C.power_mw": [30, 30, 30, 0]},
    # The user prices unserved energy below the market, so the load is shed; but only real output is sold.
    "unserved-power-is-sold": {"profit": 100 * (9000 - 30), "unserved_power_mwh": 60},
}
#: The rule that each stored result breaks. The other results keep every rule, and are only not the best.
BROKEN = {
    "costs-in-rupiah": "unserved",
    "final-level-before-maintenance": "final_level",
    "negative-pollutant-price": "fuel",
    "pump-on-unserved-power": "unserved",
    "ramp-before-derating": "ramp_down",
    "reserve-then-stop": "headroom",
    "trip-to-keep-a-limit": "trip",
    "unserved-power-is-sold": "unserved",
}
#: Those whose plan is not the best of its window, although it is marked proven.
FALSE_BOUNDS = (
    "count-with-co2-of-fuel",
    "false-bound-with-reserve",
    "false-bound-with-store",
    "store-rate-in-maintenance",
    "tank-room-for-reserve",
)


def test_every_case_has_its_right_values():
    assert {path.stem for path in FOLDER.glob("*.yaml")} == RIGHT.keys()


@pytest.mark.parametrize("method", ["tuned", "plain"])
@pytest.mark.parametrize("name", RIGHT)
def test_the_right_values(name, method):
    with fast_methods_forced():
        shorter = FOUR_HOURS if name.startswith("false-bound") else {}
        results = run(FOLDER / f"{name}.yaml", solver__method=method, **shorter)
    for key, right in RIGHT[name].items():
        found = column(results, key) if isinstance(right, list) else results.summary[key]
        assert found == pytest.approx(right, abs=1e-4), key


@pytest.mark.parametrize(
    ("name", "best"), [("false-bound-with-reserve", -4000), ("false-bound-with-store", 700)]
)
def test_the_first_bound_is_true(name, best):
    with fast_methods_forced():
        first = run(FOLDER / f"{name}.yaml", **FOUR_HOURS).windows.iloc[0]
    assert (first["objective"], first["bound"]) == pytest.approx((best, best))


def test_later_wind_does_not_change_the_first_hour():
    results = run(FOLDER / "future-wind-leaks.yaml", **{"series.w.values": [10, 100]})
    assert column(results, "profit")[0] == 4440


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first-release")
    with zipfile.ZipFile(FOLDER / "results-of-first-release.zip") as archive:
        archive.extractall(folder)
    return lambda name: folder / f"{name}.h5"


@pytest.mark.parametrize(("name", "rule"), BROKEN.items())
def test_a_stored_result_that_breaks_a_rule_fails_the_audit(stored, name, rule):
    assert rule in {finding.rule for finding in audit_results(stored(name)).findings}


@pytest.mark.parametrize("name", FALSE_BOUNDS)
def test_a_stored_false_bound_is_found_by_solving_again(stored, name):
    assert "bound" in {finding.rule for finding in audit_results(stored(name), resolve=2).findings}


@pytest.mark.parametrize("name", sorted(RIGHT.keys() - BROKEN.keys() - {"false-bound-with-store"}))
def test_a_stored_result_that_is_only_not_the_best_breaks_no_rule(stored, name):
    assert hotstart.open_results(stored(name)).audit() == []
