"""Every joint state of a few units, and every move between two of them."""

import math
from itertools import combinations_with_replacement, product
from typing import Any, NamedTuple

import numpy as np

from hotstart.solve.fleet.automaton import Automaton


class Joint(NamedTuple):
    #: By (joint state, copy): the copies' states, in rising order.
    states: Any
    #: The moves into joint state s are those from `first_move[s]` up to `first_move[s + 1]`.
    first_move: Any
    origin: Any
    #: By (move, copy of the origin): whether it switches.
    switches: Any


def count_joint_states(automaton: Automaton, class_sizes: Any) -> int:
    states = np.bincount(automaton.unit_class).tolist()
    return math.prod(
        math.comb(n + size - 1, size) for n, size in zip(states, class_sizes.tolist(), strict=True)
    )


def join_states(automaton: Automaton, class_sizes: Any) -> tuple[Joint, dict[tuple[int, ...], int]]:
    """The joint automaton, and the number of each joint state."""
    by_class = [
        combinations_with_replacement(np.flatnonzero(automaton.unit_class == group).tolist(), size)
        for group, size in enumerate(class_sizes.tolist())
    ]
    states = [sum(parts, ()) for parts in product(*by_class)]
    number = {joint: index for index, joint in enumerate(states)}
    successors = list(zip(automaton.stay.tolist(), automaton.switch.tolist(), strict=True))
    moves = {}
    for origin, joint in enumerate(states):
        for switches in product(*((0,) if successors[state][1] < 0 else (0, 1) for state in joint)):
            target = number[
                tuple(sorted(successors[s][switch] for s, switch in zip(joint, switches, strict=True)))
            ]
            # Twins that swap roles make the same move.
            moves[target, origin, tuple(sorted(zip(joint, switches, strict=True)))] = switches
    order = sorted(moves)
    first_move = np.searchsorted([target for target, _, _ in order], np.arange(len(states) + 1))
    origins, switching = (
        np.array([origin for _, origin, _ in order]),
        np.array([moves[m] for m in order], np.bool_),
    )
    return Joint(np.array(states, np.int32), first_move, origins, switching), number
