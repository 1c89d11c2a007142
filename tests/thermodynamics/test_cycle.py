import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from hotstart.unit_data.datasheets import calibrated
from hotstart_models.thermodynamics import CombinedCycle, Datasheet, calibrate, cogeneration_surface
from hotstart_models.thermodynamics.fits import fit_curve, spread
from hotstart_models.thermodynamics.gas import AIR, flue_gas


@pytest.fixture
def unit(figures):
    return calibrated(Datasheet(**figures))


@pytest.fixture
def cantera_gas():
    cantera = pytest.importorskip("cantera")
    return cantera.Solution("gri30.yaml")  # other polynomials than ours


def test_air_has_its_textbook_properties():
    assert AIR.heat_capacity(300) == pytest.approx(1.005, rel=0.01)
    assert AIR.heat_capacity(1500) == pytest.approx(1.211, rel=0.01)
    assert AIR.after_isentropic(300, 2) == pytest.approx(300 * 2 ** (0.4 / 1.4), rel=1e-3)


@pytest.mark.parametrize("t_k", [300, 700, 999, 1001, 1800])
def test_flue_gas_agrees_with_cantera(cantera_gas, t_k):
    """CH4 + 5 (O2 + 3.76 N2) -> CO2 + 2 H2O + 3 O2 + 18.8 N2"""
    fuel_kg = 16.043 / (5 * (31.998 + 3.76 * 28.014))
    cantera_gas.TPX = t_k, 1e5, "CO2:1, H2O:2, O2:3, N2:18.8"
    assert flue_gas(fuel_kg).heat_capacity(t_k) / (1 + fuel_kg) == pytest.approx(
        cantera_gas.cp_mass / 1000, rel=3e-3
    )


@pytest.mark.parametrize("index", [0, 10, 25, -1])
def test_balanced_closes_energy_and_carbon_by_canteras_books(figures, cantera_gas, index):
    """Enthalpy in, with heats of formation, less enthalpy out is the power and the losses."""
    sheet = Datasheet(**figures, lhv_kj_per_kg=50025)
    point, gas = CombinedCycle(calibrated(sheet)).points[index], cantera_gas
    air = point.controls.air_kg_per_s
    oxygen = air * 31.998 / (31.998 + 3.76 * 28.014)
    flow = air + point.fuel_kg_per_s
    gas.TPY = point.controls.ambient_k, 1e5, {"CH4": point.fuel_kg_per_s, "O2": oxygen, "N2": air - oxygen}
    entering_mw = flow * gas.enthalpy_mass / 1e6
    gas.TP = point.exhaust_k, 1e5
    gas.equilibrate("TP")
    given_up_mw = entering_mw - flow * gas.enthalpy_mass / 1e6
    assert given_up_mw == pytest.approx(point.power_mw + point.losses_mw, abs=1e-3 * point.fuel_mw)
    assert point.co2_t_per_h == pytest.approx(3.6 * flow * gas["CO2"].Y[0], rel=1e-3)


def test_full_load_by_hand(unit):
    """625 MW of fuel at 48,685 kJ/kg is 46.216 t/h of methane, which makes 126.78 t/h of CO2."""
    full = CombinedCycle(unit).at_power(375)
    assert (full.fuel_mw, full.co2_t_per_h) == pytest.approx((625, 126.78), rel=1e-3)


def test_guide_vanes_hold_the_exhaust_down_to_70_percent_air_and_the_turbine_stays_choked(unit):
    points = CombinedCycle(unit).points
    air = np.array([point.controls.air_kg_per_s for point in points]) / unit.design.air_kg_per_s
    exhaust_c = np.array([point.exhaust_k - 273.15 for point in points])
    assert (air.min(), air.max()) == pytest.approx((0.7, 1))
    assert exhaust_c[air > 0.701] == pytest.approx(590, abs=0.05)
    assert np.all(np.diff(exhaust_c[air < 0.701]) > 0)
    swallowed = [m * inlet_k**0.5 / ratio for m, ratio, inlet_k, _ in (point.controls for point in points)]
    assert swallowed == pytest.approx([swallowed[-1]] * len(points))


def test_steam_turbine_by_hand(unit):
    """Half the heat gives (-0.32063 + 1.64575 / 2 - 0.32872 / 4) / 0.9964 = 42.16 %, and a fifth nothing."""
    surface = cogeneration_surface(unit, [0.5, 1], [0, 0.2, 0.5, 1])
    assert surface.power_mw.shape == (2, 4)
    assert surface.power_mw[1] == pytest.approx([250, 250, 250 + 0.42158 * 125, 375], rel=1e-4)
    assert surface.heat_mw[1, 0] == surface.exhaust_heat_mw[1, 0]
    assert np.ptp(surface.fuel_mw, axis=1) == pytest.approx(0)
    given_up, gained = -np.diff(surface.power_mw[:, ::-1]), np.diff(surface.heat_mw[:, ::-1])
    assert gained == pytest.approx(given_up / unit.design.drive_efficiency)


def test_warm_air_costs_output(figures, unit):
    cold, rated, warm = (CombinedCycle(unit, ambient_c).max_mw for ambient_c in (0, 15, 30))
    assert cold > rated == pytest.approx(375)
    assert rated > warm == CombinedCycle(calibrated(Datasheet(**figures, site_ambient_c=30))).max_mw


def test_points_outside_the_range_are_refused(unit):
    with pytest.raises(ValueError, match="between 0 and 375"):
        CombinedCycle(unit).at_power(380)
    with pytest.raises(ValueError, match="between 0 and 1"):
        cogeneration_surface(unit, [1], [1.1])


def test_more_segments_fit_better_and_the_ends_are_exact(unit):
    cycle = CombinedCycle(unit)
    one, four = (fit_curve(cycle, "fuel_mw", 100, 375, segments) for segments in (1, 4))
    assert one.mw == (0, 100, 375)
    assert four.worst_error < one.worst_error / 4
    assert four.per_h[-1] == pytest.approx(625, rel=1e-3)


def test_equally_good_fits_agree_at_full_load_only(unit):
    lowest, highest = spread(unit, np.array([0.3, 1]))
    assert len(unit.designs) > 10
    assert np.ptp([design.pressure_ratio for design in unit.designs]) > 5
    assert highest[1] - lowest[1] < 1e-3 < highest[0] - lowest[0]


def test_the_seed_decides_the_fits(figures):
    first, again, other = (calibrate(Datasheet(**figures), starts=3, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_a_stated_pressure_ratio_is_kept(figures):
    assert calibrate(Datasheet(**figures, pressure_ratio=19), starts=2).design.pressure_ratio == 19


@settings(max_examples=30)
@given(
    gas_turbine_mw=st.floats(1, 1200),
    steam_share=st.floats(0, 0.55),
    exhaust_c=st.floats(450, 660),
    gas_turbine_efficiency=st.floats(0.28, 0.42),
    ambient_c=st.floats(-10, 35),
    site_ambient_c=st.floats(-30, 45),
    method=st.sampled_from(["balanced", "published"]),
)
def test_any_ordinary_unit_calibrates_and_turns_down(steam_share, **figures):
    try:
        sheet = Datasheet(**figures, steam_turbine_mw=steam_share * figures["gas_turbine_mw"])
    except ValidationError:
        assume(False)
    cycle = CombinedCycle(calibrate(sheet, starts=2))
    power_mw = np.linspace(0, cycle.max_mw, 30)
    run = cycle.at_power(power_mw)
    assert run.power_mw == pytest.approx(power_mw, abs=1e-3 * cycle.max_mw)
    assert run.fuel_mw[0] > 0
    assert np.all(np.diff(run.fuel_mw) >= 0)
    assert np.all(run.heat_mw >= 0)
    assert np.all(run.power_mw + run.heat_mw < run.fuel_mw)
