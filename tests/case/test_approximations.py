import pytest

import hotstart
from support import ONLINE, G, column, run, small_case

CLEAN = G | {"plant": "P", "co2_t_per_mwh": 0.3, "co2_t_per_h": 10, "initial": ONLINE}
DIRTY = G | {"plant": "P", "co2_t_per_mwh": 0.4, "co2_t_per_h": 20}
FLEET = small_case(
    {"dirty": DIRTY, "clean": CLEAN},
    series={"load": [80, 120]},
    demand={"power_mw": "load"},
    objective="emissions",
)


def test_without_start_phases_a_unit_is_dispatchable_at_once():
    starts = {"hot": {"offline_below": "8h", "cost": 1}, "cold": {"cost": 70, "profile_mw": [10]}}
    results = run(
        small_case({"G": G | {"starts": starts}}, prices=[100, 100]), approximation="no_start_phases"
    )
    assert (column(results, "G.power_mw"), results.summary["start_cost"]) == ([100, 100], 70)


def test_a_plant_loads_its_units_in_order_and_ignores_the_later_ones_minimum():
    results = run(FLEET, approximation="plant_priority_list")
    assert column(results, "P.co2_t") == [10 + 24, 40 + 20 + 8]
    assert results.summary["cost"] == pytest.approx(200 * 30)
    assert column(run(FLEET), "co2_t") == [34, 10 + 21 + 20 + 20]


def test_what_a_plant_cannot_carry_is_refused():
    with pytest.raises(hotstart.InputError, match=r"units\.dirty\.ramp_mw_per_h: has no place"):
        hotstart.load_case(FLEET, {"approximation": "plant_priority_list", "units.dirty.ramp_mw_per_h": 5})
