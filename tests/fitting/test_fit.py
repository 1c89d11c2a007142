"""Generated operation with known coefficients, and one real plant."""

import json

import numpy as np
import pandas as pd
import pytest

from hotstart.errors import InputError
from hotstart.io.tables.files import read_table
from hotstart.unit_data.fitting import fit_unit

HOURS = 3000
MWH_PER_MMBTU = 1.05505585 / 3.6


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def save(tmp_path):
    def write(columns, freq="h"):
        frame = pd.DataFrame(columns)
        if freq:
            frame.insert(0, "time", pd.date_range("2024-01-01", periods=len(frame), freq=freq))
        frame.to_csv(tmp_path / "plant.csv", index=False)
        return tmp_path / "plant.csv"

    return write


def noisy(rng, values, share=0.01):
    return values * rng.normal(1, share, len(values))


def cycling(rng):
    """Of every 30 hours, 6 are off, 2 are a wasteful start and 1 is a stop."""
    phase = np.arange(HOURS) % 30
    power = np.select(
        [phase < 6, phase < 8, phase == 29], [0, rng.uniform(20, 90, HOURS), 50], rng.uniform(100, 400, HOURS)
    )
    fuel = np.where(power > 0, 130 + 1.55 * power, 0) + np.isin(phase, (6, 7)) * rng.uniform(40, 200, HOURS)
    return power, noisy(rng, fuel)


def test_a_line_is_recovered_without_the_start_ups(rng, save):
    power, fuel = cycling(rng)
    fit = fit_unit(save({"Power (MW)": power, "Fuel (MW)": fuel}))
    assert fit.coefficients == pytest.approx({"fuel_mwh_per_mwh": 1.55, "fuel_mwh_per_h": 130}, rel=0.005)
    assert fit.left_out == {
        "off": 600,
        "start_up": 200,
        "shut_down": 99,
        "isolated": 1,
    }  # the last stop is cut off
    assert (fit.unit["min_mw"], fit.unit["max_mw"]) == pytest.approx((100, 400), abs=1)
    assert fit.r2 > 0.995
    assert np.polyfit(power[power > 0], fuel[power > 0], 1)[1] > 160  # what the start-ups would make of 130


def test_without_times_start_ups_and_meter_faults_go_as_outliers(rng, save):
    power, fuel = cycling(rng)
    fuel[10::90] *= 3
    fit = fit_unit(save({"power_mw": power, "fuel_mw": fuel}, freq=None))
    assert fit.coefficients == pytest.approx({"fuel_mwh_per_mwh": 1.55, "fuel_mwh_per_h": 130}, rel=0.005)
    assert fit.left_out["outlier"] == 200 + 34


@pytest.mark.parametrize(
    ("heading", "unit", "per_mw"),
    [
        ("Fuel [kW]", None, 1000),
        ("fuel_mwh", None, 0.5),
        ("Heat input (mmBtu)", None, 0.5 / MWH_PER_MMBTU),
        ("Fuel GJ/h", None, 3.6),
        ("Gas (m3)", "10 kWh", 50),
    ],
)
def test_fuel_is_converted_for_the_length_of_a_row(rng, save, heading, unit, per_mw):
    power = rng.uniform(100, 400, 50)
    fit = fit_unit(
        save({"power": power, heading: (130 + 1.55 * power) * per_mw}, "30min"), units={"fuel": unit}
    )
    assert fit.coefficients == pytest.approx({"fuel_mwh_per_mwh": 1.55, "fuel_mwh_per_h": 130}, rel=1e-5)


def test_a_bend_gives_a_curve(rng, save):
    power = rng.uniform(100, 400, HOURS)
    path = save({"power": power, "fuel": noisy(rng, np.interp(power, [100, 310, 400], [285, 600, 820]))})
    curve = fit_unit(path).unit["fuel_curve"]
    assert [(point["mw"], point["per_h"]) for point in curve] == [
        pytest.approx(corner, rel=0.01) for corner in ((100, 285), (310, 600), (400, 820))
    ]
    assert "fuel_mwh_per_mwh" in fit_unit(path, segments=1).unit


def in_weather(rng):
    air = rng.uniform(-10, 35, HOURS)
    power = np.minimum(rng.uniform(150, 450, HOURS), 380 - 2 * air)
    fuel = noisy(rng, (130 + 1.55 * power) / (1 - 0.002 * (air - 15)), 0.005)
    return {"power": power, "fuel": fuel, "air (°F)": air * 1.8 + 32}


def test_ambient_temperature_is_told_apart_from_load(rng, save):
    fit = fit_unit(save(in_weather(rng)), ambient="air")
    warm = {"at_c": 35, "efficiency": 0.96, "capacity": 310 / 400}
    assert fit.unit["ambient"]["points"][1] == pytest.approx(warm, abs=0.02)
    assert fit.coefficients["efficiency_share_per_k"] == pytest.approx(-0.002, rel=0.03)
    assert fit.coefficients["fuel_mwh_per_h"] == pytest.approx(130, rel=0.01)


def back_pressure(rng):
    heat = rng.uniform(40, 160, HOURS)
    power = 0.456 * heat - 5.57 + rng.normal(0, 2, HOURS)
    power[::25] *= 0.3  # steam let past the turbine
    return {"power": power, "heat": heat, "fuel": 1.463 * heat + 6.95 + rng.normal(0, 3, HOURS)}


def extraction(rng):
    power, heat = rng.uniform(20, 100, 3 * HOURS), rng.uniform(0, 120, 3 * HOURS)
    inside = (power <= 100 - 0.165 * heat) & (power >= 0.5 * heat)
    power, heat = power[inside], heat[inside]
    return {"power": power, "heat": heat, "fuel": noisy(rng, 2.157 * power + 0.356 * heat + 21.3)}


def test_a_back_pressure_line_gives_two_operating_points(rng, save):
    fit = fit_unit(save(back_pressure(rng)))
    expected = {
        "power_per_heat": 0.456,
        "power_constant_mw": -5.57,
        "fuel_per_heat": 1.463,
        "fuel_constant_mw": 6.95,
    }
    assert (fit.model, fit.coefficients) == (
        "coupled",
        pytest.approx(expected, abs=3 * 0.17),
    )  # 3 standard errors of a constant
    slopes = [fit.coefficients[name] for name in ("power_per_heat", "fuel_per_heat")]
    assert slopes == pytest.approx([0.456, 1.463], abs=3 * 0.0016)
    assert fit.unit["operating_points"][1] == pytest.approx(
        {"power_mw": 67.4, "heat_mw": 160, "fuel_mw": 241}, rel=0.005
    )
    assert len(fit.unit["operating_points"]) == 2 and fit.r2_power > 0.98


def test_an_extraction_plane_gives_the_corners_of_its_region(rng, save):
    fit = fit_unit(save(extraction(rng)))
    expected = {"fuel_constant_mw": 21.3, "fuel_per_power": 2.157, "fuel_per_heat": 0.356}
    assert (fit.model, fit.coefficients) == ("decoupled", pytest.approx(expected, rel=0.01))
    corners = [(point["power_mw"], point["heat_mw"]) for point in fit.unit["operating_points"]]
    assert corners == [pytest.approx(c, abs=4) for c in ((20, 0), (100, 0), (80.2, 120), (60, 120), (20, 40))]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"a": [1, 2, 3], "b": [4, 5, 6]}, "say which column is the fuel with --fuel"),
        ({"power": [1, 2, 3], "gas (m3)": [4, 5, 6]}, "not in a unit of power or energy; give --fuel-unit"),
        ({"power": [1, 2, 3], "fuel": [4000, 5000, 6000]}, "the efficiency would be 0.0%"),
        ({"power": [0, 0, 3], "fuel": [4, 5, 6]}, r"only 0 records show steady operation \(left out: 2 off"),
        ({"power": [3, 3, 3], "fuel": [6, 7, 6]}, "stays at about 3 MW"),
    ],
)
def test_records_that_fix_no_unit_are_refused(save, columns, cause):
    with pytest.raises(InputError, match=cause):
        fit_unit(save(columns))


def with_gap(rng):
    columns = extraction(rng)
    columns["heat"] = np.where(columns["heat"] < 15, 0, columns["heat"])
    return columns | {"fuel": noisy(rng, 2.157 * columns["power"] + 0.356 * columns["heat"] + 21.3)}


def test_a_gap_above_full_condensing_is_the_least_extraction(rng, save):
    assert fit_unit(save(with_gap(rng))).unit["min_extraction_mw"] == pytest.approx(15, abs=0.2)
    assert "min_extraction_mw" not in fit_unit(save(extraction(rng))).unit


CASE = """
time: {start: 2024-01-01, end: 2024-01-01 04:00, step: 1h}
horizon: {length: 4h}
series: {air: {values: [0, 10, 20, 30]}}
market: {price_per_mwh: 200}
fuels: {gas: {price_per_mwh: 20, co2_t_per_mwh: 0.2}}
"""


@pytest.mark.parametrize(
    ("records", "options"),
    [(in_weather, {}), (in_weather, {"segments": 2, "ambient": "air"}), (back_pressure, {}), (with_gap, {})],
)
def test_the_yaml_runs_in_a_case(cli, rng, save, tmp_path, records, options):
    fit = fit_unit(save(records(rng)), **options)
    demand = "" if fit.model == "thermal" else "demand: {heat_mw: 80}\n"
    (tmp_path / "case.yaml").write_text(CASE + demand + fit.yaml)
    done = cli("run", tmp_path / "case.yaml", "-o", tmp_path / "run.h5")
    assert done.status == 0, done.err


def test_the_command_prints_r2_and_yaml_or_json(cli, rng, save):
    path = save(dict(zip(("P", "F"), cycling(rng), strict=True)))
    text, found = cli("fit", path, "--name", "GT 1").out, json.loads(cli("fit", path, "--json").out)
    assert f"{found['r2']:.4f} for fuel" in text and "200 start up" in text
    assert '\nunits:\n  "GT 1":\n    kind: thermal\n' in text


def test_several_plants_in_one_file_need_a_filter(shared):
    with pytest.raises(InputError, match=r"choose one unit with --where \('FACILITY_NAME'"):
        fit_unit(shared / "data/ccgt-epa-cems-idaho-2018/epacems2018id07.zip")


def test_odd_months_of_langley_gulch_predict_the_even_months(shared):
    months = sorted((shared / "data/ccgt-epa-cems-idaho-2018").glob("*.zip"))
    where = {"FACILITY_NAME": "Langley Gulch Power Plant"}
    unit = fit_unit(months[0::2], where=where).unit
    odd, even = (read_table(files, where=where) for files in (months[0::2], months[1::2]))
    heat_rate = np.nansum(odd.numbers("HEAT_INPUT")) * MWH_PER_MMBTU / np.nansum(odd.numbers("GLOAD"))
    power, fuel = even.numbers("GLOAD"), even.numbers("HEAT_INPUT") * MWH_PER_MMBTU
    fitted, constant = [], []
    for low in (150, 200, 250, 300):
        band = (power >= low) & (power < low + 50)
        predicted = unit["fuel_mwh_per_h"] + unit["fuel_mwh_per_mwh"] * power[band]
        fitted.append(predicted.sum() / fuel[band].sum() - 1)
        constant.append(heat_rate * power[band].sum() / fuel[band].sum() - 1)
    assert np.abs(fitted).max() < 0.03
    assert np.abs(fitted).max() < np.abs(constant).max()
    # The constant heat rate is that of 250 to 300 MW, where most hours are; there the two are level.
    assert (np.abs(fitted) < np.abs(constant))[[0, 1, 3]].all()
