"""A window of one hour meets what is known to lie beyond it, with every rule of the unit. Solved by hand."""

import pytest

from support import ONLINE, G, column, run, small_case

pytestmark = pytest.mark.parametrize("length", ["1h", None], ids=["rolling", "one solve"])
RAMPED = G | {"min_mw": 20, "ramp_mw_per_h": 20, "initial": ONLINE}


def output(length, unit, flow="power_mw", prices=None, keys=None, **series):
    prices = prices or [50] * len(next(iter(series.values())))
    case = small_case({"G": unit}, prices=prices, series=series, length=length, **(keys or {}))
    return column(run(case), f"G.{flow}")


@pytest.mark.parametrize("holding", [{"must_run": True}, {"min_up": "200h"}])
def test_a_unit_that_may_not_stop_ramps_down_to_a_derating(length, holding):
    unit = RAMPED | holding | {"availability": "a"}
    assert output(length, unit, a=[1, 1, 1, 1, 0.4]) == [100, 100, 80, 60, 40]


def test_a_unit_reaches_its_stop_limit_and_stops_in_order_before_an_outage(length):
    unit = RAMPED | {"availability": "a", "stop_limit_mw": 40, "stop": {"profile_mw": [10]}}
    assert output(length, unit, a=[1, 1, 1, 1, 1, 0]) == [100, 80, 60, 40, 10, 0]


def test_a_start_leaves_room_for_a_derating_within_its_minimum_time(length):
    unit = G | {"min_mw": 20, "ramp_mw_per_h": 20, "min_up": "3h", "availability": "a"}
    assert output(length, unit, a=[1, 1, 0.4]) == [80, 60, 40]


def test_a_heat_ramp_is_looked_ahead_with_too(length):
    """Heat is twice the power, so its ramp of 20 MW holds the power to 10 MW an hour."""
    points = [{"power_mw": 20, "heat_mw": 40}, {"power_mw": 100, "heat_mw": 200}]
    unit = {"kind": "chp", "operating_points": points, "heat_ramp_mw_per_h": 20, "must_run": True}
    units = {"G": unit | {"availability": "a", "initial": ONLINE}, "C": {"kind": "cooler"}}
    case = small_case(units, prices=[50] * 4, series={"a": [1, 1, 1, 0.7]}, length=length)
    assert column(run(case), "G.power_mw") == [100, 90, 80, 70]


def test_reserve_in_the_last_step_does_not_bar_a_stop_before_an_outage(length):
    unit = G | {"availability": "a", "stop_limit_mw": 60, "initial": ONLINE}
    keys = {"reserves": {"r": {"direction": "up", "price_per_mw_h": 40}}}
    assert output(length, unit, "r_reserve_mw", keys=keys, a=[1, 1, 0]) == [50, 10, 0]


def test_a_rising_minimum_does_not_force_a_high_output_down_to_the_stop_limit(length):
    unit = RAMPED | {"min_mw": "least", "stop_limit_mw": 60}
    keys = {"reserves": {"r": {"direction": "up", "price_per_mw_h": 1}}}
    assert output(length, unit, keys=keys, least=[20, 20, 60]) == [100, 100, 100]
