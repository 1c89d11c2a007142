"""All about a site that does not change from window to window."""

import math

import numpy as np

from hotstart.solve.bookkeeping import Bookkeeper
from hotstart.solve.compiled import CompiledModel
from hotstart.solve.method import Declined
from hotstart.solve.piecewise.simplex import Tableau
from hotstart.solve.site.automaton import COOLING, MINIMUM_TIMES, START_TYPES, UnitAutomaton, family_columns
from hotstart.solve.site.chains import find_chains, is_limit
from hotstart.solve.site.layout import SiteLayout
from hotstart.solve.site.pricing import Pricing
from hotstart.solve.site.states import MergedStates, SiteStates
from hotstart.solve.site.step_costs import StepCosts, Workspace

_MOST_RUNNING_SETS, _MOST_SETS_BY_STEPS, _MOST_SUCCESSORS = 512, 100_000, 5_000
#: Ever closer bounds: what they remember of each unit's past, and the most states that this may make.
_DETAILS = ((START_TYPES, 256), (COOLING, 700), (MINIMUM_TIMES, 700), (MINIMUM_TIMES, 3_000))
_MOST_STATES_BY_STEPS = 300_000


class SiteStructure:
    """It also keeps the steps' costs, which seldom change, and room to work in."""

    def __init__(self, model: CompiledModel) -> None:
        commitments = model.commitment_blocks
        if not commitments:
            raise Declined("no unit is started or stopped")
        _check_sets(math.prod(commitment.count + 1 for commitment in commitments), model)
        self.model, layout = model, SiteLayout(model)
        self.programmes, self.stepless = layout.programmes, layout.stepless
        self.automata = [UnitAutomaton(*each) for each in zip(commitments, layout.terms, strict=True)]
        _check_sets(math.prod(len(automaton.settings) for automaton in self.automata), model)
        self.joint_states = math.prod(len(automaton.setting_of) for automaton in self.automata)
        if self.joint_states > 2**40:
            raise Declined("the units have too many states together")
        self.states = SiteStates(self.automata)
        if self.states.true.most_successors() > _MOST_SUCCESSORS:
            raise Declined("the units can switch in too many ways at once")
        self.merged = self._merged()
        all_states = [self.states.true, *(merged.states for merged in self.merged)]
        self.successors = np.empty((max(states.most_successors() for states in all_states), 4))
        switches = np.vstack([family_columns(commitment) for commitment in commitments])
        #: The commitments' columns, by (family, step).
        self.switches = switches[switches[:, 0] >= 0]
        chains = list(find_chains(model, layout.links, self.switches))
        self.limits = [chain for chain in chains if is_limit(chain)]
        for limit in self.limits:
            layout.make_link(limit.rows[0])  # or its first step's excess would be charged twice
        self.links, self.pricing = layout.links, Pricing(model, layout, chains)
        self.bookkeepers = [Bookkeeper(commitment) for commitment in commitments]
        self.work = Workspace.empty(self.programmes)
        self.tableau = Tableau.empty(*self.work.matrix.shape)
        self.costs = StepCosts.empty(self.programmes, len(self.states.term_values))

    def _merged(self) -> list[MergedStates]:
        """From the coarsest to the finest."""
        found: list[MergedStates] = []
        for memory, most_states in _DETAILS:
            merged = self.states.merged(memory, min(most_states, _MOST_STATES_BY_STEPS // self.model.length))
            if not found or len(merged.running_set) > 1.5 * len(found[-1].running_set):
                found.append(merged)
        return found


def _check_sets(running_sets: int, model: CompiledModel) -> None:
    if running_sets > _MOST_RUNNING_SETS:
        raise Declined(f"the units can run in more than {_MOST_RUNNING_SETS} combinations")
    if max(running_sets, 8) * model.length > _MOST_SETS_BY_STEPS:
        raise Declined("the horizon is too long for so many units")
