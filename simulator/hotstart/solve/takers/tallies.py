"""Finds the running accounts of limits, and works out their columns from a plan's amounts.

A *tally* is a chain of equations: carried[t] - carried[t-1] + columns of its own = what the units add in step t.
One more equation may split `carried` into further columns of its own, as guidance does.
"""

from typing import NamedTuple

import numpy as np

from hotstart.solve.compiled import Indices
from hotstart.solve.kernel import bare_kernel, leaf
from hotstart.solve.takers.families import Families, Ints, Term
from hotstart.solve.takers.pricing import NO_COST
from hotstart.solve.takers.structure import Structure
from hotstart_models.core.setting import Array

#: Less than this is left to the tolerance of the rows, rather than booked at the price of a slack.
_ROUNDING = 1e-7


class Tallies(NamedTuple):
    #: By (tally, step, 0 or 1): the row of the chain, and the one that splits `carried` or -1.
    rows: Ints
    #: By (tally, step, column): `carried`, and then the columns of its own, padded with -1.
    columns: Ints
    #: By (tally, row, column).
    coefficients: Array
    #: By tally: about the most that a step adds.
    step_amounts: Array


class TallyProblem(NamedTuple):
    """A window's problem, as the tallies need it."""

    cost: Array
    lower: Array
    upper: Array
    sides: Array
    starts: Indices
    indices: Indices
    data: Array
    #: By column.
    step: Indices


def _constant(families: Families, rows: int, term: Term) -> float:
    """A term's coefficient if it is always the same, and else 0."""
    values = families.coefficients(families.places[rows][term][term.lag :])
    return float(values[0]) if families.is_steady(rows, term) and (values == values[0]).all() else 0.0


def _as_tally(families: Families, rows: int, rows_of: dict[int, set[int]]) -> dict[int, dict[int, float]]:
    """For the chain and any row that splits it: the coefficient of each own family, `carried` first."""
    model, chained = families.model, [term.family for term in families.dispatch_terms(rows) if term.lag]
    if len(chained) != 1 or not {Term(chained[0], 0), Term(chained[0], 1)} <= families.places[rows].keys():
        return {}
    (carried,), found = chained, {}
    for own_rows in [rows, *(rows_of[carried] - {rows})]:
        terms, members = families.places[own_rows], families.rows[own_rows]
        own = [carried, *(f for f, lag in terms if not lag and rows_of[f] == {own_rows} and f != carried)]
        own = [family for family in own if family not in families.integers and Term(family, 0) in terms]
        found[own_rows] = {family: _constant(families, own_rows, Term(family, 0)) for family in own}
        is_equation = members.min() >= 0 and (model.row_lower == model.row_upper)[members].all()
        is_whole = len(own) > 1 and own[0] == carried and (own_rows == rows or len(own) == len(terms))
        if not (
            is_equation and is_whole and all(found[own_rows].values()) and families.is_regular[own].all()
        ):
            return {}
    is_chain = found[rows][carried] == -_constant(families, rows, Term(carried, 1))
    # Some column must take whatever the units add, so that the account always closes.
    is_open = any(np.isinf(model.upper[families.columns[f]]).all() for f in list(found[rows])[1:])
    has_units = any(term.family in families.block_of for term in families.places[rows])
    return found if is_chain and is_open and has_units and len(found) <= 2 else {}


def find_tallies(structure: Structure) -> Tallies | None:
    families, model = structure.families, structure.families.model
    rows_of: dict[int, set[int]] = {}
    for rows, terms in families.places.items():
        for term in terms:
            rows_of.setdefault(term.family, set()).add(rows)
    loose = sorted(set(model.rows.family[structure.loose_rows].tolist()) & families.places.keys())
    found = [tally for rows in loose if (tally := _as_tally(families, rows, rows_of))]
    if not found:
        return None
    owns = [list(dict.fromkeys(family for row in tally.values() for family in row)) for tally in found]
    count, width = len(found), max(map(len, owns))
    tallies = Tallies(
        np.full((count, model.length, 2), -1),
        np.full((count, model.length, width), -1),
        np.zeros((count, 2, width)),
        np.zeros(count),
    )
    for q, (tally, own) in enumerate(zip(found, owns, strict=True)):
        tallies.rows[q, :, : len(tally)] = families.rows[list(tally)].T
        tallies.columns[q, :, : len(own)] = families.columns[own].T
        tallies.coefficients[q, : len(tally), : len(own)] = [
            [row.get(f, 0.0) for f in own] for row in tally.values()
        ]
        chain = families.places[next(iter(tally))]
        switches = [places for term, places in chain.items() if term.family in families.block_of]
        tallies.step_amounts[q] = (
            max(np.abs(families.coefficients(places)).max() for places in switches) or 1.0
        )
    return tallies


@leaf
def activity(window: TallyProblem, row: int, x: Array) -> float:
    total = 0.0
    for place in range(window.starts[row], window.starts[row + 1]):
        total += window.data[place] * x[window.indices[place]]
    return total


@leaf
def _absorb(window: TallyProblem, columns: Ints, coefficients: Array, missing: float, x: Array) -> None:
    """Move the columns of one row, the cheapest first, until they make up what it is missing."""
    for _ in range(len(columns)):
        best, least = -1, np.inf
        for k in range(len(columns)):
            j, way = columns[k], coefficients[k] * missing
            has_room = way != 0 and (x[j] < window.upper[j] if way > 0 else x[j] > window.lower[j])
            if has_room and abs(missing) > _ROUNDING and window.cost[j] / way < least:
                best, least = k, window.cost[j] / way
        if best < 0:
            return
        j = columns[best]
        moved = min(max(x[j] + missing / coefficients[best], window.lower[j]), window.upper[j])
        missing, x[j] = missing - coefficients[best] * (moved - x[j]), moved


@bare_kernel
def close_accounts(tallies: Tallies, window: TallyProblem, steps: int, x: Array) -> None:
    """Carry on as much as each account can, and book the rest."""
    for q in range(len(tallies.rows)):
        for t in range(steps):
            columns, coefficients = tallies.columns[q, t], tallies.coefficients[q]
            for j in columns:
                if j >= 0:
                    x[j] = min(max(0.0, window.lower[j]), window.upper[j])
            for r in range(2 if tallies.rows[q, t, 1] >= 0 else 1):
                row = tallies.rows[q, t, r]
                missing = window.sides[row] - activity(window, row, x)
                if not r:
                    j = columns[0]
                    moved = min(max(x[j] + missing / coefficients[0, 0], window.lower[j]), window.upper[j])
                    missing, x[j] = missing - coefficients[0, 0] * (moved - x[j]), moved
                _absorb(window, columns[1:], coefficients[r, 1:], missing, x)


@bare_kernel
def set_duals(tallies: Tallies, window: TallyProblem, period_of: Ints, prices: Array, duals: Array) -> None:
    """Each chain's row gets its period's price, and each row that splits it the dual that gives the best bound."""
    steps = period_of.shape[1]
    for q in range(len(period_of)):
        for t in range(steps):
            price, split, columns = prices[period_of[q, t]], tallies.rows[q, t, 1], tallies.columns[q, t]
            duals[tallies.rows[q, t, 0]], factors, best = price, tallies.coefficients[q, 1], -np.inf
            change = price - prices[period_of[q, t + 1]] if t + 1 < steps else price
            of_carried = window.cost[columns[0]] - change * tallies.coefficients[q, 0, 0]
            # At the best dual, some column has no reduced cost.
            tried = np.nan
            for free in range(len(columns) if split >= 0 else 0):
                dual = (window.cost[columns[free]] if free else of_carried) / factors[free]
                if not factors[free] or dual == tried:
                    continue
                bound, tried = dual * window.sides[split], dual
                for k in range(len(columns)):
                    reduced = (window.cost[columns[k]] if k else of_carried) - dual * factors[k]
                    if factors[k] and abs(reduced) > NO_COST:
                        bound += reduced * (
                            window.lower[columns[k]] if reduced > 0 else window.upper[columns[k]]
                        )
                if bound > best:
                    duals[split], best = dual, bound
