"""The exact search over outputs. A *label* is one way to reach a node, with its cost as a convex function of level.

Labels are cut back to where no other is as cheap, so few survive. Levels need no grid, and ramps of any size,
capacities that change by the step and curves that are not convex are all exact.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import int64, leaf
from hotstart.solve.piecewise.convex import SAME_X, SLOPE, X, Y, add, convolve, lowest_corner, transform, trim
from hotstart.solve.takers.layout import RampModel
from hotstart.solve.takers.memo import TOO_HARD, Memo
from hotstart.solve.takers.presolve import Numbers
from hotstart.solve.takers.step_costs import HEADER, PIECES, REACH
from hotstart.solve.takers.trellis import (
    HEADROOM,
    LEAST_COST,
    MODE,
    NO_PATH,
    OUTPUT,
    STEP,
    SWITCH_COST,
    TOO_LARGE,
    TOUCH,
    Trellis,
    limits_of,
)
from hotstart_models.core.setting import Array

FIRST, END, NEXT, PARENT, ARC, PIECE = range(6)
_MAX_LABELS, _MAX_CORNERS = 500_000, 1_500_000
#: No function has more corners than this.
_ROOM = 4_000


class Labels(NamedTuple):
    #: By label: the `FIRST` and `END` of its corners, the `NEXT` label of its node, and how it came about.
    links: Indices
    corners: Array
    #: By node, its first label or -1.
    heads: Indices
    #: Room for four functions.
    spare: Array

    @classmethod
    def empty(cls, nodes: int) -> "Labels":
        links, heads = np.empty((_MAX_LABELS, 6), np.int32), np.empty(nodes, np.int32)
        return cls(links, np.empty((_MAX_CORNERS, 4)), heads, np.zeros((4, _ROOM, 4)))


@leaf
def _survives(links: Indices, f: Array, label: int, rival: int) -> bool:
    if (
        f[links[label, FIRST], X] > f[links[rival, END] - 1, X] + SAME_X
        or f[links[label, END] - 1, X] < f[links[rival, FIRST], X] - SAME_X
    ):
        return True
    trim(f, links, label, rival)
    return links[label, FIRST] < links[label, END]


@leaf
def _insert(links: Indices, f: Array, head: int, label: int) -> int:
    """Add a label to a list, unless others are as cheap; return the list's head."""
    other = head
    while other >= 0:
        if not _survives(links, f, label, other):
            return head
        other = int64(links[other, NEXT])
    links[label, NEXT], last = head, label
    while links[last, NEXT] >= 0:
        other = int64(links[last, NEXT])
        if _survives(links, f, other, label):
            last = other
        else:
            links[last, NEXT] = links[other, NEXT]
    return label


@leaf
def _flat(low: float, high: float, y: float, out: Array) -> int:
    """A constant function between two ends, which may be the same."""
    out[0, X], out[1, X], out[0, Y], out[1, Y], out[0, SLOPE] = low, high, y, y, 0.0
    return 2 if high > low else 1


@leaf
def _moves(rise: float, fall: float, room: float, price: float, out: Array) -> int:
    """The cost of each change of level, where the ramps may be passed by `room` at a price."""
    if room <= 0:
        return _flat(-fall, rise, 0.0, out)
    last = 1 + _flat(-fall, rise, 0.0, out[1:])
    out[0, X], out[0, Y], out[0, SLOPE] = -fall - room, price * room, -price
    out[last, X], out[last, Y], out[last - 1, SLOPE] = rise + room, price * room, price
    return last + 1


@leaf
def _reach(
    f: Array, rise: float, fall: float, ceiling: float, g: Array, far: float, spare: Array, out: Array
) -> int:
    """The least cost of each next level together with that of the headroom, `g`.

    A last level above the cheapest is needed only to rise, and one below it only to fall. So the two separate.
    """
    flat, one, two, three = spare[0], spare[1], spare[2], spare[3]
    if rise + fall < g[0, X] - TOUCH:
        return 0
    best = lowest_corner(f)
    held = add(g, flat[: _flat(g[0, X], rise + fall, 0.0, flat)], one)
    held = transform(one[:held], -1.0, 0.0, 0.0, two)
    rising = convolve(f[best:], flat[: _flat(-far, rise, 0.0, flat)], one)
    rising = add(one[:rising], flat[: _flat(-2 * far, min(ceiling, far), 0.0, flat)], three)
    if not rising:
        return 0
    rising = convolve(three[:rising], two[:held], one)
    falling = convolve(f[: best + 1], flat[: _flat(-fall, 2 * far, -f[best, Y], flat)], two)
    _touch(one[:rising], two[:falling])
    return add(one[:rising], two[:falling], out)


@leaf
def _touch(f: Array, g: Array) -> None:
    """Stretch `f` to meet `g` if it just fails to."""
    if 0 < g[0, X] - f[-1, X] < TOUCH:
        f[-1, X] = g[0, X]
    elif 0 < f[0, X] - g[-1, X] < TOUCH:
        f[0, X] = g[-1, X]


@leaf
def search(
    trellis: Trellis,
    nodes: int,
    labels: Labels,
    memo: Memo,
    ramps: RampModel,
    numbers: Numbers,
    values: Array,
    most: float,
) -> tuple[int, float]:
    """The best last label of the paths that cost at most `most`, or a code; and the least cost that was left out."""
    _, first_arc, after, arcs, stages, figures, _ = trellis
    (links, f, heads, spare), records, count, used, left_out = labels, memo.records, int64(1), 1, np.inf
    for node in range(nodes):
        heads[node] = -1
    heads[0], links[0, FIRST], links[0, END], links[0, NEXT], f[0, X], f[0, Y] = 0, 0, 1, -1, 0.0, 0.0
    best, least = NO_PATH, np.inf
    for node in range(nodes):
        if heads[node] < 0:
            continue
        before, parent = np.inf, heads[node]
        while parent >= 0:
            for i in range(links[parent, FIRST], links[parent, END]):
                before = min(before, f[i, Y])
            parent = links[parent, NEXT]
        for arc in range(first_arc[node], first_arc[node + 1]):
            entered, stage = arcs[arc, 0], arcs[arc, 1]
            onward = figures[stage, LEAST_COST] + after[entered]
            if before + onward > most:
                left_out = min(left_out, before + onward)
                continue
            output, headroom, g = stages[stage, OUTPUT], stages[stage, HEADROOM], memo.corners[:0]
            rise, fall, ceiling = limits_of(
                ramps, numbers, int64(stages[stage, STEP]), values[stages[stage, MODE]]
            )
            size, reached, parent = records[output + REACH] + 1.0, int64(-1), heads[node]
            slack = ramps.slack[stages[stage, STEP]]
            room, price = (numbers.upper[slack], max(numbers.cost[slack], 0.0)) if slack >= 0 else (0.0, 0.0)
            if room > 0 and rise + fall < -TOUCH:
                return TOO_HARD, left_out
            if headroom:
                g = memo.corners[int(records[headroom + HEADER]) : int(records[headroom + HEADER + 1])]
                size += records[headroom + REACH]
            while parent >= 0 and rise + fall >= -TOUCH:
                last = f[links[parent, FIRST] : links[parent, END]]
                if count + 1 >= len(links) or used + _ROOM > len(f) or 4 * (len(last) + len(g)) > _ROOM:
                    return TOO_LARGE, left_out
                through = last[lowest_corner(last), Y] + onward
                if through > most:
                    left_out = min(left_out, through)
                else:
                    far = size + abs(last[0, X]) + abs(last[-1, X])
                    up, down, flat = min(rise, far), min(fall, far), spare[0]
                    if headroom:
                        end = used + _reach(last, up, down, ceiling, g, 3 * far, spare, f[used:])
                    else:
                        end = used + convolve(
                            last, flat[: _moves(up, down, min(room, 2 * far), price, flat)], f[used:]
                        )
                    links[count, FIRST], links[count, END], links[count, PARENT] = used, end, parent
                    reached = _insert(links, f, reached, count) if end > used else reached
                    if reached == count:
                        count, used = count + 1, end
                parent = links[parent, NEXT]
            while reached >= 0:
                within = f[links[reached, FIRST] : links[reached, END]]
                lowest = within[lowest_corner(within), Y] + figures[stage, SWITCH_COST] + after[entered]
                for piece in range(output + HEADER, output + HEADER + 3 * int(records[output + PIECES]), 3):
                    if count + 1 >= len(links) or used + _ROOM > len(f):
                        return TOO_LARGE, left_out
                    own = memo.corners[int(records[piece]) : int(records[piece + 1])]
                    through = lowest + own[lowest_corner(own), Y]
                    if through > most:
                        left_out = min(left_out, through)
                        continue
                    _touch(within, own)
                    end, through = used + add(within, own, f[used:]), np.inf
                    for i in range(used, end):
                        f[i, Y] += figures[stage, SWITCH_COST]
                        through = min(through, f[i, Y] + after[entered])
                    if through > most:
                        left_out = min(left_out, through)
                        continue
                    links[count, FIRST], links[count, END], links[count, PIECE] = used, end, piece
                    links[count, PARENT], links[count, ARC] = links[reached, PARENT], arc
                    if first_arc[entered] < first_arc[int64(entered) + 1]:
                        heads[entered] = _insert(links, f, int64(heads[entered]), count)
                    elif through < least - 1e-9:
                        best, least = count, through
                    if heads[entered] == count or best == count:
                        count, used = count + 1, end
                reached = int64(links[reached, NEXT])
    return best, left_out
