"""Joins the steam cycle to the gas turbine: power, heat, fuel and CO2 at any load and power/heat ratio."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hotstart_models.thermodynamics.calibration import Calibration
from hotstart_models.thermodynamics.gas import ZERO_C_IN_K
from hotstart_models.thermodynamics.gas_turbine import Design, run_turbine
from hotstart_models.thermodynamics.off_design import turndown

# Zhang et al. (2016), as quoted by Rigo-Mariani et al. (2018), highest power first.
_STEAM_POLYNOMIAL = (-0.32872, 1.64575, -0.32063)


@dataclass(frozen=True)
class Operation:
    """Operating points of a unit. Every field is an array of the same shape."""

    gas_turbine_mw: NDArray
    steam_turbine_mw: NDArray
    power_mw: NDArray
    #: The exhaust heat that does not become steam-turbine work, condenser heat included.
    heat_mw: NDArray
    fuel_mw: NDArray
    co2_t_per_h: NDArray
    #: The heat in the exhaust above the stack temperature.
    exhaust_heat_mw: NDArray
    exhaust_c: NDArray
    air_kg_per_s: NDArray


class CombinedCycle:
    """A calibrated unit in air of one temperature, by default that of its site."""

    def __init__(
        self, calibration: Calibration, ambient_c: float | None = None, design: Design | None = None
    ):
        sheet, design = calibration.datasheet, design or calibration.design
        self._ambient_k = sheet.site_ambient_k if ambient_c is None else ambient_c + ZERO_C_IN_K
        #: The gas turbine's solved points, from idle to full load. All else is interpolated between them.
        self.points = turndown(design, self._ambient_k)
        self._loads = np.array([point.power_mw for point in self.points]) / self.points[-1].power_mw
        stack_k = sheet.stack_k(self._ambient_k)
        self._columns = np.array(
            [
                (p.fuel_mw, p.co2_t_per_h, p.exhaust_heat_mw(stack_k), p.exhaust_k, p.controls.air_kg_per_s)
                for p in self.points
            ]
        ).T
        rated = run_turbine(design, design.rated)
        self._rated_steam_mw = sheet.steam_mw
        self._rated_heat_mw = rated.exhaust_heat_mw(sheet.stack_k(design.ambient_k))
        self._rated_carnot = 1 - design.ambient_k / rated.exhaust_k
        self._drive_efficiency = design.drive_efficiency
        self.max_mw = float(self.at_gas_turbine_load(1.0).power_mw)

    def _steam_turbine_mw(self, heat_mw: NDArray, exhaust_k: NDArray) -> NDArray:
        """W_st = W_rated (carnot / carnot_rated) p(Q / Q_rated) / p(1), with carnot = 1 - T_a / TET.

        p is negative below a fifth of the rated heat, where the steam turbine stands still.
        """
        share = np.polyval(_STEAM_POLYNOMIAL, heat_mw / self._rated_heat_mw) / sum(_STEAM_POLYNOMIAL)
        carnot = 1 - self._ambient_k / exhaust_k
        return self._rated_steam_mw * carnot / self._rated_carnot * np.maximum(share, 0)

    def at_gas_turbine_load(self, load: ArrayLike, alpha: ArrayLike = 1.0) -> Operation:
        """`load` is the share of the gas turbine's full output, and `alpha` the share of its exhaust heat
        that goes to the steam turbine. The two broadcast against each other.
        """
        load, alpha = np.broadcast_arrays(np.asarray(load, dtype=float), np.asarray(alpha, dtype=float))
        if not np.all((load >= 0) & (load <= 1 + 1e-9) & (alpha >= 0) & (alpha <= 1)):
            raise ValueError("load and alpha must lie between 0 and 1")
        fuel, co2, heat, exhaust_k, air = (np.interp(load, self._loads, column) for column in self._columns)
        gas_mw, steam_mw = load * self.points[-1].power_mw, self._steam_turbine_mw(alpha * heat, exhaust_k)
        return Operation(
            gas_turbine_mw=gas_mw,
            steam_turbine_mw=steam_mw,
            power_mw=gas_mw + steam_mw,
            heat_mw=heat - steam_mw / self._drive_efficiency,
            fuel_mw=fuel,
            co2_t_per_h=co2,
            exhaust_heat_mw=heat,
            exhaust_c=exhaust_k - ZERO_C_IN_K,
            air_kg_per_s=air,
        )

    def at_power(self, power_mw: ArrayLike) -> Operation:
        """The points at which the unit delivers `power_mw`, with all its exhaust heat raising steam.

        Below the output of an idling gas turbine's steam, the gas turbine idles and steam is bypassed.
        """
        power_mw = np.asarray(power_mw, dtype=float)
        if not np.all((power_mw >= 0) & (power_mw <= self.max_mw * (1 + 1e-9))):
            raise ValueError(f"power must lie between 0 and {self.max_mw:g} MW")
        loads = np.union1d(self._loads, np.linspace(0, 1, 501))
        load = np.interp(power_mw, self.at_gas_turbine_load(loads).power_mw, loads)
        alphas = np.linspace(0, 1, 501)
        idle_mw = self.at_gas_turbine_load(0.0, alphas).power_mw
        alpha = np.where(load > 0, 1.0, np.interp(power_mw, idle_mw, alphas))
        return self.at_gas_turbine_load(load, alpha)


def cogeneration_surface(calibration: Calibration, loads: ArrayLike, alphas: ArrayLike) -> Operation:
    """The unit on a grid, with a row for each gas-turbine load and a column for each ratio alpha."""
    return CombinedCycle(calibration).at_gas_turbine_load(np.reshape(loads, (-1, 1)), np.ravel(alphas))
