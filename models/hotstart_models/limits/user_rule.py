"""A user's own constraint or cost over the units' flows."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pyomo.environ as pyo
from numpy.typing import ArrayLike

from hotstart_models.core.component import Charge, Component, Records, Report
from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.spec import Spec
from hotstart_models.core.window import Flows, Terms, Window
from hotstart_models.units.base import Unit


class UnknownFlowError(LookupError):
    """A rule asked for a unit or a flow that the case lacks."""


class RuleWindow:
    """The window that a rule constrains. It is built once, so whatever varies must come from `series` or `carried`.

    Index a variable or a constraint that belongs to a step by `steps`, last. A product may hold at most one term
    of `series` or `carried`, and every constraint needs a decision variable.
    """

    def __init__(self, window: Window, key: str, units: Sequence[Unit], setting: Setting) -> None:
        self._window, self._key, self._units = window, key, units
        self.steps, self.step_h = window.steps, setting.step_h

    def flow(self, name: str, units: Iterable[str] | None = None) -> Terms:
        """A flow such as `power_mw`, `fuel_mwh`, `online` or `starts`, by step, summed over these units or all."""
        known = [unit.name for unit in self._units]
        names = known if units is None else [units] if isinstance(units, str) else list(units)
        if unknown := [unit for unit in names if unit not in known]:
            raise UnknownFlowError(f"there is no unit named {unknown[0]!r}")
        flows = [self._window.flows[unit.key] for unit in self._units if unit.name in names]
        if not (found := [own[key] for own in flows for key in (name, f"_{name}") if key in own]):
            offered = sorted({flow for own in flows for flow in own if not flow.startswith("_")})
            raise UnknownFlowError(f"its units have no flow named {name!r}; they have {', '.join(offered)}")
        return [sum(terms[t] for terms in found) for t in self.steps]

    def series(self, value: float | str) -> Terms:
        """A number, or what the planner expects of a named series, by step."""
        return self._window.varying(value)

    def carried(self, size: int, numbers: Callable[[Any], ArrayLike] = lambda state: state) -> Terms:
        """`size` numbers from the rule's state as the window opens; by default the state itself."""
        return self._window.parameters(size, lambda now: numbers(now.parts[self._key])) if size else []


class Rule(Spec):
    """Derive from it to add a constraint or a cost. Its fields are its keys under `rules` in a case."""

    kind: str

    @abstractmethod
    def build(self, window: RuleWindow, block: pyo.Block) -> Flows | None:
        """Add Pyomo variables and constraints to `block`. Return any flows to price, record or carry."""

    def charges(self, setting: Setting) -> Sequence[Charge]:
        """The prices of the flows that `build` returns."""
        return ()

    def initial_state(self, setting: Setting) -> Any:
        """What the rule remembers before the run: numbers in a tuple or a NamedTuple. None if nothing."""
        return None

    def next_state(self, state: Any, flows: Mapping[str, float]) -> Any:
        """The state after a step in which the flows of `build` had these values."""
        return state


class RuleComponent(Component):
    def __init__(self, name: str, rule: Rule, units: Sequence[Unit], setting: Setting) -> None:
        super().__init__(f"rules/{name}", setting)
        self.name, self._rule, self._units = name, rule, units

    def build(self, window: Window, block: pyo.Block) -> Flows:
        try:
            flows = self._rule.build(RuleWindow(window, self.key, self._units, self.setting), block)
        except UnknownFlowError as error:
            raise UnknownFlowError(f"rules.{self.name}: {error}") from None
        return {name: [terms[t] for t in window.steps] for name, terms in (flows or {}).items()}

    def charges(self) -> Sequence[Charge]:
        return self._rule.charges(self.setting)

    def initial_state(self) -> Any:
        return self._rule.initial_state(self.setting)

    def execute(self, state: Any, plan: Mapping[str, Array], t: int) -> Any:
        return self._rule.next_state(state, {name: float(values[t]) for name, values in plan.items()})

    def report(self, records: Records) -> Report:
        columns = self.reported_flows(records)
        return Report({"rules": {self.name: columns}}) if columns else Report()
