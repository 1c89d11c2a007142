"""Each plant as one block, as in the heuristic that González-Sierra and Wogrin describe."""

from hotstart_models.commitment.rules import LONG, OFFLINE, STARTING, Rules, Status
from hotstart_models.commitment.state import UnitState
from hotstart_models.core.component import Component
from hotstart_models.core.system import State, System
from hotstart_models.core.window import WindowInputs
from hotstart_models.units.base import Unit


class Blocks:
    """The system with each `ccgt` as a thermal unit whose every start is hot, and perhaps all others' too."""

    def __init__(self, system: System, every_start_hot: bool) -> None:
        originals = system.components[:-1]
        simplified = [_simplified(part, every_start_hot) for part in originals]
        pairs = zip(originals, simplified, strict=True)
        self._changed = [
            (a, b) for a, b in pairs if a is not b and isinstance(a, Unit) and isinstance(b, Unit)
        ]
        self.system = System(system.setting, simplified) if self._changed else system

    def window_inputs(self, now: WindowInputs) -> WindowInputs:
        """The same window, with the state of each block in place of its plant's."""
        state = State(now.step, now.parts)
        for unit, block in self._changed:
            state = state.with_part(unit.key, _block_state(unit, now.parts[unit.key], block))
        return now._replace(parts=state.parts)


def _simplified(part: Component, every_start_hot: bool) -> Component:
    if not isinstance(part, Unit):
        return part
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
