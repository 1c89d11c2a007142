"""The networks of a case, and the loads on them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hotstart.case.case import Case
from hotstart.case.networks.pipe_check import pipe_problems
from hotstart.case.networks.placement import grid_islands, references, unknown_places, unplaced
from hotstart.case.schema import CaseSpec
from hotstart.case.section import Section
from hotstart_models.core.component import Component
from hotstart_models.core.setting import Setting
from hotstart_models.core.system import System
from hotstart_models.networks.grid import Grid, Roles
from hotstart_models.networks.heat import HeatNetwork
from hotstart_models.networks.loads import Load


class NetworkSection(Section):
    def resolve(self, raw: dict[str, Any], base_dir: Path) -> tuple[dict[str, Any], list[str]]:
        if not raw.keys() & {"grid", "heat_network", "loads"}:
            return raw, []
        from hotstart.case.networks.files import read_network_files

        return read_network_files(raw, base_dir)

    def problems(self, spec: CaseSpec) -> list[str]:
        empty = [name for name, load in spec.loads.items() if load.power_mw is None and load.heat_mw is None]
        problems = list(unknown_places(spec)) or list(grid_islands(spec))
        return problems + [f"loads.{name}: needs power_mw or heat_mw" for name in empty]

    def system_problems(self, case: Case, system: Callable[[], System]) -> list[str]:
        if not (case.spec.grid or case.spec.heat_network):
            return []
        problems = list(unplaced(case.spec, system()))
        return problems or (list(pipe_problems(case, system())) if case.spec.heat_network else [])

    def components(self, case: Case, setting: Setting, before: Sequence[Component]) -> Sequence[Component]:
        spec = case.spec
        components: list[Component] = list(_loads(spec, setting))
        if spec.grid:
            components.append(Grid(spec.grid, _roles(spec, setting), setting))
        if spec.heat_network:
            components.append(HeatNetwork(spec.heat_network, setting))
        return components


def _loads(spec: CaseSpec, setting: Setting) -> Iterator[Load]:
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


def _roles(spec: CaseSpec, setting: Setting) -> Roles:
    """Whatever is not a load may feed in, and so may a load that can turn negative."""
    placed = list(references(spec, ["bus"]))
    sources = {bus for location, bus in placed if location[0] not in ("loads", "demand", "contracts")}
    for load in (spec.demand, *spec.loads.values()):
        if load and load.bus and load.power_mw is not None:
            factors = (load.power_mw, getattr(load, "scale", 1.0))
            if any(setting.actual(factor).min() < 0 for factor in factors):
                sources.add(load.bus)
    return Roles(sources, {bus for _, bus in placed})
