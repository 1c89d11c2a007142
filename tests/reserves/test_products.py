"""Named reserve products, solved by hand. G runs from 50 to 100 MW at 30 a MWh."""

import pytest

import hotstart
from support import ONLINE, G, broken_rules, column, run, small_case

UP, DOWN, BOTH = ({"direction": side, "price_per_mw_h": 10} for side in ("up", "down", "both"))
ROLLING = {"length": "4h", "advance": "1h"}
BATTERY = {
    "kind": "battery",
    "capacity_mwh": 20,
    "initial_mwh": 10,
    "max_charge_mw": 50,
    "max_discharge_mw": 50,
}
PUMP = {"kind": "power_to_heat", "max_mw": 60, "cop": 3}
COUPLED = {
    "kind": "chp",
    "operating_points": [{"power_mw": 20, "heat_mw": 40}, {"power_mw": 50, "heat_mw": 100}],
}


def selling(prices, products, unit=G, others=None, **keys):
    return run(small_case({"G": unit, **(others or {})}, prices=prices, reserves=products, **keys))


def sold(results, name="r"):
    return column(results, f"reserves.{name}.reserve_sold_mw")


@pytest.mark.parametrize(
    ("product", "price", "power_mw", "reserve_mw"),
    [(UP, 35, 50, 50), (UP, 45, 100, 0), (DOWN, 28, 100, 50), (BOTH, 35, 75, 25)],
)
def test_a_unit_moves_to_make_room_where_that_pays(product, price, power_mw, reserve_mw):
    results = selling([price], {"r": product})
    assert (column(results, "G.power_mw"), sold(results)) == ([power_mw], [reserve_mw])
    assert results.summary["r_revenue"] == pytest.approx(10 * reserve_mw)
    assert results.summary["profit"] == pytest.approx((price - 30) * power_mw + 10 * reserve_mw)


@pytest.mark.parametrize("step", ["1h", "15min"])
def test_a_unit_gives_what_its_ramp_reaches_in_the_response_time(step):
    """240 MW an hour are 2 MW in 30 s and 20 MW in 5 minutes, of which the faster product takes 2."""
    products = {"fast": UP | {"response": "30s", "price_per_mw_h": 20}, "slow": UP | {"response": "5min"}}
    results = selling([31], products, G | {"ramp_mw_per_h": 240}, step=step)
    assert (sold(results, "fast"), sold(results, "slow"), column(results, "G.power_mw")) == ([2], [18], [80])


def test_copies_that_share_a_count_each_bring_their_ramp():
    results = selling([31], {"r": UP | {"response": "5min"}}, G | {"ramp_mw_per_h": 240, "count": 3})
    assert sold(results) == [60]


def test_no_mw_is_sold_twice():
    """Of 50 MW of headroom, the dearest takes its 15, the released key its 20, and the last what is left."""
    products = {"a": UP | {"price_per_mw_h": 30, "max_sell_mw": 15}, "b": UP}
    results = selling([30], products, reserve={"price_per_mw_h": 20, "max_sell_mw": 20})
    assert [results.summary[f"{name}_revenue"] for name in ("a", "reserve", "b")] == pytest.approx(
        [450, 400, 150]
    )


@pytest.mark.parametrize("horizon", [{}, ROLLING])
def test_a_sale_is_constant_over_its_block(horizon):
    """Holding 50 MW gains 10 + 10 - 15 + 10 a MW in the first block, and 10 - 40 in the second."""
    results = selling([30, 30, 55, 30, 30, 80], {"r": UP | {"block": "4h"}}, **horizon)
    assert sold(results) == [50, 50, 50, 50, 0, 0]


def test_blocks_follow_the_local_clock_when_it_changes():
    """The first block of 30 March has three hours."""
    case = small_case({"G": G}, prices=[30, 30, 30, 80, 80], reserves={"r": UP | {"block": "4h"}})
    case["time"] = {"start": "2025-03-30", "end": "2025-03-30 06:00", "timezone": "Europe/Berlin"}
    assert sold(run(case)) == [50, 50, 50, 0, 0]


def test_a_trip_ends_the_payment_but_not_the_sale():
    trip = {"G": {"trips": [{"start": "2025-01-01 02:00", "duration": "2h"}]}}
    results = selling([30] * 4, {"r": UP | {"block": "4h"}}, outages=trip, **ROLLING)
    assert sold(results) == [50] * 4
    assert (results.summary["r_revenue"], results.summary["unserved_reserves_mwh"]) == pytest.approx(
        (1000, 100)
    )


def test_a_requirement_is_held_unpaid_and_its_shortfall_is_reported():
    results = selling(
        [90, 90], {"r": {"direction": "up", "requirement_mw": "need"}}, series={"need": [20, 70]}
    )
    assert column(results, "G.power_mw") == [80, 50]
    assert (results.summary["r_revenue"], results.summary["unserved_reserves_mwh"]) == pytest.approx((0, 20))


def test_only_the_named_units_give_it():
    results = selling([35], {"r": UP | {"units": ["H"]}}, others={"H": G})
    assert (column(results, "G.power_mw"), column(results, "H.r_reserve_mw")) == ([100], [50])


@pytest.mark.parametrize(("product", "reserve_mw"), [(UP, 16), (DOWN, 40), (BOTH, 16)])
def test_a_battery_holds_the_energy_for_the_duration(product, reserve_mw):
    """Over 30 minutes, 10 MWh give 16 MW at 80 %, and room for 10 MWh takes 40 MW at 50 %."""
    battery = BATTERY | {"discharge_efficiency": 0.8, "charge_efficiency": 0.5}
    assert sold(selling([0], {"r": product | {"duration": "30min"}}, battery)) == [reserve_mw]


def test_a_battery_is_bound_by_its_rate_over_a_short_duration():
    assert sold(selling([0], {"r": BOTH | {"duration": "1min"}}, BATTERY)) == [50]


@pytest.mark.parametrize(("product", "reserve_mw"), [(UP, 4), (DOWN, 15)])
def test_a_heat_pump_gives_what_the_heat_side_can_make_up_or_take(product, reserve_mw):
    """It makes 12 MW of heat from 4 MW. The boiler could replace that, and the cooler take 45 MW more."""
    others = {"B": {"kind": "boiler", "max_mw": 12, "cost_per_mwh": 90}}
    others["C"] = {"kind": "cooler", "max_mw": 45, "cost_per_mwh": 90}
    assert sold(selling([30], {"r": product}, PUMP, others, demand={"heat_mw": 12})) == [reserve_mw]
    assert sold(selling([30], {"r": product}, PUMP, demand={"heat_mw": 12})) == [0]


@pytest.mark.parametrize(("product", "reserve_mw"), [(UP, 7), (DOWN, 3)])
def test_a_coupled_unit_gives_what_a_tank_can_take_or_give(product, reserve_mw):
    """Each MW moves 2 MW of heat, and the tank takes 14 and gives 6."""
    tank = {"kind": "heat_store", "capacity_mwh": 99, "initial_mwh": 50, "final_mwh": 50}
    tank |= {"max_charge_mw": 14, "max_discharge_mw": 6}
    assert sold(selling([0], {"r": product}, COUPLED, {"T": tank}, demand={"heat_mw": 70})) == [reserve_mw]


@pytest.mark.parametrize(("allowed", "start", "reserve_mw"), [(True, 5, 70), (True, 20, 0), (False, 5, 0)])
def test_a_stopped_unit_gives_it_only_if_it_starts_in_time(allowed, start, reserve_mw):
    """It is at 50 MW after 5 minutes, and gains 20 MW in the other 10."""
    unit = G | {"ramp_mw_per_h": 120, "starts": {"any": {"duration": f"{start}min"}}}
    results = selling([0], {"r": UP | {"response": "15min", "from_standstill": allowed}}, unit)
    assert (sold(results), column(results, "G.online")) == ([reserve_mw], [0])


@pytest.mark.parametrize("horizon", [{}, ROLLING])
def test_a_stopped_unit_gives_none_during_min_down_or_once_it_is_cold(horizon):
    starts = {"hot": {"offline_below": "4h"}, "cold": {"duration": "2h"}}
    unit = G | {"min_down": "2h", "starts": starts, "initial": ONLINE}
    results = selling([-90] * 5, {"r": UP | {"response": "15min", "from_standstill": True}}, unit, **horizon)
    assert sold(results) == [0, 0, 100, 100, 0]


@pytest.mark.parametrize(("product", "reserve_mw"), [(UP, 30), (DOWN, 30)])
def test_a_ccgt_gives_what_its_gas_turbine_and_the_steam_reach(product, reserve_mw):
    """The gas turbine moves 20 MW in 5 minutes, and the steam turbine follows with half of that."""
    plant = {"kind": "ccgt", "min_mw": 75, "max_mw": 150, "steam_ratio": 0.5, "cost_per_mwh": 30}
    plant["gas_turbines"] = {"GT": {"min_mw": 50, "max_mw": 100, "ramp_mw_per_h": 240}}
    plant["steam_turbines"] = {"ST": {"min_mw": 25, "max_mw": 50, "ramp_mw_per_h": 120}}
    assert sold(selling([31], {"r": product | {"response": "5min"}}, plant)) == [reserve_mw]


@pytest.mark.parametrize(
    ("unit", "product", "rule"),
    [
        (G, UP, "headroom"),
        (G, DOWN, "footroom"),
        (G | {"ramp_mw_per_h": 240}, DOWN | {"response": "5min"}, "response"),
        (BATTERY, UP | {"duration": "1h"}, "duration"),
        (G | {"cost_per_mwh": 99}, UP | {"from_standstill": True}, "standstill"),
    ],
)
def test_the_audit_finds_reserve_that_could_not_be_delivered(unit, product, rule):
    def overstate(data):
        data.sections["units"]["G"]["r_reserve_mw"] = data.sections["units"]["G"]["r_reserve_mw"] + 1

    assert rule in broken_rules(selling([31], {"r": product}, unit), overstate)


def test_the_audit_finds_a_sale_that_changes_within_a_block():
    def change(data):
        data.sections["reserves"]["r"]["reserve_sold_mw"] = data.sections["reserves"]["r"][
            "reserve_sold_mw"
        ] * [1, 0]

    assert "reserve_block" in broken_rules(selling([31, 31], {"r": UP | {"block": "2h"}}), change)


@pytest.mark.parametrize(
    ("products", "message"),
    [
        ({"r": {"direction": "up"}}, "reserves.r.price_per_mw_h: a product needs a price"),
        ({"r": UP | {"block": "5h"}}, "reserves.r.block: must divide a day"),
        ({"r": UP | {"units": ["H"]}}, "reserves.r.units: "),
        ({"r": BOTH | {"from_standstill": True}}, "reserves.r.from_standstill: "),
        ({"sales": UP}, "reserves.sales: sales_revenue is the account of something else"),
    ],
)
def test_a_wrong_product_is_refused(products, message):
    with pytest.raises(hotstart.InputError, match=message):
        hotstart.load_case(small_case({"G": G}, prices=[30], reserves=products))
