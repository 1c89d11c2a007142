"""The programme for a few units that share a load with one store."""

from typing import Any

import numpy as np

from hotstart.solve.attempt import Attempt
from hotstart.solve.fleet.joint import join_states
from hotstart.solve.fleet.levels import Prospect, Tank, best_moves
from hotstart.solve.fleet.paths import best_paths, follow, price_multipliers, state_costs
from hotstart.solve.fleet.programme import DynamicProgramme, Notes
from hotstart.solve.fleet.reduction import Reduced, Reduction


class WithStore(DynamicProgramme):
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
