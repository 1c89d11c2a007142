"""The three dynamic programmes, as rungs of the ladder, and which of them a model's structure allows."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hotstart.solve.attempt import Attempt
from hotstart.solve.compiled import CompiledModel
from hotstart.solve.fleet.ascent import Dual, Tables, ascend, make_tables, merit_prices
from hotstart.solve.fleet.automaton import ClassStates
from hotstart.solve.fleet.beam import search
from hotstart.solve.fleet.joint import count_joint_states, join_states
from hotstart.solve.fleet.levels import Prospect, Tank, best_moves
from hotstart.solve.fleet.paths import best_paths, follow, price_multipliers, state_costs, switches_of
from hotstart.solve.fleet.reduction import Reduced, Reduction
from hotstart.solve.fleet.structure import Structure
from hotstart_models.setting import Array

#: What one window leaves for the next, as arrays.
Notes = Mapping[str, Any]

RUNG = "dynamic_programme"
_MAX_STATES_BY_STEPS, _MAX_STATES = 1_000_000, 30_000
_MAX_COPIES, _MAX_COUNT_VECTORS = 62, 2**22
_MAX_JOINT_STATES, _MAX_JOINT_COPIES = 4_000, 8


class Programme(ABC):
    #: Whether it needs the relaxation's duals.
    follows_relaxation = False

    def __init__(self, reduction: Reduction) -> None:
        self.reduction, self.automaton = reduction, reduction.automaton

    @abstractmethod
    def improve(self, attempt: Attempt, reduced: Reduced, notes: Notes) -> Notes:
        """Offer the attempt a better plan and a better bound, and return notes for the next window."""

    def run(self, attempt: Attempt, notes: Notes) -> Notes:
        if not self.reduction.describes(attempt.problem, attempt.now.active):
            return {}
        duals = attempt.relaxed_duals if self.follows_relaxation else None
        return self.improve(attempt, self.reduction.reduce(attempt.now, attempt.problem, duals), notes)

    def redispatch(self, attempt: Attempt, x: Array) -> None:
        """Offer the merit-order dispatch under commitments that an earlier plan has shown to obey their rules."""
        problem, reduction = attempt.problem, self.reduction
        if not self.follows_relaxation and reduction.describes(problem, attempt.now.active):
            x, duals = reduction.redispatched(problem, reduction.reduce(attempt.now, problem), x)
            if problem.is_satisfied_by(x, but_for=reduction.structure.commitment_rows):
                attempt.offer(x, duals, RUNG)
                attempt.raise_bound(problem.objective(x))

    def offer(self, attempt: Attempt, reduced: Reduced, paths: Any) -> None:
        if self.follows_relaxation:
            attempt.try_commitments(self.reduction.commitments(attempt.problem, reduced, paths)[0], RUNG)
            return
        x, duals = self.reduction.solution(attempt.problem, reduced, paths)
        if attempt.problem.is_satisfied_by(x):
            attempt.offer(x, duals, RUNG)
        else:
            attempt.try_commitments(x, RUNG)


class PriceTakers(Programme):
    """Unlimited markets leave each unit on its own, so its best path is exact."""

    def improve(self, attempt: Attempt, reduced: Reduced, notes: Notes) -> Notes:
        multipliers, rest = price_multipliers(reduced.stages, reduced.fleet, np.zeros(attempt.now.active))
        cost, paths, _ = best_paths(self.automaton, reduced.fleet, multipliers)
        if np.isfinite(bound := reduced.offset + rest.sum() + cost):
            attempt.raise_bound(bound)
            self.offer(attempt, reduced, paths)
        return {}


class SharedLoad(Programme):
    """Units that share a load: a dual bound, and a beam search that the same multipliers guide."""

    #: Rounds of ascent and beam width. The effort rises until the gap is proven.
    EFFORTS = ((12, 40), (60, 300), (300, 2_500), (600, 20_000))
    #: The last plan is kept but for this many steps at its end, which the new steps may change.
    OPEN_STEPS = 6

    def __init__(self, reduction: Reduction) -> None:
        super().__init__(reduction)
        self.follows_relaxation = not reduction.is_exact

    def improve(self, attempt: Attempt, reduced: Reduced, notes: Notes) -> Notes:
        stages, fleet = reduced.stages, reduced.fleet
        tables = make_tables(self.automaton, stages, fleet)
        shift = attempt.now.step - int(notes.get("step", 0))
        known = min(len(notes["switches"]) - shift, attempt.now.active) if notes and shift >= 0 else 0
        multipliers, prefix = self._first_multipliers(attempt, reduced, tables), None
        if known > 0:
            prefix = follow(
                self.automaton, fleet.initial, notes["switches"][shift:][: max(0, known - self.OPEN_STEPS)]
            )
            if not self.follows_relaxation:
                multipliers[:known] = notes["multipliers"][shift:][:known]
        best, least, lead = None, np.inf, 0.0
        for rounds, width in self._efforts(known / attempt.now.active):
            lead = lead or 1e-3 * self._size(reduced, multipliers)
            dual = ascend(
                self.automaton,
                stages,
                fleet,
                tables,
                multipliers,
                lead,
                attempt.enough() - reduced.offset,
                rounds,
            )
            if not np.isfinite(dual.bound):
                break
            multipliers = dual.multipliers
            paths, cost, bound = self._search(reduced, tables, dual, prefix, width, least)
            attempt.raise_bound(reduced.offset + bound)
            if paths is not None:
                best, least, prefix = paths, cost, None
                self.offer(attempt, reduced, paths)
            if attempt.is_done() or bound >= least - 1e-6 - attempt.allowed_excess():
                break
            lead = 0.5 * min(least - dual.bound, 10 * lead)
        if best is None:
            return {}
        switches = switches_of(self.automaton, fleet.initial, best)
        return {"step": np.array(attempt.now.step), "multipliers": multipliers, "switches": switches}

    def _efforts(self, known_share: float) -> Iterator[tuple[int, int]]:
        """A window that is mostly new starts further up, since little of the last one's work helps it."""
        first = 0 if known_share > 0.9 and not self.follows_relaxation else 1
        yield from self.EFFORTS[first:]

    def _first_multipliers(self, attempt: Attempt, reduced: Reduced, tables: Tables) -> Array:
        if self.follows_relaxation:
            prices = attempt.relaxed_duals[self.reduction.rows[: attempt.now.active]]
        else:
            prices = merit_prices(reduced.stages, reduced.fleet, tables)
        return price_multipliers(reduced.stages, reduced.fleet, prices)[0]

    @staticmethod
    def _size(reduced: Reduced, multipliers: Array) -> float:
        """Roughly what the window's load is worth, to size the first steps of the ascent."""
        typical_price = np.median(np.abs(multipliers[:, -1]))
        return max(float(typical_price * np.abs(reduced.stages.demand_mw).sum()), 1.0)

    def _search(
        self, reduced: Reduced, tables: Tables, dual: Dual, prefix: Any, width: int, least: float
    ) -> tuple[Any, float, float]:
        """Paths that cost less than `least` (or None), their cost, and a bound."""
        paths, cutoff, dropped = None, least - dual.bound, 0.0
        width = max(1, min(width, 30_000_000 // (len(tables.size) * len(reduced.fleet.initial))))
        nothing = np.zeros((0, len(reduced.fleet.initial)), np.int32)
        for begin in [nothing] if prefix is None or not len(prefix) else [prefix, nothing]:
            found, excess, dropped = search(
                self.automaton, reduced.fleet, tables, dual, begin, width, cutoff - 1e-7
            )
            if excess < cutoff:
                paths, cutoff = found, excess
        return paths, dual.bound + cutoff, dual.bound + max(0.0, min(dropped, cutoff))


class WithStore(Programme):
    """A few units that share a load with one store: exact, over joint states and functions of the level."""

    follows_relaxation = True

    def __init__(self, reduction: Reduction) -> None:
        super().__init__(reduction)
        self.joint, self._number = join_states(self.automaton, reduction.class_sizes)
        assert reduction.structure.store is not None
        self.store = reduction.structure.store
        self._sign = reduction.structure.matrix[self.store.rows[0], self.store.columns[0, 0]]

    def improve(self, attempt: Attempt, reduced: Reduced, notes: Notes) -> Notes:
        tank, fleet = self._tank(attempt, reduced), reduced.fleet
        if (
            min(
                tank.max_charge_mw.min(),
                tank.max_discharge_mw.min(),
                (tank.highest_mwh - tank.lowest_mwh).min(),
            )
            < 1e-6
        ):
            return {}
        prospect, initial = (
            self._prospect(attempt, reduced, tank),
            self._number[tuple(sorted(fleet.initial.tolist()))],
        )
        # A low cutoff is searched quickly, so it rises until a plan turns up or the one at hand is proven.
        relaxed, room = (
            attempt.bound,
            max(1.3 * float(notes.get("room", 0)), attempt.allowed_excess(), 1e-5 * attempt.scale()),
        )
        for _ in range(40):
            cutoff = min(relaxed + room, attempt.enough())
            moves, cost = best_moves(
                self.automaton,
                self.joint,
                reduced.stages,
                fleet,
                tank,
                prospect,
                initial,
                cutoff - reduced.offset,
            )
            if np.isnan(cost):
                break
            attempt.raise_bound(min(cutoff, reduced.offset + cost))
            if cost < np.inf:
                self.offer(attempt, reduced, follow(self.automaton, fleet.initial, self._switches(moves)))
            if cost < np.inf or attempt.is_done():
                break
            room *= 2
        return {"room": np.array(attempt.bound - relaxed)}

    def _switches(self, moves: Any) -> Any:
        switches = np.zeros((len(moves), len(self.automaton.stay)), np.int8)
        where = np.arange(len(moves))[:, None], self.joint.states[self.joint.origin[moves]]
        np.add.at(switches, where, self.joint.switches[moves])
        return switches

    def _tank(self, attempt: Attempt, reduced: Reduced) -> Tank:
        unit, problem, columns = self.store.unit, attempt.problem, self.store.columns[:, : attempt.now.active]
        level_mwh = float(attempt.now.parts[unit.key].level_mwh)
        return Tank(
            level_mwh,
            unit.kept,
            unit.gain_h,
            problem.lower[columns[0]],
            *problem.upper[columns],
            *reduced.cost[columns],
        )

    def _prospect(self, attempt: Attempt, reduced: Reduced, tank: Tank) -> Prospect:
        """The relaxation's prices of the load and of stored energy bound what the later steps cost."""
        steps, duals = attempt.now.active, attempt.relaxed_duals
        multipliers, each_step = price_multipliers(
            reduced.stages, reduced.fleet, duals[self.reduction.rows[:steps]]
        )
        price, stored = multipliers[:, -1], self._sign * duals[self.store.rows[:steps]]
        by_level = tank.kept * np.append(stored[1:], 0.0)
        holding = tank.level_cost - stored + by_level
        each_step += np.minimum(holding * tank.lowest_mwh, holding * tank.highest_mwh)
        each_step += np.minimum(tank.charge_cost + price + tank.step_h * stored, 0) * tank.max_charge_mw
        each_step += np.minimum(tank.discharge_cost - price - tank.step_h * stored, 0) * tank.max_discharge_mw
        own = state_costs(self.automaton, reduced.fleet, multipliers)
        by_state = best_paths(self.automaton, reduced.fleet, multipliers)[2] - np.where(np.isinf(own), 0, own)
        return Prospect(each_step.sum() - each_step.cumsum(), by_level, by_state)


def find_programme(model: CompiledModel) -> Programme | None:
    """The programme that this model's structure allows, if any."""
    structure = Structure(model)
    states = sum(ClassStates.count(unit.rules) for unit in structure.units)
    if not structure.applies or states > _MAX_STATES or states * model.length > _MAX_STATES_BY_STEPS:
        return None
    reduction = Reduction(structure)
    sizes = reduction.class_sizes
    if structure.store is not None:
        unit = structure.store.unit
        is_small = (
            sizes.sum() <= _MAX_JOINT_COPIES
            and count_joint_states(reduction.automaton, sizes) <= _MAX_JOINT_STATES
        )
        return WithStore(reduction) if is_small and unit.gain_h == unit.draw_h and unit.kept > 0 else None
    if not structure.is_coupled:
        return PriceTakers(reduction) if reduction.is_exact else None
    return (
        SharedLoad(reduction)
        if sizes.sum() <= _MAX_COPIES and np.prod(sizes + 1.0) <= _MAX_COUNT_VECTORS
        else None
    )
