"""Ideal-gas properties of air and of the flue gas of methane.

The coefficients are those of McBride, Gordon and Reno, "Coefficients for Calculating Thermodynamic and
Transport Properties of Individual Species", NASA TM-4513 (1993). They hold from 200 to 6,000 K.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

ZERO_C_IN_K = 273.15
GAS_CONSTANT_KJ_PER_KMOL_K = 8.314462618
KG_PER_KMOL = {"N2": 28.014, "O2": 31.998, "CO2": 44.009, "H2O": 18.015, "CH4": 16.043}

_SWITCH_K = 1000.0
_BELOW_SWITCH = {
    "N2": (3.53100528, -1.23660987e-4, -5.02999437e-7, 2.43530612e-9, -1.40881235e-12,
           -1046.97628, 2.96747468),
    "O2": (3.78245636, -2.99673415e-3, 9.847302e-6, -9.68129508e-9, 3.24372836e-12,
           -1063.94356, 3.65767573),
    "CO2": (2.35677352, 8.98459677e-3, -7.12356269e-6, 2.45919022e-9, -1.43699548e-13,
            -48371.9697, 9.90105222),
    "H2O": (4.19864056, -2.0364341e-3, 6.52040211e-6, -5.48797062e-9, 1.77197817e-12,
            -30293.7267, -0.849032208),
}  # fmt: skip
_ABOVE_SWITCH = {
    "N2": (2.95257626, 1.39690057e-3, -4.92631691e-7, 7.86010367e-11, -4.60755321e-15,
           -923.948645, 5.87189252),
    "O2": (3.66096083, 6.56365523e-4, -1.41149485e-7, 2.05797658e-11, -1.29913248e-15,
           -1215.97725, 3.41536184),
    "CO2": (4.63659493, 2.74131991e-3, -9.95828531e-7, 1.60373011e-10, -9.16103468e-15,
            -49024.9341, -1.93534855),
    "H2O": (2.67703787, 2.97318329e-3, -7.7376969e-7, 9.44336689e-11, -4.26900959e-15,
            -29885.8938, 6.88255571),
}  # fmt: skip


class Gas(NamedTuple):
    """An amount of gas. Its properties are in kJ and kJ/K for the whole amount, not for a kilogram."""

    gas_constant: float
    below_switch: tuple[float, ...]
    above_switch: tuple[float, ...]

    @classmethod
    def of(cls, kmol: Mapping[str, float]) -> "Gas":
        def mix(table: Mapping[str, tuple[float, ...]]) -> tuple[float, ...]:
            return tuple(
                GAS_CONSTANT_KJ_PER_KMOL_K * sum(amount * table[name][i] for name, amount in kmol.items())
                for i in range(7)
            )

        return cls(GAS_CONSTANT_KJ_PER_KMOL_K * sum(kmol.values()), mix(_BELOW_SWITCH), mix(_ABOVE_SWITCH))

    def heat_capacity(self, t_k: float) -> float:
        a, b, c, d, e, _, _ = self.below_switch if t_k < _SWITCH_K else self.above_switch
        return a + t_k * (b + t_k * (c + t_k * (d + t_k * e)))

    def enthalpy(self, t_k: float) -> float:
        a, b, c, d, e, offset, _ = self.below_switch if t_k < _SWITCH_K else self.above_switch
        return offset + t_k * (a + t_k * (b / 2 + t_k * (c / 3 + t_k * (d / 4 + t_k * e / 5))))

    def entropy(self, t_k: float) -> float:
        """At standard pressure and without the entropy of mixing, which no step of the cycle changes."""
        a, b, c, d, e, _, offset = self.below_switch if t_k < _SWITCH_K else self.above_switch
        return offset + a * math.log(t_k) + t_k * (b + t_k * (c / 2 + t_k * (d / 3 + t_k * e / 4)))

    def heat(self, from_k: float, to_k: float) -> float:
        return self.enthalpy(to_k) - self.enthalpy(from_k)

    def exergy(self, t_k: float, ambient_k: float) -> float:
        """The most work that cooling to ambient can give: h - h0 - T0 (s - s0)."""
        return self.heat(ambient_k, t_k) - ambient_k * (self.entropy(t_k) - self.entropy(ambient_k))

    def after_heating(self, from_k: float, heat_kj: float) -> float:
        """The temperature T with h(T) = h(from) + heat, by Newton's method."""
        target, t_k = self.enthalpy(from_k) + heat_kj, from_k
        for _ in range(5):
            t_k += (target - self.enthalpy(t_k)) / self.heat_capacity(t_k)
        return t_k

    def after_isentropic(self, from_k: float, pressure_ratio: float) -> float:
        """The temperature T with s(T) = s(from) + R ln(ratio), by Newton's method in ln T."""
        target, t_k = self.entropy(from_k) + self.gas_constant * math.log(pressure_ratio), from_k
        for _ in range(5):
            t_k *= math.exp((target - self.entropy(t_k)) / self.heat_capacity(t_k))
        return t_k


_OXYGEN_KMOL_PER_KG_AIR = 1 / (KG_PER_KMOL["O2"] + 3.76 * KG_PER_KMOL["N2"])
_KMOL_PER_KG_FUEL = 1 / KG_PER_KMOL["CH4"]

#: One kilogram of air, taken as O2 + 3.76 N2.
AIR = Gas.of({"O2": _OXYGEN_KMOL_PER_KG_AIR, "N2": 3.76 * _OXYGEN_KMOL_PER_KG_AIR})
#: What one kilogram of fuel adds to the gas: CH4 + 2 O2 -> CO2 + 2 H2O.
BURNT_FUEL = Gas.of({"CO2": _KMOL_PER_KG_FUEL, "H2O": 2 * _KMOL_PER_KG_FUEL, "O2": -2 * _KMOL_PER_KG_FUEL})
CO2_KG_PER_KG_FUEL = KG_PER_KMOL["CO2"] * _KMOL_PER_KG_FUEL


def flue_gas(fuel_kg: float) -> Gas:
    """The gas that one kilogram of air becomes when `fuel_kg` of methane burns completely in it."""

    def mix(air: tuple[float, ...], burnt: tuple[float, ...]) -> tuple[float, ...]:
        return tuple([a + fuel_kg * b for a, b in zip(air, burnt, strict=True)])

    return Gas(
        AIR.gas_constant + fuel_kg * BURNT_FUEL.gas_constant,
        mix(AIR.below_switch, BURNT_FUEL.below_switch),
        mix(AIR.above_switch, BURNT_FUEL.above_switch),
    )
