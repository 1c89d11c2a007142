import numpy as np
import pandas as pd
import pytest

import hotstart
from hotstart.simulation.processes import recorder
from scheduled_cases import under
from support import G, column

PRICES = [20] * 12 + [60] * 12 + [45] * 6


def simulate(policy, step="1h"):
    prices = np.repeat(PRICES, 2 if step == "30min" else 1).tolist()
    case = under("heuristic", {"G": G}, prices=prices, step=step, length="12h")
    results = hotstart.simulate(case, policy=policy)
    assert results.audit() == []
    return results


def test_a_policy_sees_its_day_and_the_state_expected_at_midnight():
    seen = []

    def policy(day):
        seen.append((f"{day.made_at:%d %H}", len(day.index), *day.units.loc["G", ["status", "status_h"]]))
        return (day.forecast["price"] > 40) * 90

    results = simulate(policy)
    assert seen == [("01 00", 24, "offline", np.inf), ("01 12", 6, "dispatchable", 12)]
    assert column(results, "G.power_mw") == [0] * 12 + [90] * 18
    assert results.summary["policy"] == "user"


def test_a_policy_may_adjust_a_built_in_one():
    results = simulate(lambda day: day.schedule("optimised").clip(upper=95))
    assert column(results, "schedule_mw") == [0] * 12 + [95] * 18


@pytest.mark.parametrize(
    "policy",
    [
        lambda day: 70,
        lambda day: [70] * (len(day.index) // 2),
        lambda day: pd.Series(70, day.index[::4].tz_convert("Asia/Tokyo")),
    ],
)
def test_a_number_hourly_values_or_a_coarser_series_will_do(policy):
    assert set(column(simulate(policy, "30min"), "schedule_mw")) == {70}


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ("optimised", "expected a function"),
        (lambda day: None, "2025-01-01 is refused: it returned None"),
        (lambda day: [1, 2], "the day has 24 steps"),
        (lambda day: "much", "could not convert"),
        (lambda day: pd.Series(1, day.index[3:]), "it is nan at 00:00"),
        (lambda day: pd.Series(1, day.index.tz_localize(None)), "no time zone"),
        (lambda day: pd.Series(1, day.index - pd.Timedelta("1D")), "none of its times"),
        (lambda day: day.schedule("heat_led"), "needs a chp unit"),
    ],
)
def test_a_bad_schedule_is_refused(policy, message):
    with pytest.raises(hotstart.InputError, match=message):
        simulate(policy)


def test_a_policy_needs_a_settlement():
    with pytest.raises(hotstart.InputError, match="needs the key settlement"):
        hotstart.simulate(
            under("heuristic", {"G": G}, prices=[1]) | {"settlement": None}, policy=lambda day: 0
        )


class KilledError(Exception):
    pass


def kill_at(step):
    def progress(done, _):
        if done >= step:
            raise KilledError

    return progress


@pytest.mark.parametrize(("policy", "mode", "step"), [("optimised", "weigh", 27), ("block", "follow", 24)])
def test_a_resumed_run_equals_an_unbroken_one(tmp_path, monkeypatch, policy, mode, step):
    # Step 27 lies inside a period; step 24 is the gate closure.
    monkeypatch.setattr(recorder, "CHECKPOINT_EVERY_S", 0)
    prices = np.random.default_rng(1).uniform(0, 70, 60).tolist()
    unit = G | {"min_up": "2h", "starts": {"hot": {"offline_below": "1h"}, "cold": {"duration": "1h"}}}
    case = under(policy, {"G": unit}, prices=prices, step="30min", length="3h", advance="90min")
    case["settlement"]["mode"] = mode
    with pytest.raises(KilledError):
        hotstart.simulate(case, tmp_path / "run.h5", progress=kill_at(step))
    with pytest.raises(hotstart.InputError, match="began without a policy"):
        hotstart.simulate(case, tmp_path / "run.h5", resume=True, policy=lambda day: 0)
    resumed = hotstart.simulate(case, tmp_path / "run.h5", resume=True)
    pd.testing.assert_frame_equal(resumed.steps, hotstart.simulate(case).steps)
