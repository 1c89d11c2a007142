"""Payments, the buying price, and limits on starts and hours, solved by hand. G gives 50 to 100 MW at 30 a MWh."""

import pandas as pd
import pytest

import hotstart
from heat_plants import BOILER, ENGINE, GAS, TANK, heat_case, shifted
from hotstart.errors import InputError
from support import G, broken_rules, column, interrupt, run, small_case

#: Burns 2 MWh for each MWh, at 10 each, and emits 0.4 t and 2 kg of NOx.
BURNER = G | {"cost_per_mwh": 10, "fuel": "gas", "fuel_mwh_per_mwh": 2}
BURNER |= {"pollutants": {"nox": {"kg_per_mwh_fuel": 1}}}
FLEXIBLE = {"kind": "thermal", "max_mw": 100, "cost_per_mwh": 30}
HOURLY = {"length": "1h", "advance": "1h"}


def paying(payment, prices, unit=G, **keys):
    return small_case({"G": unit}, prices=prices, payments={"fee": payment}, **keys)


def site(payment, load_mw, price=10, **keys):
    """A load that is bought, or else generated at 30."""
    series, demand = {"load": load_mw}, {"power_mw": "load"}
    return paying(payment, [price] * len(load_mw), FLEXIBLE, series=series, demand=demand, **keys)


@pytest.mark.parametrize(
    ("per", "cost"),
    [("power_mwh", 10), ("fuel_mwh", 5), ("co2_t", 25), ("nox_kg", 5), ("online_h", 1000), ("sale_mwh", 10)],
)
@pytest.mark.parametrize("step", ["1h", "30min"])
def test_a_cost_of_ten_a_mwh_at_full_load_keeps_the_unit_off_at_a_margin_of_eight(per, cost, step):
    prices = [38, 50] if step == "1h" else [38, 38, 50, 50]
    results = run(paying({"cost": cost, "per": per}, prices, BURNER, fuels=GAS, step=step))
    assert [results.summary[name] for name in ("power_mwh", "fee_cost", "profit")] == pytest.approx(
        [100, 1000, 1000]
    )


def test_a_cost_for_each_start_keeps_the_unit_online_through_a_dip():
    results = run(paying({"cost": 1500, "per": "starts"}, [50, 20, 50]))
    assert column(results, "G.power_mw") == [100, 50, 100]
    assert column(results, "G.fee_cost") == [1500, 0, 0]
    assert "payment" in broken_rules(results, shifted("G", "fee_cost", 1))


def test_payments_on_heat_and_on_power_used_change_which_heater_runs():
    # A MWh of heat costs 12.5 from the boiler and 10 from the pump.
    units = {"B": BOILER, "P": {"kind": "power_to_heat", "max_mw": 30, "cop": 3}}
    levy = {"cost": 9, "per": "power_use_mwh"}
    assert column(run(heat_case(units, [30], [30], payments={"levy": levy})), "P.heat_mw") == [0]
    grant = {"revenue": 1, "per": "heat_mwh", "units": ["P"]}
    results = run(heat_case(units, [40], [30], payments={"levy": levy, "grant": grant}))
    assert (results.summary["levy_cost"], results.summary["grant_revenue"]) == pytest.approx((90, 30))


def test_a_payment_may_name_a_fuel_and_is_booked_on_each_copy():
    units = {"A": BURNER | {"count": 2}, "G": G}
    payments = {"tax": {"cost": 1, "per": "power_mwh", "fuel": "gas"}}
    results = run(small_case(units, prices=[50], fuels=GAS, payments=payments))
    assert (column(results, "A.2.tax_cost"), results.summary["tax_cost"]) == ([100], pytest.approx(200))


def test_a_fixed_cost_accrues_evenly_over_each_local_year():
    case = paying({"cost": 8760 * 8784, "per": "year"}, [0, 0])
    case["time"] |= {"start": "2024-12-31 23:00", "end": "2025-01-01 01:00", "timezone": "Asia/Tokyo"}
    results = run(case)
    assert column(results, "payments.fee.fee_cost") == [8760, 8784]
    assert results.summary["profit"] == pytest.approx(-8760 - 8784)
    assert "payment" in broken_rules(results, shifted("fee", "fee_cost", 1, section="payments"))


def test_a_tariff_on_purchases_makes_the_site_generate_its_load_and_no_more():
    results = run(site({"cost": 10, "per": "purchase_mwh"}, [80, 130], price=25))
    assert column(results, "G.power_mw") == [80, 100]
    assert results.summary["fee_cost"] == pytest.approx(300)


@pytest.mark.parametrize(
    ("sell", "buy", "power_mw", "profit"), [(25, 40, 20, -600), (50, 10, 100, 1000), (31, 10, 0, -200)]
)
def test_a_site_never_buys_and_sells_in_one_step(sell, buy, power_mw, profit):
    market = {"price_per_mwh": "price", "buy_price_per_mwh": buy}
    results = run(small_case({"G": FLEXIBLE}, prices=[sell], market=market, demand={"power_mw": 20}))
    assert (column(results, "G.power_mw"), results.summary["profit"]) == ([power_mw], pytest.approx(profit))


PEAK = {"cost": 30, "per": "peak_purchase_mw", "period": "month"}


@pytest.mark.parametrize("horizon", [{}, HOURLY])
def test_a_peak_is_shaved_only_as_far_as_one_hour_of_generation_does_it(horizon):
    # A MW less costs 20 for each hour generated. An unguided window would generate all of its load.
    results = run(site(PEAK, [60, 100], **horizon))
    assert column(results, "G.power_mw") == [0, 40]
    assert results.summary["fee_cost"] == pytest.approx(1800)
    assert "payment" in broken_rules(results, shifted("fee", "fee_cost", 1, section="payments"))


@pytest.mark.parametrize("horizon", [{}, HOURLY])
def test_each_month_that_the_run_touches_pays_its_whole_peak(horizon):
    case = site(PEAK | {"cost": 5, "used": 70}, [60, 60, 40, 20], **horizon)
    case["time"] |= {"start": "2025-01-31 22:00", "end": "2025-02-01 02:00"}
    results = run(case)
    assert column(results, "payments.fee.fee_cost") == [350, 0, 200, 0]
    assert results.table("payments")["amount"].round(6).tolist() == [60, 40]


BONUS = {"revenue": 15, "per": "power_mwh", "first": 150}


def test_a_capped_bonus_ends_but_the_output_does_not():
    results = run(paying(BONUS | {"used": 20}, [50, 50, 50]))
    assert column(results, "G.power_mw") == [100] * 3
    assert column(results, "G.fee_revenue") == [1500, 450, 0]
    assert "payment" in broken_rules(results, shifted("G", "fee_revenue", 1, step=2))


@pytest.mark.parametrize("horizon", [{}, HOURLY])
@pytest.mark.parametrize("revenue", [15, "bonus"])
def test_a_capped_bonus_is_kept_for_the_best_hours(horizon, revenue):
    # With the bonus the hours earn 3, 5 and 10 a MWh. An unguided window would spend it on the first.
    case = paying(BONUS | {"revenue": revenue}, [18, 20, 25], series={"bonus": [15] * 3}, **horizon)
    assert column(run(case), "G.power_mw") == [0, 50, 100]


def test_a_cap_opens_again_in_each_period():
    assert column(run(paying(BONUS | {"period": "2h"}, [50] * 4)), "G.fee_revenue") == [1500, 750] * 2


def test_a_cost_that_ends_is_worth_running_through():
    # The first hour loses 500, and each later one earns 1,500.
    results = run(paying({"cost": 20, "per": "power_mwh", "first": 100}, [45] * 3))
    assert (column(results, "G.fee_cost"), results.summary["profit"]) == ([2000, 0, 0], pytest.approx(2500))


@pytest.mark.parametrize("horizon", [{}, HOURLY])
@pytest.mark.parametrize(
    ("limit", "power_mw"),
    [
        ({"quantity": "starts", "max": 15, "used": 14}, [100, 50, 100, 0, 0]),
        ({"quantity": "online_h", "max": 3, "used": 2}, [0, 0, 100, 0, 0]),
        ({"quantity": "online_h", "min": 4}, [100, 50, 100, 0, 100]),
    ],
)
def test_limits_on_starts_and_hours_count_what_was_used(limit, power_mw, horizon):
    # Free, it starts three times, for 2,000, 3,000 and 1,000. The dips cost 1,250 and 1,500.
    results = run(small_case({"G": G}, prices=[50, 5, 60, 0, 40], limits=[limit], **horizon))
    assert column(results, "G.power_mw") == power_mw
    assert results.summary["limits_missed"] == 0
    assert "limit" in broken_rules(
        results, shifted("limit1", f"{limit['quantity']}_so_far", 1, section="limits")
    )


def test_guidance_saves_the_only_start_for_the_spell_that_pays_for_it():
    # The first spell earns 3,000 and the second 2,500, but their starts cost 2,000 and 100.
    unit = G | {"starts": {"any": {"cost": "wear"}}}
    keys = {"series": {"wear": [2000, 2000, 100, 100]}, "limits": [{"quantity": "starts", "max": 1}]}
    results = run(small_case({"G": unit}, prices=[60, -90, -90, 55], **keys, **HOURLY))
    assert column(results, "G.power_mw") == [0, 0, 0, 100]


def test_guidance_sees_the_heat_of_loads_as_that_of_demand():
    units = {"C": ENGINE, "B": BOILER, "T": TANK | {"max_charge_mw": 100, "max_discharge_mw": 100}}
    case = heat_case(units, [10] * 8, [90, 90] + [0] * 6, length="4h", advance="1h")
    as_load = {key: value for key, value in case.items() if key != "demand"} | {
        "loads": {"town": case["demand"]}
    }
    one, other = run(case), run(as_load)
    assert column(other, "guidance.T.target_mwh") == column(one, "guidance.T.target_mwh")
    assert max(column(other, "guidance.T.target_mwh")) > 0


def test_a_rule_of_thumb_knows_a_payment_on_its_unit():
    settlement = {"schedule": "price_threshold", "penalty_per_mwh": 100}
    results = run(paying({"cost": 10, "per": "power_mwh"}, [38, 50], settlement=settlement))
    assert column(results, "schedule_mw") == [0, 100]


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"limits": [{"quantity": "starts", "max": 120, "per": "year"}]}, "limits.0.per"),
        ({"payments": {"fee": BONUS | {"period": "year"}}}, "payments.fee.first"),
        ({"limits": [{"quantity": "starts", "max": 120, "per": "year", "used": 100}]}, None),
        ({"limits": [{"quantity": "starts", "max": 2, "per": "day"}]}, None),
    ],
)
def test_an_annual_amount_on_a_short_run_is_warned_of(keys, place):
    warnings = hotstart.load_case(small_case({"G": G}, prices=[50] * 24, **keys)).warnings
    assert [warning.split(":")[0] for warning in warnings] == ([place] if place else [])


@pytest.mark.parametrize(
    ("payment", "cause"),
    [
        ({"per": "power_mwh"}, "either cost or revenue"),
        ({"cost": 1, "per": "mwh"}, "unknown quantity 'mwh'"),
        ({"cost": 1, "per": "heat_mwh"}, "cannot count heat_mwh, since G has none"),
        ({"cost": 1, "per": "power_mwh", "period": "month"}, "belongs to first"),
        ({"cost": 1, "per": "sale_mwh", "units": ["G"]}, "whole site"),
        ({"cost": -1, "per": "peak_purchase_mw"}, "must not be negative"),
    ],
)
def test_a_payment_that_cannot_be_meant_is_refused(payment, cause):
    with pytest.raises(InputError, match=rf"payments\.fee\..*{cause}"):
        hotstart.load_case(paying(payment, [50]))


def test_an_unknown_quantity_is_listed_with_the_other_errors():
    case = small_case(
        {"G": G, "H": G | {"max_mw": "much"}}, prices=[50], limits=[{"quantity": "strats", "max": 1}]
    )
    with pytest.raises(InputError) as refused:
        hotstart.load_case(case)
    assert "units.H.max_mw" in str(refused.value)
    assert "limits.0.quantity: unknown quantity 'strats'" in str(refused.value)


def test_a_ccgt_pays_for_its_own_starts_and_hours_and_not_its_turbines():
    plant = {"kind": "ccgt", "fuel": "gas", "min_mw": 30, "max_mw": 120, "steam_ratio": 0.5}
    plant["gas_turbines"] = {"GT": {"count": 2, "min_mw": 20, "max_mw": 40, "fuel_mwh_per_mwh": 3}}
    plant["steam_turbines"] = {"ST": {"min_mw": 10, "max_mw": 40}}
    payments = {per: {"cost": 1, "per": per} for per in ("starts", "online_h", "power_mwh", "fuel_mwh")}
    summary = run(small_case({"C": plant}, prices=[90, 90], fuels=GAS, payments=payments)).summary
    assert [summary[f"{per}_cost"] for per in payments] == pytest.approx([1, 2, 240, 480])


def test_a_resumed_run_keeps_its_peak_its_bonus_and_its_position(tmp_path, monkeypatch):
    case = site(PEAK, [60, 100, 20, 80], **HOURLY, imbalance={"gate_closure": "12:00", "price_per_mwh": 70})
    case["payments"]["bonus"] = BONUS | {"first": 50}
    interrupt(case, tmp_path / "run.h5", 2, monkeypatch)
    resumed = hotstart.simulate(case, tmp_path / "run.h5", resume=True)
    pd.testing.assert_frame_equal(resumed.steps, run(case).steps)
