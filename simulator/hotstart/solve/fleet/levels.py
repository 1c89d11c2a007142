"""The exact optimum of a few units that share a load with one store.

A label is one history of commitments. Its least cost is a convex function of the store's level. In each joint
state only the labels' lower envelope can matter, and only where the relaxation's prices leave it a chance.
"""

from typing import Any, NamedTuple

import numpy as np

from hotstart.solve.fleet.automaton import Automaton
from hotstart.solve.fleet.joint import Joint
from hotstart.solve.fleet.kernel import inner, kernel, leaf
from hotstart.solve.fleet.paths import Fleet
from hotstart.solve.fleet.pieces import FROM, INTERCEPT, SLOPE, SOURCE, TO, append, lower_envelope, step_on
from hotstart.solve.fleet.stages import Stages, candidate_prices, value_at

#: The most pieces in one step, and in one joint state, before the programme gives up.
_MAX_PIECES, _MAX_ENVELOPE = 60_000, 2_000


class Tank(NamedTuple):
    """A store that loses nothing on the way in or out. Arrays are by step."""

    initial_mwh: float
    kept: float
    step_h: float
    lowest_mwh: Any
    highest_mwh: Any
    max_charge_mw: Any
    max_discharge_mw: Any
    level_cost: Any
    charge_cost: Any
    discharge_cost: Any


class Prospect(NamedTuple):
    """After a step, the rest of the window costs at least rest + by_level * level + by_state of each copy."""

    rest: Any
    by_level: Any
    by_state: Any


@leaf
def _cost_of_change(lines: Any, prices: Any, tank: Tank, t: int, change: Any) -> int:
    """The step's cost by change of level: the highest of  lines[k] + prices[k] * net charge,  plus the store's."""
    count, mw = 0, -tank.max_discharge_mw[t]
    while mw < tank.max_charge_mw[t]:
        top = 0
        for k in range(len(lines)):
            if lines[k] - lines[top] + (prices[k] - prices[top]) * (mw + 1e-9) > 0:
                top = k
        end = 0.0 if mw < 0 else tank.max_charge_mw[t]
        for k in range(len(lines)):
            if prices[k] > prices[top]:
                end = min(end, max((lines[top] - lines[k]) / (prices[k] - prices[top]), mw + 1e-9))
        slope = prices[top] + (-tank.discharge_cost[t] if mw < 0 else tank.charge_cost[t])
        count = append(
            change, count, mw * tank.step_h, end * tank.step_h, lines[top], slope / tank.step_h, 0.0
        )
        mw = end
    return count


@inner
def _lines(
    automaton: Automaton, fleet: Fleet, states: Any, prices: Any, bases: Any, margins: Any, t: int
) -> Any:
    """The step's cost in a joint state at each candidate price, with the store idle."""
    lines = bases.copy()
    for state in states:
        group = automaton.unit_class[state]
        for k in range(len(lines)):
            if automaton.is_dispatchable[state]:
                lines[k] += fleet.on_cost[t, group] + margins[k, fleet.leader[group]]
            else:
                lines[k] += fleet.off_cost[t, group] - prices[k] * automaton.trajectory_mw[state]
    return lines


@leaf
def _move_cost(automaton: Automaton, action_cost: Any, states: Any, switches: Any) -> float:
    cost = 0.0
    for copy, state in enumerate(states):
        if switches[copy]:
            cost += action_cost[automaton.unit_class[state], automaton.action[state]]
    return cost


@kernel
def best_moves(
    automaton: Automaton,
    joint: Joint,
    stages: Stages,
    fleet: Fleet,
    tank: Tank,
    prospect: Prospect,
    initial: int,
    cutoff: float,
) -> tuple[Any, float]:
    """The move of each step and the least cost. That is infinite if none is below the cutoff, NaN on giving up."""
    steps, joints, moves = len(tank.level_cost), len(joint.states), len(joint.origin)
    pieces, following = np.empty((_MAX_PIECES, 5)), np.empty((_MAX_PIECES, 5))
    envelope, merged, grown = (
        np.empty((4 * _MAX_ENVELOPE, 5)),
        np.empty((4 * _MAX_ENVELOPE, 5)),
        np.empty((2 * _MAX_ENVELOPE, 5)),
    )
    change, limits, all_prices = (
        np.empty((2 * len(stages.owner) + 4, 5)),
        np.empty(6),
        np.empty(len(stages.owner)),
    )
    spans, path = np.zeros((joints, 2), np.int64), np.zeros(steps, np.int64)
    # A label is remembered as its parent's number times `moves`, plus its own last move.
    history, labels = np.empty(1 << 20, np.int64), 1
    pieces[0, FROM] = pieces[0, TO] = tank.initial_mwh
    pieces[0, INTERCEPT] = pieces[0, SLOPE] = pieces[0, SOURCE] = 0.0
    spans[initial, 1] = total = 1
    for t in range(steps):
        prices = all_prices[: candidate_prices(stages, t, all_prices)]
        bases, margins = np.empty(len(prices)), np.empty((len(prices), len(stages.on_cost)))
        for k in range(len(prices)):
            bases[k] = value_at(stages, t, prices[k], 0.0, margins[k])
        limits[0], limits[1], limits[3] = tank.lowest_mwh[t], tank.highest_mwh[t], tank.level_cost[t]
        limits[5], next_spans, total = -prospect.by_level[t], np.zeros((joints, 2), np.int64), 0
        for target in range(joints):
            size, changes = 0, -1
            for move in range(joint.first_move[target], joint.first_move[target + 1]):
                origin = joint.origin[move]
                first, last = spans[origin, 0], spans[origin, 1]
                if first < last and changes < 0:
                    lines = _lines(automaton, fleet, joint.states[target], prices, bases, margins, t)
                    changes = _cost_of_change(lines, prices, tank, t, change) if lines[0] < np.inf else 0
                    limits[4] = cutoff - prospect.rest[t]
                    for state in joint.states[target]:
                        limits[4] -= prospect.by_state[t, state]
                if first == last or changes == 0:
                    continue
                limits[2] = _move_cost(
                    automaton, fleet.action_cost[t], joint.states[origin], joint.switches[move]
                )
                while first < last and limits[2] < np.inf and limits[4] > -np.inf:
                    end = first + 1
                    while end < last and pieces[end, SOURCE] == pieces[first, SOURCE]:
                        end += 1
                    count = step_on(pieces, first, end, change, changes, tank.kept, limits, grown)
                    for piece in range(count):
                        grown[piece, SOURCE] = grown[piece, SOURCE] * moves + move
                    if count:
                        size, envelope, merged = (
                            lower_envelope(envelope, size, grown, count, merged),
                            merged,
                            envelope,
                        )
                    if (
                        size > _MAX_ENVELOPE // 2
                        or total + size > _MAX_PIECES
                        or labels + size > len(history)
                    ):
                        return path, np.nan
                    first = end
            labels = _adopt(envelope, size, following, total, history, labels)
            next_spans[target, 0], next_spans[target, 1] = total, total + size
            total += size
        pieces, following, spans = following, pieces, next_spans
    return _trace_back(pieces, total, history, moves, path)


@leaf
def _adopt(envelope: Any, size: int, pieces: Any, first: int, history: Any, labels: int) -> int:
    """Copy an envelope to `pieces`, making each unbroken run from one source a label; return the labels so far."""
    for i in range(size):
        if (
            i == 0
            or envelope[i, SOURCE] != envelope[i - 1, SOURCE]
            or envelope[i, FROM] > envelope[i - 1, TO] + 1e-8
        ):
            history[labels] = envelope[i, SOURCE]
            labels += 1
        for column in range(SOURCE):
            pieces[first + i, column] = envelope[i, column]
        pieces[first + i, SOURCE] = labels - 1
    return labels


@inner
def _trace_back(pieces: Any, count: int, history: Any, moves: int, path: Any) -> tuple[Any, float]:
    least, label = np.inf, 0
    for i in range(count):
        cost = pieces[i, INTERCEPT] + pieces[i, SLOPE] * pieces[i, FROM if pieces[i, SLOPE] > 0 else TO]
        if cost < least:
            least, label = cost, int(pieces[i, SOURCE])
    for t in range(len(path) - 1 if count else -1, -1, -1):
        label, path[t] = history[label] // moves, history[label] % moves
    return path, least
