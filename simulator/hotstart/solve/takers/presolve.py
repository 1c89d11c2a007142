"""Splits a step's MILP, for given commitment terms, into one small linear programme for each choice of integers.

The record is the number of programmes, and for each: its numbers of rows and of free variables, the value of every
fixed column, then for each free variable and each row its number and two bounds, and last the dense matrix.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.kernel import int64, leaf
from hotstart.solve.takers.layout import CONTINUOUS, LAST_RESORT, StepModel
from hotstart.solve.takers.memo import FULL, TOO_HARD
from hotstart_models.core.setting import Array

_MAX_PROGRAMMES, _FEASIBLE, _FIXED = 500, 1e-6, 1e-9


class Numbers(NamedTuple):
    """A window's problem, with the priced rows moved into the costs."""

    cost: Array
    lower: Array
    upper: Array
    row_lower: Array
    row_upper: Array
    data: Array
    #: By column: its coefficient in the sum against which its step's cost is traced.
    axis: Array


@leaf
def _tighten(step: StepModel, numbers: Numbers, t: int, lower: Array, upper: Array, is_open: Array) -> bool:
    """Close each row that cannot bind, is only a bound, or fixes all its variables. False if one cannot hold."""
    has_changed = True
    while has_changed:
        has_changed = False
        for r in range(step.balances, step.rows.shape[1]):
            if not is_open[r]:
                continue
            low, high = numbers.row_lower[step.rows[t, r]], numbers.row_upper[step.rows[t, r]]
            least, most, free, last = 0.0, 0.0, 0, 0
            for e in range(step.first_entry[r], step.first_entry[r + 1]):
                j, a = step.variable[e], numbers.data[step.places[t, e]] if step.places[t, e] >= 0 else 0.0
                if a != 0 and lower[j] == upper[j]:
                    low, high = low - a * lower[j], high - a * lower[j]
                elif a != 0:
                    least, most = (
                        least + min(a * lower[j], a * upper[j]),
                        most + max(a * lower[j], a * upper[j]),
                    )
                    free, last = free + 1, e
            if least > high + _FEASIBLE or most < low - _FEASIBLE:
                return False
            is_at_least, is_at_most = least >= high - _FIXED, most <= low + _FIXED
            if not free or (least >= low and most <= high):
                is_open[r] = False
            elif is_at_least or is_at_most:
                is_open[r], has_changed = False, True
                for e in range(step.first_entry[r], step.first_entry[r + 1]):
                    j, a = (
                        step.variable[e],
                        numbers.data[step.places[t, e]] if step.places[t, e] >= 0 else 0.0,
                    )
                    if a != 0:
                        lower[j] = upper[j] = lower[j] if (a > 0) == is_at_least else upper[j]
            elif free == 1:
                is_open[r], has_changed = False, True
                j, a = step.variable[last], numbers.data[step.places[t, last]]
                low, high = min(low / a, high / a), max(low / a, high / a)
                if j < len(step.kind) and step.kind[j] != CONTINUOUS:
                    low, high = np.ceil(low - _FEASIBLE), np.floor(high + _FEASIBLE)
                lower[j], upper[j] = max(lower[j], low), min(upper[j], high)
                if lower[j] > upper[j] + _FEASIBLE:
                    return False
                upper[j] = upper[j] if upper[j] > lower[j] + _FIXED else lower[j]
    return True


@leaf
def _write(step: StepModel, numbers: Numbers, t: int, node: Array, out: Array, at: int) -> int:
    lower, upper, is_open, columns = node[0], node[1], node[2], len(step.kind)
    variables, rows, free, end = node.shape[1] - step.rows.shape[1], 0, 0, at + 2 + columns
    if end + (3 + variables) * (3 + step.rows.shape[1]) > len(out):
        return FULL
    for j in range(variables):
        if j < columns:
            out[at + 2 + j] = lower[j] if lower[j] == upper[j] else 0.0
        if lower[j] != upper[j]:
            out[end], out[end + 1], out[end + 2], node[3, j] = j, lower[j], upper[j], free
            free, end = free + 1, end + 3
    for r in range(step.rows.shape[1]):
        rows += is_open[r] != 0
    out[at], out[at + 1], matrix = rows, free, end + 3 * rows
    for r in range(step.rows.shape[1]):
        if is_open[r]:
            fixed = 0.0
            for k in range(free):
                out[matrix + k] = 0.0
            for e in range(step.first_entry[r], step.first_entry[r + 1]):
                j, a = step.variable[e], numbers.data[step.places[t, e]] if step.places[t, e] >= 0 else 0.0
                if lower[j] == upper[j]:
                    fixed += a * lower[j]
                else:
                    out[matrix + int(node[3, j])] = a
            row = step.rows[t, r]
            out[end], out[end + 1], out[end + 2] = (
                r,
                numbers.row_lower[row] - fixed,
                numbers.row_upper[row] - fixed,
            )
            end, matrix = end + 3, matrix + free
    return matrix


@leaf
def presolve(
    step: StepModel,
    numbers: Numbers,
    t: int,
    terms: Array,
    is_any: bool,
    stack: Array,
    out: Array,
    first: int,
) -> int:
    """Write the record from `first` on, and return its end. Last resorts are held at their lower bound.

    With `is_any` it is one relaxation instead: of all integers, and of the terms to anything from 0 up to theirs.
    `stack` is room for the nodes of the search, each with lower bounds, upper bounds, open rows and a spare row.
    """
    columns, node = len(step.kind), stack[0]
    for j in range(columns):
        lower, upper = numbers.lower[step.columns[t, j]], numbers.upper[step.columns[t, j]]
        if step.kind[j] != CONTINUOUS:
            lower, upper = np.ceil(lower - _FEASIBLE), np.floor(upper + _FEASIBLE)
        if lower > upper + _FEASIBLE:
            return TOO_HARD
        is_held = (step.kind[j] == LAST_RESORT and not is_any) or upper < lower + _FIXED
        node[0, j], node[1, j] = lower, lower if is_held else upper
    for k in range(node.shape[1] - step.rows.shape[1] - columns):
        node[0, columns + k], node[1, columns + k] = 0.0 if is_any else terms[k], terms[k]
    for r in range(step.rows.shape[1]):
        node[2, r] = step.rows[t, r] >= 0
    depth, count, end = int64(0), 0, first + 1
    for _ in range(20 * _MAX_PROGRAMMES):
        node, branch = stack[depth], -1
        if _tighten(step, numbers, t, node[0], node[1], node[2]):
            for j in range(0 if is_any else columns):
                if branch < 0 and step.kind[j] != CONTINUOUS and node[0, j] < node[1, j]:
                    branch = j
            if branch < 0:
                count, end = count + 1, _write(step, numbers, t, node, out, end)
        if end < 0 or count > _MAX_PROGRAMMES:
            break
        if branch >= 0:
            for part in range(3):
                for j in range(node.shape[1]):
                    stack[depth + 1, part, j] = node[part, j]
            stack[depth + 1, 1, branch] = node[0, branch]
            node[0, branch] += 1
        depth += 1 if branch >= 0 else -1
        if depth < 0:
            if end > len(out):
                return FULL
            out[first] = count
            return end
    return FULL if end < 0 else TOO_HARD
