"""A combined cycle modelled turbine by turbine. Its parts are in the package `ccgt`."""

from collections.abc import Mapping
from typing import Literal

from hotstart_models.core.setting import Setting
from hotstart_models.units.ccgt.plant import Ccgt
from hotstart_models.units.ccgt.spec import PlantSpec


class CcgtSpec(PlantSpec):
    """A combined cycle of gas and steam turbines. Its limits, ramps and trajectories are net of auxiliaries."""

    kind: Literal["ccgt"] = "ccgt"

    def unit(self, name: str, members: Mapping[str, int], setting: Setting) -> Ccgt:
        return Ccgt(name, members, self, setting)
