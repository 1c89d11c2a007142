"""Convex piecewise-linear functions, as rows of corners in rising order. One corner is a function too.

An operation writes its result to `out`, and returns the number of corners.
"""

import numpy as np
from numpy.typing import NDArray

from hotstart.solve.kernel import leaf
from hotstart_models.core.setting import Array

#: The columns of a corner. SLOPE is that of the piece to its right; worked out from a very short piece it would be
#: noise. Only a step's cost has a MODE: the binaries' values on that piece.
X, Y, SLOPE, MODE = range(4)
#: Closer than this, two values of X are the same.
SAME_X = 1e-9


@leaf
def value_on(f: Array, piece: int, x: float) -> float:
    """The value at `x` on the piece that begins at this corner."""
    if piece + 1 >= len(f) or x <= f[piece, X]:
        return f[piece, Y]
    if x >= f[piece + 1, X]:
        return f[piece + 1, Y]
    # From the nearer corner, since a slack can make the other so large that it would swamp the digits.
    near = piece if x - f[piece, X] < f[piece + 1, X] - x else piece + 1
    return f[near, Y] + (x - f[near, X]) * f[piece, SLOPE]


@leaf
def slope_of(f: Array, piece: int) -> float:
    """Infinite outside the function."""
    if piece < 0 or piece + 1 >= len(f):
        return -np.inf if piece < 0 else np.inf
    return f[piece, SLOPE]


@leaf
def piece_at(f: Array, x: float) -> int:
    """The last corner at or before `x`, or -1."""
    piece = -1
    while piece + 1 < len(f) and f[piece + 1, X] <= x:
        piece += 1
    return piece


@leaf
def lowest_corner(f: Array) -> int:
    lowest = 0
    for i in range(len(f)):
        lowest = i if f[i, Y] < f[lowest, Y] else lowest
    return lowest


@leaf
def transform(f: Array, scale: float, shift: float, rise: float, out: Array) -> int:
    """Move each corner (x, y) to (scale * x + shift, y + rise)."""
    steepening = 1 / scale
    for k in range(len(f)):
        i = k if scale > 0 else len(f) - 1 - k
        out[k, X], out[k, Y] = scale * f[i, X] + shift, f[i, Y] + rise
        out[k, SLOPE] = steepening * f[i if scale > 0 else i - 1, SLOPE]
    return len(f)


@leaf
def convolve(f: Array, g: Array, out: Array) -> int:
    """The least f(a) + g(b) for each a + b: the pieces of both, in the order of their slopes."""
    i, j, count, last = 0, 0, 1, -np.inf
    out[0, X], out[0, Y] = f[0, X] + g[0, X], f[0, Y] + g[0, Y]
    of_f, of_g = slope_of(f, i), slope_of(g, j)
    for _ in range(len(f) + len(g) - 2):
        slope = min(of_f, of_g)
        if j + 1 == len(g) or (i + 1 < len(f) and of_f <= of_g):
            i += 1
            of_f = slope_of(f, i)
        else:
            j += 1
            of_g = slope_of(g, j)
        if f[i, X] + g[j, X] > out[count - 1, X]:
            if abs(slope - last) > 1e-11 * abs(slope):
                out[count - 1, SLOPE] = last = slope
                count += 1
            out[count - 1, X], out[count - 1, Y] = f[i, X] + g[j, X], f[i, Y] + g[j, Y]
    return count


@leaf
def add(f: Array, g: Array, out: Array) -> int:
    """The sum, where both are defined. Where they only touch, `g` says at which point."""
    x, end = max(f[0, X], g[0, X]), min(f[-1, X], g[-1, X])
    if x > end + SAME_X:
        return 0
    x, i, j, count = min(x, g[-1, X]), 0, 0, 0
    while True:
        while i + 1 < len(f) and f[i + 1, X] <= x:
            i += 1
        while j + 1 < len(g) and g[j + 1, X] <= x:
            j += 1
        out[count, X], out[count, Y] = x, value_on(f, i, x) + value_on(g, j, x)
        out[count, SLOPE] = f[i, SLOPE] + g[j, SLOPE]
        count += 1
        if x >= end:
            return count
        x = min(f[i + 1, X], g[j + 1, X])


@leaf
def conjugate(f: Array, scale: float, prices: Array, out: Array) -> None:
    """For each of the rising prices, the least of f(x) - price * scale * x."""
    i = 0
    for k in range(len(prices)):
        price = prices[k] * scale
        while i + 1 < len(f) and f[i, SLOPE] < price:
            i += 1
        out[k] = f[i, Y] - price * f[i, X]


@leaf
def _cut_end(f: Array, rival: Array, way: int) -> int:
    """Cut off the left (way 1) or right (way -1) end of `f` as far as the rival is no higher.

    Returns how many corners went; the one that is then outermost has been moved.
    """
    i, last = (0, len(f) - 1) if way > 0 else (len(f) - 1, 0)
    x, first, back = f[i, X], i, int(way < 0)
    if x < rival[0, X] - SAME_X or x > rival[-1, X] + SAME_X:
        return 0
    j, rival_last = (0, len(rival) - 1) if way > 0 else (len(rival) - 1, 0)
    while j != rival_last and way * rival[j + way, X] <= way * x:
        j += way
    y = f[i, Y]
    tie = 1e-9 + 1e-12 * abs(y)
    lead = y - (rival[j, Y] if j == rival_last else value_on(rival, j - back, x))
    if lead < -tie:
        return 0
    while i != last and j != rival_last:
        onward = way * min(way * f[i + way, X], way * rival[j + way, X])
        onward_y = value_on(f, i - back, onward)
        onward_lead = onward_y - value_on(rival, j - back, onward)
        if onward_lead < -1e-9 - 1e-12 * abs(onward_y):
            crossing = x + (onward - x) * max(lead, 0.0) / (max(lead, 0.0) - onward_lead)
            f[i, Y], f[i, X] = value_on(f, i - back, crossing), crossing
            return abs(i - first)
        x, y, lead = onward, onward_y, onward_lead
        i += way * (f[i + way, X] == x)
        j += way * (rival[j + way, X] == x)
    if abs(f[last, X] - x) <= SAME_X and f[last, Y] >= y - 1e-6:
        return len(f)
    f[i, X], f[i, Y] = x, y
    return abs(i - first)


@leaf
def trim(corners: Array, spans: NDArray[np.signedinteger], own: int, rival: int) -> bool:
    """Cut off the ends of a function that another undercuts or equals; say whether it lost any of its range.

    A row of `spans` begins with a function's first corner and the one after its last. What is left is convex.
    """
    other, width = corners[spans[rival, 0] : spans[rival, 1]], 0.0
    for side in range(2):
        f = corners[spans[own, 0] : spans[own, 1]]
        width = width if side else f[-1, X] - f[0, X]
        spans[own, side] += (1 - 2 * side) * _cut_end(f, other, 1 - 2 * side)
        if spans[own, 0] == spans[own, 1]:
            return True
    return corners[spans[own, 1] - 1, X] - corners[spans[own, 0], X] < width
