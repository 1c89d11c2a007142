"""The keys for networks and the loads on them."""

from pydantic import Field

from hotstart_models.core.spec import Spec
from hotstart_models.networks.spec import MAX_LOADS, GridSpec, HeatNetworkSpec, Label, LoadSpec
from hotstart_models.units.cogeneration.unit import Strategy


class NetworkKeys(Spec):
    """The top-level keys of this topic."""

    grid: GridSpec | None = Field(None, description="The power grid.")
    heat_network: HeatNetworkSpec | None = Field(None, description="The steam network.")
    loads: dict[Label, LoadSpec] = Field(
        default_factory=dict,
        max_length=MAX_LOADS,
        description="Loads by name, or the path of a table of them.",
    )
    strategy: Strategy | None = Field(None, description="Sets the strategy of every cogeneration unit.")
