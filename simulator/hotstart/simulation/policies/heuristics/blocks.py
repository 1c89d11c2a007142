"""Each plant as one block, as in the heuristic that González-Sierra and Wogrin describe."""

from typing import Any

from hotstart_models.commitment.rules import LONG, OFFLINE, STARTING, Rules, Status
from hotstart_models.core.component import Component
from hotstart_models.core.system import State, System
from hotstart_models.core.window import WindowInputs
from hotstart_models.units.ccgt.plant import Ccgt
from hotstart_models.units.committed import CommittedUnit, UnitState


class Blocks:
    """The system with each `ccgt` as a thermal unit whose every start is hot, and perhaps all others' too."""

    def __init__(self, system: System, every_start_hot: bool) -> None:
        originals = system.components[:-1]
        simplified = [_simplified(part, every_start_hot) for part in originals]
        self._changed: list[tuple[Any, Any]] = [
            (unit, block) for unit, block in zip(originals, simplified, strict=True) if unit is not block
        ]
        self.system = System(system.setting, simplified) if self._changed else system

    def window_inputs(self, now: WindowInputs) -> WindowInputs:
        """The same window, with the state of each block in place of its plant's."""
        state = State(now.step, now.parts)
        for unit, block in self._changed:
            state = state.with_part(unit.key, _block_state(unit, now.parts[unit.key], block.rules))
        return now._replace(parts=state.parts)


def _simplified(part: Any, every_start_hot: bool) -> Component:
    if isinstance(part, Ccgt):
        spec: Any = part.spec.as_block()
    elif every_start_hot and isinstance(part, CommittedUnit) and len(part.rules.start_types) > 1:
        name = part.rules.start_types[part.rules.possible_types[0]].name
        hottest = part.spec.starts[name].model_copy(update={"offline_below": None})
        spec = part.spec.model_copy(update={"starts": {name: hottest}})
    else:
        return part
    return spec.unit(part.name, part.members, part.setting)


def commitment_state(unit: Any, state: Any) -> UnitState:
    """The state of a committed unit, or that of a `ccgt` as a whole."""
    return unit.plant_state(state) if isinstance(unit, Ccgt) else state


def _block_state(unit: Any, state: Any, block_rules: Rules) -> UnitState:
    state = commitment_state(unit, state)
    return state._replace(
        statuses=tuple(_as_hot(status, unit.rules, block_rules) for status in state.statuses)
    )


def _as_hot(status: Status, rules: Rules, block_rules: Rules) -> Status:
    """A start under way becomes the part of a hot start that ends at the same time."""
    if status.phase != STARTING:
        return status._replace(start_type=min(status.start_type, 0))
    left = len(rules.start_types[status.start_type].profile_mw) - status.elapsed
    done = len(block_rules.start_types[0].profile_mw) - left
    return Status(STARTING, done, 0) if done > 0 else Status(OFFLINE, LONG)
