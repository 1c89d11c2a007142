"""The networks of a case, and the loads on them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field

from hotstart.case.networks.placement import grid_islands, references, unknown_places, unplaced
from hotstart.case.section import Section
from hotstart.errors import InputError
from hotstart_models.component import Component
from hotstart_models.networks.grid import Grid, Roles
from hotstart_models.networks.heat import HeatNetwork
from hotstart_models.networks.loads import Load
from hotstart_models.networks.spec import MAX_LOADS, GridSpec, HeatNetworkSpec, Label, LoadSpec
from hotstart_models.setting import Array, Setting
from hotstart_models.spec import Spec
from hotstart_models.units.cogeneration import Strategy

if TYPE_CHECKING:
    from hotstart.case.case import Case
    from hotstart.case.schema import CaseSpec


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


class NetworkSection(Section):
    # After the contracts, which a shortfall hits before the loads.
    rank = 25

    def resolve(self, raw: dict[str, Any], base_dir: Path) -> tuple[dict[str, Any], list[str]]:
        if not raw.keys() & {"grid", "heat_network", "loads"}:
            return raw, []
        from hotstart.case.networks.files import read_network_files

        return read_network_files(raw, base_dir)

    def problems(self, spec: "CaseSpec") -> list[str]:
        empty = [name for name, load in spec.loads.items() if load.power_mw is None and load.heat_mw is None]
        problems = list(unknown_places(spec)) or list(grid_islands(spec))
        return problems + [f"loads.{name}: needs power_mw or heat_mw" for name in empty]

    def load_data(self, case: "Case", base_dir: Path) -> Mapping[str, Array]:
        """Nothing to load; but only the components, with their series, show what each gives and takes."""
        if case.spec.grid or case.spec.heat_network:
            from hotstart.case.assembly import make_system
            from hotstart.case.networks.pipe_check import pipe_problems

            system = make_system(case)
            problems = list(unplaced(case.spec, system))
            if case.spec.heat_network and not problems:
                problems += pipe_problems(case, system)
            if problems:
                raise InputError("\n".join(problems))
        return {}

    def components(self, case: "Case", setting: Setting, before: Sequence[Component]) -> Sequence[Component]:
        spec = case.spec
        components: list[Component] = list(_loads(spec, setting))
        if spec.grid:
            components.append(Grid(spec.grid, _roles(spec, setting), setting))
        if spec.heat_network:
            components.append(HeatNetwork(spec.heat_network, setting))
        return components


def _loads(spec: "CaseSpec", setting: Setting) -> Iterator[Load]:
    """A node's shortfall falls on `demand` first, then on contracts, then on the loads in their order."""
    earlier: dict[tuple[str, str | None], tuple[str, ...]] = defaultdict(tuple)

    def queue(key: str, keys: Any) -> None:
        for carrier, node_key in (("power", "bus"), ("heat", "heat_node")):
            if getattr(keys, f"{carrier}_mw", None) is not None:
                earlier[carrier, getattr(keys, node_key)] += (key,)

    queue("markets/demand", spec.demand)
    for name, contract in spec.contracts.items():
        queue(f"contracts/{name}", contract)
    for name, load in spec.loads.items():
        ahead = {"power": earlier["power", load.bus], "heat": earlier["heat", load.heat_node]}
        yield Load(name, load, setting, ahead)
        queue(f"loads/{name}", load)


def _roles(spec: "CaseSpec", setting: Setting) -> Roles:
    """Whatever is not a load may feed in, and so may a load that can turn negative."""
    placed = list(references(spec, ["bus"]))
    sources = {bus for location, bus in placed if location[0] not in ("loads", "demand", "contracts")}
    for load in (spec.demand, *spec.loads.values()):
        if load and load.bus and load.power_mw is not None:
            factors = (load.power_mw, getattr(load, "scale", 1.0))
            if any(setting.actual(factor).min() < 0 for factor in factors):
                sources.add(load.bus)
    return Roles(sources, {bus for _, bus in placed})


SECTION = NetworkSection()
