"""A combined cycle modelled turbine by turbine."""

from collections.abc import Mapping
from typing import Literal

from hotstart_models.core.setting import Setting
from hotstart_models.units.ccgt.block import as_block
from hotstart_models.units.ccgt.plant import Ccgt
from hotstart_models.units.ccgt.spec import PlantSpec
from hotstart_models.units.thermal import ThermalSpec


class CcgtSpec(PlantSpec):
    """A combined cycle of gas and steam turbines. Its limits, ramps and trajectories are net of auxiliaries."""

    kind: Literal["ccgt"] = "ccgt"

    def as_block(self) -> ThermalSpec:
        """The plant as a heuristic sees it: one block, every start hot, no turbine rules."""
        return as_block(self)

    def unit(self, name: str, members: Mapping[str, int], setting: Setting) -> Ccgt:
        return Ccgt(name, members, self, setting)
