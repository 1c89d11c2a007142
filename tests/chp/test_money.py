"""Reserve, contracts, subsidies, allowances and emissions, solved by hand. G gives 50 to 100 MW at 30 a MWh."""

import pytest

import hotstart
from heat_plants import BOILER, ENGINE, EXTRACTION, GAS, TANK, heat_case, points, shifted
from hotstart.errors import InputError
from support import ONLINE, G, broken_rules, column, run, small_case

#: Burns 2 MWh for each MWh, so 100 to 200 MW.
BURNER = G | {"cost_per_mwh": 0, "fuel": "gas", "fuel_mwh_per_mwh": 2}
SOLD = "markets.reserve.reserve_sold_mw"


@pytest.mark.parametrize("method", ["tuned", "plain"])
def test_reserve_is_sold_where_it_pays_more_than_power(method):
    case = small_case({"G": G}, prices=[35, 37, 0], reserve={"price_per_mw_h": 6})
    results = run(case, solver__method=method)
    assert column(results, SOLD) == [50, 0, 0]
    assert results.summary["reserve_revenue"] == pytest.approx(300)
    assert {"headroom", "reserve"} <= broken_rules(results, shifted("G", "reserve_mw", 1, step=2))
    assert "reserve_revenue" in broken_rules(
        results, shifted("reserve", "reserve_revenue", 1, section="markets")
    )


def test_a_requirement_holds_output_back_and_a_shortfall_is_reported():
    case = small_case({"G": G}, prices=[99, 99], series={"r": [20, 70]}, reserve={"requirement_mw": "r"})
    results = run(case)
    assert column(results, "G.power_mw") == [80, 50]
    assert results.summary["unserved_reserve_mwh"] == pytest.approx(20)
    assert results.table("shortfalls")["what"].tolist() == ["unserved reserve"]


def test_load_comes_before_reserve():
    case = small_case({"G": G}, series={"d": [90]}, demand={"power_mw": "d"}, reserve={"requirement_mw": 30})
    assert run(case).summary["unserved_power_mwh"] == pytest.approx(0)


def test_reserve_is_within_the_ramp():
    unit = G | {"ramp_mw_per_h": 20, "initial": ONLINE | {"mw": 50}}
    results = run(small_case({"G": unit}, prices=[31], reserve={"price_per_mw_h": 9}))
    assert column(results, SOLD) == [20]
    assert "headroom" in broken_rules(results, shifted("G", "reserve_mw", 1))


def test_extracted_heat_takes_headroom():
    # At 50 MW of heat the most power is 90 MW, not 100.
    results = run(heat_case({"C": EXTRACTION}, [50], [0], reserve={"price_per_mw_h": 1}))
    assert column(results, SOLD) == [60]
    assert "headroom" in broken_rules(results, shifted("C", "reserve_mw", 1))


@pytest.mark.parametrize(
    ("more", "sold_mw"),
    [
        ({}, 0),
        ({"K": {"kind": "cooler", "max_mw": 5}}, 5),
        ({"T": TANK | {"max_charge_mw": 8}}, 8),
        ({"T": TANK | {"capacity_mwh": 3}}, 3),
    ],
)
def test_a_coupled_unit_has_headroom_only_as_far_as_its_heat_has_room(more, sold_mw):
    # 20 MW are left up to its maximum.
    results = run(heat_case({"C": ENGINE, **more}, [40], [0], reserve={"price_per_mw_h": 1}))
    assert column(results, SOLD) == [sold_mw]
    assert "heat_room" in broken_rules(results, shifted("C", "reserve_heat_mw", 1))


def test_headroom_along_a_curve_reaches_into_the_next_segment():
    unit = {"kind": "chp", "fuel": "gas", "segments": points((20, 30, 70), (26, 40, 95), (40, 50, 110))}
    results = run(heat_case({"C": unit, "K": {"kind": "cooler"}}, [30], [0], reserve={"price_per_mw_h": 1}))
    assert column(results, SOLD) == [20]


def test_a_steam_turbine_has_no_headroom_without_more_steam():
    turbine = {"kind": "chp", "operating_points": points((20, 30, 70), (50, 60, 130), taking="steam_use_mw")}
    units = {"S": BOILER | {"makes": "steam"}, "T": turbine, "K": {"kind": "cooler"}}
    assert column(run(heat_case(units, [30], [0], reserve={"price_per_mw_h": 1})), SOLD) == [0]


def test_a_battery_offers_only_the_energy_that_it_holds():
    battery = {
        "kind": "battery",
        "capacity_mwh": 9,
        "max_charge_mw": 0,
        "max_discharge_mw": 10,
        "initial_mwh": 4,
    }
    results = run(small_case({"A": battery}, prices=[0], reserve={"price_per_mw_h": 5}))
    assert column(results, SOLD) == [4]
    assert "headroom" in broken_rules(results, shifted("A", "reserve_mw", 1))


def test_a_contract_is_met_by_generation_or_purchase():
    contracts = {"ppa": {"power_mw": 60, "price_per_mwh": 45}}
    results = run(small_case({"G": G}, prices=[50, 20], contracts=contracts))
    money = [results.summary[key] for key in ("contract_revenue", "sales_revenue", "purchase_cost", "profit")]
    assert money == pytest.approx([5400, 2000, 1200, 3200])
    assert "contract_revenue" in broken_rules(
        results, shifted("ppa", "contract_revenue", 1, section="contracts")
    )


def test_power_that_is_not_delivered_earns_nothing():
    contracts = {"ppa": {"power_mw": 150, "price_per_mwh": 45}}
    results = run(small_case({"G": G}, series={"d": [10]}, demand={"power_mw": "d"}, contracts=contracts))
    assert results.summary["contract_revenue"] == pytest.approx(100 * 45)
    assert "contract" in broken_rules(results, shifted("ppa", "power_served_mw", 1, section="contracts"))


def test_a_subsidy_keeps_a_unit_running():
    results = run(small_case({"G": G | {"subsidy_per_mwh": 8}}, prices=[25]))
    assert (results.summary["subsidy_revenue"], results.summary["profit"]) == pytest.approx((800, 300))
    assert "subsidy_revenue" in broken_rules(results, shifted("G", "subsidy_revenue", 1))


@pytest.mark.parametrize(("free_t", "sold_t", "bought_t"), [(100, 60, 0), (10, 0, 30)])
def test_free_allowances_are_sold_or_topped_up(free_t, sold_t, bought_t):
    # A MWh costs 20 in fuel and 20 in allowances, free or not, so only the first hour pays.
    keys = {"fuels": GAS, "co2_price_per_t": 50, "allowances": {"free_t": free_t, "per": "run"}}
    results = run(small_case({"G": BURNER}, prices=[45, 35], **keys))
    summary = results.summary
    assert (summary["allowances_sold_t"], summary["allowances_bought_t"]) == pytest.approx((sold_t, bought_t))
    assert summary["profit"] == pytest.approx(2500 + 50 * (sold_t - bought_t))
    assert "allowances" in broken_rules(results, shifted("allowances", "free_t", 1, section="markets"))


def test_a_part_of_a_year_has_its_share_of_the_allowances():
    case = small_case({"G": G}, prices=[0, 0], co2_price_per_t=1, allowances={"free_t": 8760})
    assert run(case).summary["allowance_revenue"] == pytest.approx(2)


@pytest.mark.parametrize(("quadratic", "co2_price"), [(0.0004, 10), (-0.0004, 10), (0.0004, 0)])
def test_quadratic_co2_is_exact_at_corners_and_states_its_error_between(quadratic, co2_price):
    # Two chords of 50 MW: the error midway is quadratic * 50^2 / 4.
    unit = BURNER | {"co2_of_fuel": {"constant": 1, "linear": 0.2, "quadratic": quadratic, "segments": 2}}
    keys = {"fuels": {"gas": {}}, "co2_price_per_t": co2_price, "demand": {"power_mw": "d"}}
    results = run(small_case({"G": unit}, series={"d": [75, 62.5]}, **keys))
    exact_t = [1 + 0.2 * fuel + quadratic * fuel**2 for fuel in (150, 125)]
    assert column(results, "G.co2_t") == pytest.approx([exact_t[0], exact_t[1] + 625 * quadratic])
    assert results.summary["co2_error_t"] == pytest.approx(625 * quadratic)
    assert "co2" in broken_rules(results, shifted("G", "co2_t", 0.01))


def test_a_pollutant_is_counted_and_its_tax_sways_dispatch():
    # The tax adds 5 a MWh to 20; untaxed, the second hour would pay too.
    unit = BURNER | {"pollutants": {"nox": {"kg_per_mwh_fuel": 0.5, "price_per_kg": 5}}}
    results = run(small_case({"G": unit}, prices=[30, 24], fuels=GAS))
    assert (results.summary["nox_kg"], results.summary["nox_emission_cost"]) == pytest.approx((100, 500))
    assert "pollutant" in broken_rules(results, shifted("G", "nox_kg", 1))


def test_fuel_and_co2_prices_vary_in_time():
    keys = {"fuels": {"gas": {"price_per_mwh": "gas", "co2_t_per_mwh": 0.2}}, "co2_price_per_t": "co2"}
    case = small_case({"G": BURNER}, prices=[40] * 3, series={"gas": [10, 25, 10], "co2": [0, 0, 60]}, **keys)
    assert column(run(case), "G.power_mw") == [100, 0, 0]


def test_a_negative_volume_is_refused():
    with pytest.raises(InputError, match="requirement_mw: must not be negative"):
        hotstart.load_case(small_case({"G": G}, prices=[-1], reserve={"requirement_mw": "price"}))
