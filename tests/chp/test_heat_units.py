"""Heaters, coolers, stores and renewables, solved by hand."""

import pytest

import hotstart
from heat_plants import BOILER, ENGINE, TANK, heat_case, shifted
from hotstart.case.assembly import make_system
from hotstart.errors import InputError
from hotstart.solve.compiled import CompiledModel
from support import broken_rules, column, run, small_case

BATTERY = {"kind": "battery", "capacity_mwh": 9, "max_charge_mw": 10, "max_discharge_mw": 10}
LOSSY = BATTERY | {"charge_efficiency": 0.9, "discharge_efficiency": 0.8}


def test_a_plain_boiler_and_a_tank_have_no_integer_variables():
    case = hotstart.load_case(heat_case({"B": BOILER | {"count": 2, "ramp_mw_per_h": 9}, "T": TANK}, [1, 2]))
    assert len(CompiledModel(make_system(case), 2).integers) == 0


def test_a_boiler_burns_by_its_efficiency_up_to_its_capacity():
    results = run(heat_case({"B": BOILER | {"count": 2}}, [80, 500], step="30min"))
    assert column(results, "B.1.fuel_mwh") == [25, 125]
    assert results.summary["unserved_heat_mwh"] == pytest.approx(50)
    assert results.summary["gef_kg_per_kwh"] is None
    assert "efficiency" in broken_rules(results, shifted("B.1", "fuel_mwh", 1))
    assert "max_output" in broken_rules(results, shifted("B.1", "heat_mw", 1, step=1))


def test_a_boiler_with_a_minimum_shares_the_commitment_rules():
    # Without min_down it would be back in the last hour.
    cheap = BOILER | {"min_mw": 50, "min_down": "2h"}
    results = run(heat_case({"B": cheap, "D": BOILER | {"efficiency": 0.4}}, [90, 20, 60], length="1h"))
    assert column(results, "B.heat_mw") == [90, 0, 0]


def test_a_boiler_ramps_across_windows_but_loses_capacity_at_once():
    slow = BOILER | {"ramp_mw_per_h": 30, "availability": "up"}
    units = {"B": slow, "D": BOILER | {"efficiency": 0.4}}
    results = run(heat_case(units, [100] * 4, series={"up": [1, 1, 1, 0]}, length="1h"))
    assert column(results, "B.heat_mw") == [30, 60, 90, 0]
    assert "ramp_up" in broken_rules(results, shifted("B", "heat_mw", 1))


def test_a_heat_pump_runs_while_it_beats_the_boiler():
    # Boiler heat costs 12.5; the pump's costs 10, then 15.
    pump = {"kind": "power_to_heat", "max_mw": 60, "cop": "cop"}
    results = run(heat_case({"P": pump, "B": BOILER}, [90, 90], [30, 30], {"cop": [3, 2]}))
    assert column(results, "P.power_use_mw") == [20, 0]
    assert results.summary["purchase_cost"] == pytest.approx(600)
    assert results.summary["power_mwh"] == 0
    assert "efficiency" in broken_rules(results, shifted("P", "power_use_mw", 1))


def test_a_cooler_lets_a_coupled_unit_run_in_summer():
    # Without it, 10 MW of load are below the unit's least heat.
    cooler = {"kind": "cooler", "max_mw": 40, "power_per_mwh": 0.05}
    results = run(heat_case({"C": ENGINE, "B": BOILER, "K": cooler}, [10], [100]))
    assert column(results, "K.heat_use_mw") == [40]
    assert column(results, "markets.spot.sold_mw") == [38]
    assert results.summary["heat_mwh"] == pytest.approx(50)


def test_supplementary_firing_needs_its_gas_turbine():
    # Unbound, the burner would give all 200 MW in both hours.
    burner = BOILER | {"only_with": "C"}
    units = {"C": ENGINE | {"count": 2, "availability": "up"}, "F": burner, "B": BOILER | {"efficiency": 0.1}}
    results = run(heat_case(units, [200, 120], [0, 0], {"up": [0, 1]}))
    assert column(results, "F.heat_mw") == [0, 90]
    assert "only_with" in broken_rules(results, shifted("F", "heat_mw", 11, step=1))


@pytest.mark.parametrize(("step", "steps"), [("15min", 8), ("30min", 4), ("1h", 2)])
def test_an_idle_tank_loses_the_same_at_any_step(step, steps):
    results = run(heat_case({"T": TANK | {"initial_mwh": 100, "loss_per_h": 0.1}}, [0] * steps, step=step))
    assert column(results, "T.level_mwh")[-1] == 81
    assert "store_level" in broken_rules(results, shifted("T", "level_mwh", -1))


def test_a_tank_moves_heat_within_its_rates_and_capacity():
    tank = TANK | {"capacity_mwh": 50, "max_charge_mw": 30, "max_discharge_mw": 40}
    units = {"B": BOILER | {"cost_per_mwh": "cost"}, "T": tank}
    results = run(heat_case(units, [0, 0, 60, 60], series={"cost": [0, 1, 9, 8]}))
    assert column(results, "T.level_mwh") == [30, 50, 10, 0]
    assert results.summary["heat_mwh"] == pytest.approx(120)
    assert "store_rate" in broken_rules(results, shifted("T", "heat_charge_mw", 1))
    assert "store_capacity" in broken_rules(results, shifted("T", "level_mwh", 1, step=1))


@pytest.mark.parametrize("method", ["tuned", "plain"])
def test_short_windows_reach_the_final_level(method):
    # Looking only at the last window, the tank would end at 20.
    tank = TANK | {"max_charge_mw": 20, "initial_mwh": 30, "final_mwh": 70}
    case = heat_case({"B": BOILER, "T": tank}, [50] * 5, length="1h", guidance=False)
    results = run(case, solver__method=method)
    assert column(results, "T.level_mwh") == [0, 10, 30, 50, 70]
    assert "final_level" in broken_rules(results, shifted("T", "level_mwh", -1, step=4))


def test_a_final_level_out_of_reach_is_reported_and_sheds_no_load():
    summary = run(heat_case({"B": BOILER, "T": TANK | {"final_mwh": 70}}, [190, 190])).summary
    assert (summary["final_missed_mwh"], summary["unserved_heat_mwh"]) == pytest.approx((50, 0))


def test_a_battery_trades_with_its_losses():
    results = run(small_case({"A": LOSSY}, prices=[10, 100]))
    assert results.summary["profit"] == pytest.approx(7.2 * 100 - 10 * 10)
    assert results.summary["power_mwh"] == 0


def test_a_full_battery_burns_no_energy_at_a_negative_price():
    # Charging 10 MW while discharging 7.2 would earn 280.
    results = run(small_case({"A": LOSSY | {"initial_mwh": 9}}, prices=[-100]))
    assert results.summary["profit"] == pytest.approx(0)

    def both_ways(data):
        shifted("A", "power_charge_mw", 10)(data)
        shifted("A", "power_discharge_mw", 7.2)(data)

    assert "one_way" in broken_rules(results, both_ways)


def test_a_renewable_is_curtailed_down_to_its_minimum():
    wind = {"kind": "renewable", "min_mw": 5, "max_mw": "wind"}
    results = run(small_case({"W": wind}, prices=[10, -10], series={"wind": [30, 40]}))
    assert column(results, "W.power_mw") == [30, 5]
    assert column(results, "W.curtailed_mw") == [0, 35]
    assert {"min_output", "curtailed"} <= broken_rules(results, shifted("W", "power_mw", -1, step=1))


@pytest.mark.parametrize(
    ("unit", "message"),
    [
        (BOILER | {"efficiency": 92}, "units.U.efficiency"),
        (BOILER | {"min_mw": 300}, "above max_mw"),
        (BOILER | {"only_with": "X"}, "no unit named 'X'"),
        (BOILER | {"only_with": "U"}, "must be another unit"),
        (BOILER | {"subsidy_per_mwh": 5}, "paid on power"),
        (TANK | {"initial_mwh": 101}, "above capacity_mwh"),
        (TANK | {"loss_per_h": 1}, "units.U.loss_per_h"),
        ({"kind": "power_to_heat", "max_mw": 5, "cop": 0}, "units.U.cop"),
        ({"kind": "power_to_heat", "max_mw": 5, "cop": 3, "fuel": "gas"}, "burns no fuel"),
        ({"kind": "renewable", "min_mw": 5, "max_mw": "heat"}, "above max_mw"),
    ],
)
def test_a_wrong_unit_is_refused(unit, message):
    with pytest.raises(InputError, match=message):
        hotstart.load_case(heat_case({"U": unit}, [1]))
