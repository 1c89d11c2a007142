"""A slack makes no energy, outweighs every real cost, and assumes no sign."""

import pytest

from heat_plants import ENGINE, heat_case
from support import G, column, run, small_case

SMALL = {"kind": "thermal", "max_mw": 10, "cost_per_mwh": 30}


def test_unserved_power_charges_no_battery():
    # Unserved energy costs less than the second hour's price.
    case = small_case(
        {"B": {"kind": "battery", "capacity_mwh": 50}}, prices=[0, 9000], demand={"power_mw": 10}
    )
    results = run(case, market__max_buy_mw=0, solver__shortfall_per_mwh=100)
    assert (results.summary["unserved_power_mwh"], results.summary["sales_revenue"]) == pytest.approx((20, 0))


def test_surplus_is_not_bought_at_a_negative_price():
    results = run(
        small_case({"G": G}, prices=[-9000], demand={"power_mw": 10}), solver__shortfall_per_mwh=100
    )
    assert column(results, "markets.spot.bought_mw") == [10]


def test_heat_is_not_dumped_for_the_sake_of_a_dear_hour():
    results = run(heat_case({"C": ENGINE}, [30], [90_000]), solver__shortfall_per_mwh=100)
    assert column(results, "C.heat_mw") == [30]


@pytest.mark.parametrize(
    "dear",
    [
        {"units": {"G": SMALL | {"min_mw": 1, "starts": {"any": {"cost": 5e8}}}}},
        {
            "units": {"G": SMALL | {"fuel": "gas", "fuel_mwh_per_mwh": 300}},
            "fuels": {"gas": {"price_per_mwh": 9000}},
        },
        {"payments": {"tax": {"cost": 4e6, "per": "power_mwh"}}},
    ],
)
def test_the_load_is_served_whatever_makes_that_dear(dear):
    case = small_case({"G": SMALL}, series={"load": [10]}, demand={"power_mw": "load"}) | dear
    assert run(case).summary["unserved_power_mwh"] == pytest.approx(0)


def test_a_negative_forecast_of_a_limit_or_a_volume_forces_nothing():
    case = small_case({"G": G}, prices=[50], series={"most": [100], "deal": [0]})
    case["market"]["max_buy_mw"] = "most"
    case["contracts"] = {"ppa": {"power_mw": "deal", "price_per_mwh": 10}}
    case["forecasts"] = {name: {"kind": "series", "series": -500} for name in ("most", "deal")}
    results = run(case)
    assert (column(results, "planned_power_mw"), results.summary["profit"]) == ([100], pytest.approx(2000))


def test_a_fuel_that_removes_co2_meets_a_negative_cap():
    unit = SMALL | {"fuel": "wood", "fuel_mwh_per_mwh": 2}
    keys = {"fuels": {"wood": {"co2_t_per_mwh": -0.5}}, "limits": [{"quantity": "co2_t", "max": -15}]}
    for horizon in ("3h", "1h"):
        results = run(small_case({"G": unit}, prices=[10, 0, 20], length=horizon, **keys))
        assert column(results, "G.power_mw") == [5, 0, 10]


def test_no_load_is_shed_to_save_a_peak_charge():
    payments = {"peak": {"cost": 5e6, "per": "peak_purchase_mw"}}
    results = run(small_case({"G": SMALL}, prices=[50], demand={"power_mw": 30}, payments=payments))
    assert column(results, "markets.spot.bought_mw") == [20]
