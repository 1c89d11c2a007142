"""What a given set of running turbines can deliver while the plant is dispatchable."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from hotstart_models.core.algebra import Amount
from hotstart_models.units.ccgt.turbine_spec import GasTurbineSpec, SteamTurbineSpec, TurbineSpec


class CycleKeys(Protocol):
    """The keys of a plant that decide what its turbines can deliver together."""

    @property
    def gas_turbines(self) -> Mapping[str, GasTurbineSpec]: ...

    @property
    def steam_turbines(self) -> Mapping[str, SteamTurbineSpec]: ...

    @property
    def steam_ratio(self) -> float: ...

    @property
    def duct_limit_mw(self) -> float: ...

    @property
    def auxiliary_mw(self) -> float: ...

    @property
    def min_gas_turbines(self) -> int: ...


class Loading(NamedTuple):
    """The output of each turbine of a running set, and of the duct burners together."""

    gas_mw: list[float]
    steam_mw: list[float]
    duct_mw: float


class RunningSet(NamedTuple):
    """Turbines of a plant, with one entry for each."""

    plant: CycleKeys
    gas: Sequence[GasTurbineSpec]
    steam: Sequence[SteamTurbineSpec]

    @classmethod
    def whole(cls, plant: CycleKeys) -> "RunningSet":
        gas = [turbine for turbine in plant.gas_turbines.values() for _ in range(turbine.count)]
        steam = [turbine for turbine in plant.steam_turbines.values() for _ in range(turbine.count)]
        return cls(plant, gas, steam)

    def fewest_for(self, net_mw: float) -> "RunningSet":
        """The first gas turbines, then the first steam turbines, that reach an output; else all."""
        for g, s in product(range(1, len(self.gas) + 1), range(1, len(self.steam) + 1)):
            running = RunningSet(self.plant, self.gas[:g], self.steam[:s])
            if s <= g and running.capacity_mw() >= max(net_mw, 1e-6) - 1e-9:
                return running
        return self

    def capacity_mw(self, shares: Sequence[Amount] | None = None) -> Amount:
        """The most net output when each turbine, gas first, has a share of its maximum. Shares may be arrays."""
        plant, turbines, g = self.plant, [*self.gas, *self.steam], len(self.gas)
        left_mw = [
            share * t.max_mw for share, t in zip(shares or [1.0] * len(turbines), turbines, strict=True)
        ]
        runs = [1.0 * ((mw >= t.min_mw - 1e-9) & (mw > 0)) for mw, t in zip(left_mw, turbines, strict=True)]
        left_mw = [mw * run for mw, run in zip(left_mw, runs, strict=True)]
        gas_mw, firing = sum(left_mw[:g]), sum(runs[:g])
        steam_mw = np.minimum(sum(left_mw[g:]), plant.steam_ratio * gas_mw + plant.duct_limit_mw * firing)
        used_mw = plant.auxiliary_mw + sum(t.auxiliary_mw * r for t, r in zip(turbines, runs, strict=True))
        return (gas_mw + steam_mw - used_mw) * ((firing >= plant.min_gas_turbines) & (sum(runs[g:]) >= 1))

    def loading(self, net_mw: float) -> Loading:
        """An output at even load, with as little gas and duct firing as will do."""
        gross_mw = net_mw + self.plant.auxiliary_mw + sum(t.auxiliary_mw for t in [*self.gas, *self.steam])
        wanted_mw = max(gross_mw / (1 + self.plant.steam_ratio), gross_mw - sum(t.max_mw for t in self.steam))
        gas_mw = _evenly(self.gas, wanted_mw)
        steam_mw = _evenly(self.steam, gross_mw - sum(gas_mw))
        return Loading(gas_mw, steam_mw, max(0.0, sum(steam_mw) - self.plant.steam_ratio * sum(gas_mw)))

    def withheld_limit_mw(self, block_mw: float) -> float:
        """How far a trajectory's block lies below the minimum of the fewest gas turbines that reach it."""
        least_mw = most_mw = -self.plant.auxiliary_mw * (block_mw > 0)
        for turbine in self.gas:
            least_mw += turbine.min_mw - turbine.auxiliary_mw
            most_mw += turbine.max_mw - turbine.auxiliary_mw
            if most_mw >= block_mw:
                break
        return max(0.0, least_mw - block_mw)


def _evenly(turbines: Sequence[TurbineSpec], total_mw: float) -> list[float]:
    low_mw, high_mw = sum(t.min_mw for t in turbines), sum(t.max_mw for t in turbines)
    load = min(1.0, max(0.0, (total_mw - low_mw) / (high_mw - low_mw))) if high_mw > low_mw else 0.0
    return [t.min_mw + load * (t.max_mw - t.min_mw) for t in turbines]
