"""The penalty inside the objective. G gives 50 to 100 MW at 30 a MWh; the penalty is 100 a MWh."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scheduled_cases import penalties, scheduled
from support import column, run

WEIGH = {"mode": "weigh"}


@pytest.mark.parametrize("method", ["tuned", "plain"])
def test_the_plant_uses_the_band_and_leaves_it_only_where_that_pays(method):
    # Following would give 80 throughout. At 150, 20 MWh more earn 2,400 - 2,000, which is less than the 480 of
    # the band's 4 MWh; at 160 they earn 600 against 520.
    case = scheduled([80] * 4, prices=[50, 10, 150, 160], keys=WEIGH)
    results = run(case, solver__method=method)
    assert column(results, "G.power_mw") == [84, 76, 84, 100]
    assert penalties(results) == [0, 0, 0, 2000]
    assert column(run(case, settlement__charge="excess"), "G.power_mw") == [84, 76, 100, 100]


@pytest.mark.parametrize("advance", ["15min", "1h"])
def test_a_period_is_settled_across_seams(advance):
    # 84 MWh are free, and are made in the dearest quarters. A window that forgot the past would make more.
    case = scheduled(
        [80] * 4, prices=[60, 70, 50, 40], keys=WEIGH, step="15min", length="1h", advance=advance
    )
    results = run(case)
    assert column(results, "G.power_mw") == [100, 100, 86, 50]
    assert penalties(results) == [0]


def test_a_battery_may_be_scheduled_to_charge():
    case = scheduled([-10, 10], prices=[10, 90], keys=WEIGH)
    case["units"] = {"B": {"kind": "battery", "capacity_mwh": 50}}
    assert column(run(case), "B.level_mwh") == [10.5, 0]


@settings(max_examples=15)
@given(
    steps=st.lists(
        st.tuples(st.sampled_from([0, 40, 80, 120]), st.integers(-90, 200)), min_size=2, max_size=2
    ),
    charge=st.sampled_from(["whole", "excess"]),
    fines=st.tuples(*[st.sampled_from([0, 40, 100])] * 2),
    advance=st.sampled_from(["30min", "1h"]),
)
def test_no_dispatch_beats_the_weighed_one(steps, charge, fines, advance):
    schedule_mw, prices = np.array(steps).T
    # The band's edges are whole MW, so the best dispatch is among these.
    trials = np.array(list(product([0, *range(50, 101)], repeat=2)))
    deviation_mwh, band_mwh = (trials - schedule_mw).mean(axis=1), 0.05 * schedule_mw.mean()
    charged_mwh = (abs(deviation_mwh) > band_mwh + 1e-9) * (
        abs(deviation_mwh) - band_mwh * (charge == "excess")
    )
    best = (trials @ (prices - 30) / 2 - charged_mwh * np.where(deviation_mwh > 0, *fines)).max()

    keys = WEIGH | {
        "charge": charge,
        "surplus_penalty_per_mwh": fines[0],
        "shortfall_penalty_per_mwh": "fine",
    }
    series = {"fine": [0, 2 * fines[1]]}
    case = scheduled(
        schedule_mw.tolist(),
        prices=prices.tolist(),
        keys=keys,
        series=series,
        step="30min",
        length="1h",
        advance=advance,
    )
    assert run(case).summary["profit"] == pytest.approx(best, abs=1e-3)
