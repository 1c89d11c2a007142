"""Numbers with units. The expected values come from the definitions: 1 Btu = 1.05505585262 kJ, 1 lb = 0.45359237 kg."""

import subprocess
import sys

import pytest

import hotstart
from hotstart.case.json_schema import case_json_schema
from hotstart.errors import InputError
from hotstart.io.quantities.key_units import units_of_key
from hotstart.io.quantities.keys import in_key_units
from support import G, run, small_case

MWH_PER_MMBTU = 1.05505585262 / 3.6


def converted(raw):
    plain, problems = in_key_units(raw)
    assert problems == []
    return plain


@pytest.mark.parametrize(
    ("key", "text", "number"),
    [
        ("max_mw", "450000 kW", 450),
        ("max_mw", "0.4GW", 400),
        ("heat_mw", "360 GJ/h", 100),
        ("heat_mw", "10 Gcal/h", 11.63),
        ("heat_mw", "80 MW_th", 80),
        ("heat_mw", "80 mw", 80),
        ("ramp_mw_per_h", "10 MW/min", 600),
        ("fuel_mwh_per_mwh", "6800 Btu/kWh", 6.8 * MWH_PER_MMBTU),
        ("fuel_mwh_per_mwh", "6.8 mmBtu/MWh", 6.8 * MWH_PER_MMBTU),
        ("fuel_mwh_per_mwh", "7200 kJ per kWh", 2),
        ("fuel_mwh_per_h", "300 MMBtu/hr", 300 * MWH_PER_MMBTU),
        ("fuel_mwh", "9000 therms", 900 * MWH_PER_MMBTU),
        ("co2_t_per_mwh", "117 lb/MMBtu", 0.117 * 0.45359237 / MWH_PER_MMBTU),
        ("co2_t_per_mwh", "56 kg CO2/GJ", 0.2016),
        ("co2_t_per_mwh", "-202 gCO₂e/kWh", -0.202),
        ("price_per_mwh", "3 /MMBtu", 3 / MWH_PER_MMBTU),
        ("price_per_mwh", "$3/Dth", 3 / MWH_PER_MMBTU),
        ("price_per_mwh", "-$3 per MWh", -3),
        ("price_per_mwh", "EUR 8/GJ", 28.8),
        ("price_per_mwh", "4.5 ct/kWh", 45),
        ("price_per_mwh", "80 p/therm", 8 / MWH_PER_MMBTU),
        ("price_per_mwh", "3 USD/1.037 MMBtu", 3 / 1.037 / MWH_PER_MMBTU),
        ("co2_price_per_t", "20 $/short ton", 20 / 0.90718474),
        ("co2_price_per_t", "80 €/Mg", 80),
        ("price_per_mw_h", "0.012 EUR/kW/h", 12),
        ("kg_per_mwh_fuel", "50 mg/MJ", 0.18),
        ("cost", "15 k$/start", 15_000),
        ("temperature_c", "59 °F", 15),
        ("at_c", "-40 degF", -40),
        ("exhaust_c", "873.15 K", 600),
        ("sd", "9 °F", 5),
        ("efficiency", "90 %", 0.9),
        ("loss_per_h", "2.4 %/day", 0.001),
        ("lhv_kj_per_kg", "20000 Btu/lb", 46520),
        ("hydrogen_kg_per_mwh", "20 g/kWh", 20),
    ],
)
def test_a_number_takes_the_unit_of_its_key(key, text, number):
    assert converted({key: text})[key] == pytest.approx(number, rel=1e-12)


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("co2_price_per_t", "20 $/ton", "ambiguous"),
        ("free_t", "20 MT", "ambiguous"),
        ("fuel_mwh", "900 MBtu", "ambiguous"),
        ("fuel_mwh_per_mwh", "6,800 Btu/kWh", "no mark for thousands"),
        ("fuel_mwh_per_mwh", "6 800 Btu/kWh", "no mark for thousands"),
        ("fuel_mwh_per_mwh", "6800 Btu/kWh HHV", "basis"),
        ("fuel_mwh_per_mwh", "58 %", "cannot be converted to MWh/MWh"),
        ("price_per_mwh", "3 /Mcf", "is a volume"),
        ("price_per_mwh", "3 USD", "cannot be converted to money/MWh"),
        ("price_per_mwh", "3 /0 MWh", "is not a unit"),
        ("max_mw", "5 MWh", "cannot be converted to MW"),
        ("max_mw", "5 MW**9**9**9", "is not a unit"),
        ("max_mw", "1e999 MW", "limit"),
        ("max_mw", "5 °C/h", "temperature"),
        ("max_mw", "5 " + "MW/" * 1000, "at most 60"),
    ],
)
def test_what_is_ambiguous_or_of_another_kind_is_refused(key, text, cause):
    (problem,) = in_key_units({"units": {"G": {key: text}}})[1]
    assert problem.startswith(f"units.G.{key}: ") and cause in problem


def test_lists_curves_limits_and_payments():
    written = {
        "profile_mw": ["500 kW", 2],
        "co2_curve": [["50000 kW", "900 kg/h"], {"mw": 100, "per_h": "2 kg/s"}],
        "limits": [
            {"quantity": "fuel_mwh", "max": "36 TJ", "used": "1 GWh"},
            {"quantity": "nox_kg", "min": "2 t/year", "per": "year"},
            {"quantity": "online_h", "max": "10 days"},
        ],
        "payments": {
            "peak": {"cost": "9 $/kW-month", "per": "peak_purchase_mw", "period": "month"},
            "bonus": {"revenue": "3.4 ct/kWh", "per": "power_mwh", "first": "15.4 GWh"},
            "staff": {"cost": "4 M$/year", "per": "year"},
        },
    }
    plain = converted(written)
    assert plain["profile_mw"] == [0.5, 2]
    assert plain["co2_curve"] == [[50, 0.9], {"mw": 100, "per_h": 7.2}]
    fuel, nox, hours = plain["limits"]
    assert (fuel["max"], fuel["used"], nox["min"], hours["max"]) == (10_000, 1000, 2000, 240)
    peak, bonus, staff = plain["payments"].values()
    assert (peak["cost"], bonus["revenue"], bonus["first"], staff["cost"]) == (9000, 34, 15_400, 4e6)


def test_no_key_that_takes_text_is_converted():
    for section in case_json_schema()["$defs"].values():
        for key, field in section.get("properties", {}).items():
            assert not ("duration-text" in str(field) and units_of_key([key], {})), key
    text = {"name": "50 %", "bus": "110 kV", "step": "15min", "series": {"s": {"where": {"max_mw": "5 kW"}}}}
    assert converted(text) == text


def test_a_series_of_that_very_name_wins_and_set_converts_too():
    case = small_case({"G": G | {"cost_per_mwh": "5 ct/kWh"}}, series={"5 ct/kWh": [7, 7]})
    unit = hotstart.load_case(case, ["units.G.max_mw=0.2 GW"]).spec.units["G"]
    assert (unit.cost_per_mwh, unit.max_mw) == ("5 ct/kWh", 200)


def test_currencies_are_never_mixed():
    assert converted({"currency": "CAD", "cost": "$5", "cost_per_h": "2 CAD/h"})["cost"] == 5
    (problem,) = in_key_units({"currency": "EUR", "series": {"hub": {"unit": "$/MMBtu"}}})[1]
    assert "series.hub.unit: is in $, but currency is in EUR" in problem


def test_a_series_must_measure_what_its_key_does():
    def load(unit, step):
        case = small_case({"G": G}, series={"load": [360, 360]}, step=step, demand={"power_mw": "load"})
        return hotstart.load_case(case, {"series.load.unit": unit}).series["load"].tolist()

    assert load("GJ", "1h") == [100, 100]
    assert load("GJ/30min", "30min") == [200, 200]
    with pytest.raises(InputError, match="GJ/15min"):
        load("GJ", "30min")
    with pytest.raises(InputError, match=r"demand\.power_mw: is in MW, but .* money/MWh"):
        load("/GJ", "1h")


@pytest.mark.parametrize(
    ("keys", "price"),
    [
        ({"price_basis": "higher"}, 33.24),
        ({"basis": "higher"}, 30),
        ({"basis": "higher", "price_basis": "lower", "hhv_over_lhv": 1.2}, 25),
    ],
)
def test_the_price_of_a_mwh_burnt_follows_the_bases(keys, price):
    """Without the bases each MWh would cost 60, so the unit would run at 63 and not at 55."""
    unit = {"kind": "thermal", "max_mw": 10, "fuel": "gas", "fuel_mwh_per_mwh": 2}
    results = run(small_case({"G": unit}, prices=[55, 63, 70], fuels={"gas": {"price_per_mwh": 30, **keys}}))
    hours = sum(spot > 2 * price for spot in (55, 63, 70))
    assert results.summary["fuel_cost"] == pytest.approx(hours * 20 * price)


def test_the_same_plant_in_us_and_metric_units():
    """The metric one is on the lower heating value, and is converted here from the definitions."""
    hub, air_f = [2.5, 2.5, 9, 9, 3, 3], [32, 50, 59, 77, 95, 104]

    def plant(heat_rate, no_load, fuel, carbon, hot, series):
        points = [{"at_c": 15}, {"at_c": hot, "capacity": 0.9, "efficiency": 0.97}]
        unit = G | {
            "cost_per_mwh": 2,
            "fuel": "gas",
            "fuel_mwh_per_mwh": heat_rate,
            "fuel_mwh_per_h": no_load,
        }
        unit["ambient"] = {"temperature_c": "air", "points": points}
        case = small_case(
            {"G": unit}, prices=[40, 20, 45, 90, 60, 35], fuels={"gas": fuel}, co2_price_per_t=carbon
        )
        case["series"] |= series
        return run(case).summary

    us = plant(
        *("6800 Btu/kWh", "90 MMBtu/h"),
        {"price_per_mwh": "gas", "basis": "higher", "co2_t_per_mwh": "117 lb/MMBtu"},
        *("15 $/short_ton", "104 °F"),
        {"gas": {"values": hub, "unit": "$/MMBtu"}, "air": {"values": air_f, "unit": "°F"}},
    )
    lower = MWH_PER_MMBTU / 1.108
    metric = plant(
        *(6.8 * lower, 90 * lower),
        {"price_per_mwh": "gas", "price_basis": "higher", "co2_t_per_mwh": 0.117 * 0.45359237 / lower},
        *(15 / 0.90718474, 40),
        {"gas": {"values": [p / MWH_PER_MMBTU for p in hub]}, "air": {"values": [0, 10, 15, 25, 35, 40]}},
    )
    assert 0 < us["power_mwh"] < 500
    for key in ("profit", "fuel_cost", "co2_t", "power_mwh"):
        assert us[key] == pytest.approx(metric[key], rel=1e-9)
    assert us["fuel_mwh"] == pytest.approx(1.108 * metric["fuel_mwh"], rel=1e-9)


def test_pint_is_imported_only_when_needed():
    code = "import sys, hotstart; hotstart.load_case('merchant-ccgt'); sys.exit('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_number_in_quotes_is_a_number_unless_a_series_has_that_name():
    raw = {"series": {"7": {}}, "units": {"G": {"min_mw": "50", "max_mw": "7", "bus": "50"}}}
    assert in_key_units(raw)[0]["units"]["G"] == {"min_mw": 50, "max_mw": "7", "bus": "50"}
