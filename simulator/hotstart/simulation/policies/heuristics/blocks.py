"""Each plant as one block, as in the heuristic that González-Sierra and Wogrin describe."""

from dataclasses import replace

from hotstart.case.assembly import make_components
from hotstart.case.case import Case
from hotstart_models.commitment.rules import LONG, OFFLINE, STARTING, Rules, Status
from hotstart_models.commitment.state import UnitState
from hotstart_models.core.system import State, System
from hotstart_models.core.window import WindowInputs
from hotstart_models.units.base import Unit


class Blocks:
    """The system with each `ccgt` as a thermal unit whose every start is hot, and perhaps all others' too."""

    def __init__(self, case: Case, system: System, every_start_hot: bool) -> None:
        blocks = [_simplified(unit, every_start_hot) for unit in system.units]
        self._changed = [(a, b) for a, b in zip(system.units, blocks, strict=True) if a is not b]
        # Limits, markets and reserves refer to their units, and so are made anew. Outages, which may name
        # turbines, are already in the setting and the state.
        case, setting = replace(case, spec=case.spec.model_copy(update={"outages": {}})), system.setting
        self.system = System(setting, make_components(case, setting, blocks)) if self._changed else system

    def window_inputs(self, now: WindowInputs) -> WindowInputs:
        """The same window, with the state of each block in place of its plant's."""
        state = State(now.step, now.parts)
        for unit, block in self._changed:
            state = state.with_part(unit.key, _block_state(unit, now.parts[unit.key], block))
        return now._replace(parts=state.parts)


def _simplified(part: Unit, every_start_hot: bool) -> Unit:
    spec = part.block_spec(every_start_hot)
    if spec is None:
        return part
    if any(initial.start for initial in dict(spec).get("initial", ())):
        # The block may lack that type of start, and takes its state from the unit anyway.
        spec = spec.model_copy(update={"initial": ()})
    return spec.unit(part.name, part.members, part.setting)


def _block_state(unit: Unit, state: object, block: Unit) -> UnitState:
    whole, simple, own = unit.committed, block.committed, unit.commitment_state(state)
    assert whole and simple
    return own._replace(statuses=tuple(_as_hot(status, whole.rules, simple.rules) for status in own.statuses))


def _as_hot(status: Status, rules: Rules, block_rules: Rules) -> Status:
    """A start under way becomes the part of a hot start that ends at the same time."""
    if status.phase != STARTING:
        return status._replace(start_type=min(status.start_type, 0))
    left = len(rules.start_types[status.start_type].profile_mw) - status.elapsed
    done = len(block_rules.start_types[0].profile_mw) - left
    return Status(STARTING, done, 0) if done > 0 else Status(OFFLINE, LONG)
