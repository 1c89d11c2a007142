"""The gas turbine's steady cycle, under the `published` and the `balanced` method."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from hotstart_models.thermodynamics.gas import AIR, BURNT_FUEL, CO2_KG_PER_KG_FUEL, ZERO_C_IN_K, flue_gas

Method = Literal["balanced", "published"]

#: Assumed share of the pressure ratio left to the turbine by inlet, combustor and boiler (`balanced`).
PRESSURE_RECOVERY = 0.94
#: Not printed in the paper. The textbook value gives back its Table 4 powers best (`published`).
COMPRESSION_GAMMA = 1.4


class Controls(NamedTuple):
    """What changes from one operating point to the next."""

    air_kg_per_s: float
    pressure_ratio: float
    turbine_inlet_k: float
    ambient_k: float


@dataclass(frozen=True)
class Design:
    """A gas turbine: its controls at the rated point, and the constants of its parts."""

    method: Method
    lhv_kj_per_kg: float
    ambient_k: float
    air_kg_per_s: float
    pressure_ratio: float
    turbine_inlet_k: float
    compressor_efficiency: float
    combustor_efficiency: float
    turbine_efficiency: float
    mechanical_efficiency: float
    generator_efficiency: float
    #: Only `published` reads it; `balanced` takes it from the gas.
    expansion_gamma: float | None = None

    @property
    def rated(self) -> Controls:
        return Controls(self.air_kg_per_s, self.pressure_ratio, self.turbine_inlet_k, self.ambient_k)

    @property
    def drive_efficiency(self) -> float:
        return self.mechanical_efficiency * self.generator_efficiency


class TurbinePoint(NamedTuple):
    """The gas turbine at one operating point."""

    controls: Controls
    power_mw: float
    fuel_kg_per_s: float
    fuel_mw: float
    exhaust_k: float
    #: Lost in combustor, bearings and generator.
    losses_mw: float
    #: The heat that the method divides by to state an efficiency.
    heat_supplied_mw: float
    efficiency: float

    @property
    def co2_t_per_h(self) -> float:
        return self.fuel_kg_per_s * CO2_KG_PER_KG_FUEL * 3.6

    def exhaust_heat_mw(self, down_to_k: float) -> float:
        """The heat that the exhaust gives off in cooling, its water staying vapour."""
        air = self.controls.air_kg_per_s
        return max(0.0, air * flue_gas(self.fuel_kg_per_s / air).heat(down_to_k, self.exhaust_k) / 1000)

    @property
    def energy_imbalance(self) -> float:
        """The share of the fuel that is in neither power, losses nor exhaust."""
        accounted_mw = self.power_mw + self.losses_mw + self.exhaust_heat_mw(self.controls.ambient_k)
        return 1 - accounted_mw / self.fuel_mw


def run_turbine(design: Design, controls: Controls) -> TurbinePoint:
    return (_balanced if design.method == "balanced" else _published)(design, controls)


def _balanced(design: Design, controls: Controls) -> TurbinePoint:
    """Enthalpy balances for a kilogram of air, with f kilograms of fuel that enter at ambient:

    compressor  w_c = (h_air(T_isentropic) - h_air(T_a)) / n_c
    combustor   h_air(TIT) - h_air(T_c) + f (h_burnt(TIT) - h_burnt(T_a)) = f LHV n_cc
    turbine     w_t = n_t (h_gas(TIT) - h_gas(T_isentropic))
    generator   W = m_a (w_t - w_c) n_m n_gen
    """
    air, ratio, inlet_k, ambient_k = controls
    compression = AIR.heat(ambient_k, AIR.after_isentropic(ambient_k, ratio)) / design.compressor_efficiency
    released = design.lhv_kj_per_kg * design.combustor_efficiency
    fuel = (AIR.heat(ambient_k, inlet_k) - compression) / (released - BURNT_FUEL.heat(ambient_k, inlet_k))
    gas = flue_gas(fuel)
    isentropic_k = gas.after_isentropic(inlet_k, 1 / (ratio * PRESSURE_RECOVERY))
    expansion = design.turbine_efficiency * gas.heat(isentropic_k, inlet_k)
    shaft_mw = air * (expansion - compression) / 1000
    power_mw = shaft_mw * design.drive_efficiency
    fuel_mw = air * fuel * design.lhv_kj_per_kg / 1000
    return TurbinePoint(
        controls,
        power_mw,
        air * fuel,
        fuel_mw,
        exhaust_k=gas.after_heating(inlet_k, -expansion),
        losses_mw=fuel_mw * (1 - design.combustor_efficiency) + shaft_mw - power_mw,
        heat_supplied_mw=fuel_mw,
        efficiency=power_mw / fuel_mw,
    )


def _published(design: Design, controls: Controls) -> TurbinePoint:
    """Equations 1 to 10 of Rigo-Mariani, Ling and Maciejowski (2018), with t in degrees Celsius:

    compressor  T_c = T_a (1 + (r ^ (0.4 / 1.4) - 1) / n_c)
    turbine     TET = TIT (1 - n_t (1 - r ^ ((1 - g) / g)))
    combustor   m_a (cp_g t_inlet - cp_a t_c) = m_f (LHV n_cc - cp_g t_inlet)
    generator   W = m_g cp_g (TIT - TET) n_m n_gen - m_a cp_a (T_c - T_a) / n_m
    efficiency  W / (n_m n_gen Q), with Q = m_g cp_g (TIT - T_c)

    cp_a is taken at the mean of T_a and T_c, and cp_g at the mean of TIT and TET. Two details that the
    paper leaves open are read from the efficiencies of its Table 4: they are stated at the shaft, and
    the cp_g in Q is the one at TET.
    """
    assert design.expansion_gamma is not None
    air, ratio, inlet_k, ambient_k = controls
    compressed_k = ambient_k * (1 + (ratio ** (1 - 1 / COMPRESSION_GAMMA) - 1) / design.compressor_efficiency)
    air_cp = AIR.heat_capacity((ambient_k + compressed_k) / 2)
    exhaust_k = inlet_k * (1 - design.turbine_efficiency * (1 - ratio ** (1 / design.expansion_gamma - 1)))
    mean_k, inlet_c = (inlet_k + exhaust_k) / 2, inlet_k - ZERO_C_IN_K
    # m_g cp_g is the sum of the air's and the burnt fuel's shares, so the balance is linear in the fuel.
    hot_air_cp, burnt_cp = AIR.heat_capacity(mean_k), BURNT_FUEL.heat_capacity(mean_k)
    released = design.lhv_kj_per_kg * design.combustor_efficiency
    fuel = (hot_air_cp * inlet_c - air_cp * (compressed_k - ZERO_C_IN_K)) / (released - burnt_cp * inlet_c)
    gas_mw_per_k = air * (hot_air_cp + fuel * burnt_cp) / 1000
    expansion_mw = gas_mw_per_k * (inlet_k - exhaust_k)
    compression_mw = air * air_cp * (compressed_k - ambient_k) / 1000
    power_mw = expansion_mw * design.drive_efficiency - compression_mw / design.mechanical_efficiency
    fuel_mw = air * fuel * design.lhv_kj_per_kg / 1000
    supplied_mw = air * flue_gas(fuel).heat_capacity(exhaust_k) * (inlet_k - compressed_k) / 1000
    return TurbinePoint(
        controls,
        power_mw,
        air * fuel,
        fuel_mw,
        exhaust_k,
        losses_mw=fuel_mw * (1 - design.combustor_efficiency) + expansion_mw - compression_mw - power_mw,
        heat_supplied_mw=supplied_mw,
        efficiency=power_mw / design.drive_efficiency / supplied_mw,
    )
