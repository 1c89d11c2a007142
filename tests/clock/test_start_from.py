"""A run that starts from the state of an earlier one."""

import json
from pathlib import Path

import pytest

import hotstart
from hotstart.results.results import run_data
from support import G, broken_rules, column, run, small_case

SLOW = G | {"min_up": "5h", "starts": {"any": {"cost": 500, "profile_mw": [10, 20, 30]}}}


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def after(units, before, prices, *, at=None, name="earlier.h5", **keys):
    """The case of the hours that follow a run on the prices `before`, or that follow its hour `at`."""
    if before is not None:
        assert hotstart.simulate(small_case(units, prices=before, **keys), name).audit() == []
    later, first = small_case(units, prices=prices, **keys), at or len(before)
    later["time"] = {"end": f"2025-01-01 {first + len(prices):02}:00"}
    return later | {
        "start_from": name,
        "time": later["time"] | ({"start": f"2025-01-01 {at:02}:00"} if at else {}),
    }


def test_a_start_under_way_is_finished_and_not_paid_again():
    """Two hours of three are done. At a price of 0 it must still give 30, 50, 50: a loss of 3,900, and not 0."""
    results = run(after({"G": SLOW}, [100, 100], [0, 0, 0, 0]))
    assert column(results, "G.power_mw") == [30, 50, 50, 0]
    assert (results.summary["profit"], results.summary["starts"]) == (pytest.approx(-3900), 0)


def test_time_offline_counts_through_a_chain_of_runs():
    """Offline 1 h before the first run, 2 h in it and 1 h in the second: 4 h, so the start is cold and not hot."""
    starts = {"hot": {"offline_below": "4h", "cost": 100}, "cold": {"cost": 900}}
    units = {"G": G | {"starts": starts, "initial": {"offline_for": "1h"}}}
    hotstart.simulate(after(units, [0, 0], [0]), "second.h5")
    assert run(after(units, None, [100], at=3, name="second.h5")).summary["start_cost"] == 900
    assert run(after(units, None, [100], at=2)).summary["start_cost"] == 100


def test_each_copy_and_its_ramp_go_on_from_any_step():
    """After the first hour the copies stand at 70 and 100, and so reach 80 and 100."""
    initial = [{"online_for": "9h", "mw": 60}, {"online_for": "9h", "mw": 100}]
    units = {"G": G | {"count": 2, "ramp_mw_per_h": 10, "initial": initial}}
    results = run(after(units, [100, 100, 100], [100], at=1))
    assert column(results, "G.1.power_mw") + column(results, "G.2.power_mw") == [80, 100]


def test_a_store_keeps_its_level():
    """It was paid to take 20 MWh, and sells them for 1,000. Empty, it would earn nothing."""
    assert run(after({"B": {"kind": "battery", "capacity_mwh": 20}}, [-5], [50])).summary["profit"] == 1000


def test_limits_and_capped_payments_go_on_within_their_period():
    """Of 250 MWh a day 50 are left, and 20 of the 220 that earn the bonus: 50 * 70 + 20 * 10, not 8,000."""
    keys = {
        "limits": [{"quantity": "power_mwh", "max": 250, "per": "day"}],
        "payments": {"bonus": {"revenue": 10, "per": "power_mwh", "first": 220, "period": "month"}},
    }
    assert run(after({"G": G}, [100, 100], [100], **keys)).summary["profit"] == pytest.approx(3700)


def test_a_new_day_has_its_whole_limit():
    limits = [{"quantity": "power_mwh", "max": 100, "per": "day", "used": 100}]
    hotstart.simulate(case := small_case({"G": G}, prices=[100] * 24, limits=limits), "earlier.h5")
    later = case | {"time": {"end": "2025-01-03"}, "start_from": "earlier.h5"}
    assert run(later).summary["power_mwh"] == pytest.approx(100)


def test_an_outage_lasts_until_its_repair():
    outages = {"G": {"trips": {"start": "2025-01-01 01:00", "duration": "3h"}}}
    later = after({"G": G}, [100, 100], [100] * 3, outages=outages) | {"outages": {}}
    assert column(run(later), "G.power_mw") == [0, 0, 100]


def test_a_combined_cycle_goes_on_from_every_hour_of_its_start():
    case = json.loads(hotstart.load_case("merchant-ccgt").to_json())
    plant = next(iter(case["units"].values()))
    plant = {key: value for key, value in plant.items() if key not in ("initial", "ambient")}
    keys, prices = {"fuels": {plant["fuel"]: {"price_per_mwh": 20}}}, [300] * 7 + [-50] * 3
    whole = hotstart.simulate(small_case({"P": plant}, prices=prices, **keys), "earlier.h5")
    assert set(column(whole, "P.status")) >= {1, 2}
    for hour in (1, 3, 8):
        rest = run(after({"P": plant}, None, prices[hour:], at=hour, **keys))
        assert rest.summary["profit"] == pytest.approx(whole.system["profit"].iloc[hour:].sum())


def test_the_stored_case_needs_the_earlier_run_no_more_and_nothing_replaces_that():
    case = hotstart.load_case(after({"G": SLOW}, [100, 100], [0, 0]))
    with pytest.raises(hotstart.InputError, match="is an input"):
        hotstart.simulate(case, "earlier.h5", force=True)
    profit = hotstart.simulate(case, "later.h5").summary["profit"]
    Path("earlier.h5").unlink()
    stored = json.loads(hotstart.open_results("later.h5").case.to_json())
    assert run(stored).summary["profit"] == profit
    with pytest.raises(hotstart.InputError, match=r"start_from\.at: is not time\.start"):
        hotstart.load_case(stored, {"time.start": "2025-01-01 01:00"})


def test_a_run_of_the_first_release_can_be_continued():
    path = next((Path(__file__).parents[1] / "formats").glob("run*.h5"))
    earlier = hotstart.open_results(path)
    keys, step = json.loads(earlier.case.to_json()), earlier.summary["steps"] // 2
    keys["series"] = {
        name: {"values": values[step:].tolist()} for name, values in earlier.case.series.items()
    }
    later = run(keys | {"start_from": str(path)}, time__start=earlier.case.grid.stamp(step))
    assert later.case.spec.start_from.last_step and "audit_not_checked" not in later.summary


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start_from": "none.h5", "time.start": "2025-01-01 02:00"}, "start_from: .*none.h5: no such file"),
        ({"time.start": "2025-01-01 03:00"}, "has no step that ends at time.start"),
        ({"units.G": {"kind": "battery", "capacity_mwh": 5}}, "G was of the kind thermal"),
    ],
)
def test_what_cannot_be_continued_is_refused(changes, message):
    with pytest.raises(hotstart.InputError, match=message):
        hotstart.load_case(after({"G": G}, [100, 100], [0, 0]), changes)


def test_a_new_unit_is_named_in_a_warning_by_run(cli):
    case = after({"G": G}, [100], [100])
    Path("later.yaml").write_text(json.dumps(case | {"units": {"G": G, "new": G}}))
    assert "warning: units.new: earlier.h5 gives it no state" in cli("run", "later.yaml").err


@pytest.mark.parametrize("change", [{"statuses": ((0, 60), (2, 60))}, {"statuses": ((0, 60),)}, {"mw": 60}])
def test_the_audit_holds_the_first_state_against_the_earlier_run(change):
    results = run(after({"G": G}, [0, 100, 100], [100]))

    def corrupt(data):
        last_step = data.case.spec.start_from.last_step
        last_step["G"] = last_step["G"].model_copy(update=change)

    assert broken_rules(results, corrupt) == {"start_from"}
    assert run_data(results).findings == []
