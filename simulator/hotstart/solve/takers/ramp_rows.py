"""Finds the rows that tie a unit's output to that of the step before, and the headroom that shares them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from hotstart.solve.takers.families import Families, Term
from hotstart_models.core.setting import Array

#: What a row caps: level + headroom - last level, last level - level, or level + headroom.
RISE, FALL, CEILING = range(3)
#: A sum of one step's columns: for each family, its coefficient by step.
Form = Mapping[int, Array]


class RampRow(NamedTuple):
    rows: int
    kind: int
    #: The row times this has the form of its kind.
    factor: float
    level: Form
    #: Further terms, none of which can be negative.
    headroom: Form
    #: The family by which the row may be passed at a price, or -1.
    slack: int = -1


def multiple(form: Form, of: Form) -> float:
    """The number by which `of` must be multiplied to give `form`; 0 if there is none."""
    if not of or form.keys() != of.keys():
        return 0.0
    one, other = (np.concatenate([own[family] for family in of]) for own in (form, of))
    largest = np.abs(other).argmax()
    ratio = one[largest] / other[largest] if other[largest] else 0.0
    return float(ratio) if (np.abs(one - ratio * other) <= 1e-12 * np.abs(one)).all() else 0.0


def _forms(families: Families, rows: int) -> dict[int, dict[int, Array]]:
    """By lag, the dispatch terms of a one-sided row that every step has, written with an upper side."""
    sign, forms = families.upper_sign(rows) * (families.rows[rows] >= 0).all(), dict[int, dict[int, Array]]()
    for term in families.dispatch_terms(rows):
        if (values := sign * families.coefficients(families.places[rows][term])).any():
            forms.setdefault(term.lag, {})[term.family] = values
    return forms


def _is_never_negative(families: Families, rows: int, form: Form) -> bool:
    return all(
        families.is_steady(rows, Term(family, 0))
        and (values >= 0).all()
        and (families.model.lower[families.columns[family]] >= 0).all()
        for family, values in form.items()
    )


def as_ramp(families: Families, rows: int, known: Form | None) -> RampRow | None:
    """With `known`, it must be a ramp of that level."""
    forms = _forms(families, rows)
    if forms.keys() != {0, 1} or not forms[1].keys() <= forms[0].keys():
        return None
    now = {family: forms[0][family] for family in forms[1]}
    further = {family: values for family, values in forms[0].items() if family not in now}
    slacks = [family for family, values in further.items() if (values < 0).all()]
    of_slack = further.pop(slacks[0]) if slacks else None
    before, last = (
        {f: own[f][part] for f in now} for own, part in ((now, slice(-1)), (forms[1], slice(1, None)))
    )
    if abs(multiple(last, before) + 1) > 1e-12 or not _is_never_negative(families, rows, further):
        return None
    first = np.concatenate(list(now.values()))
    unit = first[first != 0][0] if of_slack is None else np.copysign(of_slack[0], first[first != 0][0])
    level = known or {family: values / unit for family, values in now.items()}
    if not (ratio := multiple(now, level)):
        return None
    headroom = {family: values / abs(ratio) for family, values in further.items()}
    is_steady = not slacks or families.is_steady(rows, Term(slacks[0], 0))
    if of_slack is not None and (
        not is_steady or headroom or not np.allclose(of_slack, -abs(ratio), rtol=1e-12, atol=0)
    ):
        return None
    kind, factor = RISE if ratio > 0 else FALL, families.upper_sign(rows) / abs(ratio)
    return RampRow(rows, kind, factor, level, headroom, *slacks)


class RampHeadroom(NamedTuple):
    """Columns and rows that meet the rest of a step only in rows on level + headroom."""

    #: The ramp that gives its form.
    rise: RampRow
    columns: list[int]
    rows: list[int]
    ceilings: list[RampRow]


def find_headroom(
    families: Families, ramps: Iterable[RampRow], step_rows: Mapping[int, int]
) -> RampHeadroom | None:
    """Without one, the ramps leave their further terms out, which relaxes them."""
    rises = [ramp for ramp in ramps if ramp.kind == RISE]
    if not rises or any(abs(multiple(ramp.headroom, rises[0].headroom) - 1) > 1e-12 for ramp in rises):
        return None
    level, form = rises[0].level, rises[0].headroom
    ceilings, others = [], {}
    for rows in step_rows:
        if (factor := multiple(_forms(families, rows).get(0, {}), {**level, **form})) > 0:
            ceilings.append(RampRow(rows, CEILING, families.upper_sign(rows) / factor, level, form))
        else:
            others[rows] = {term.family for term in families.dispatch_terms(rows)}
    columns, own = set(form), []
    while joined := [rows for rows, held in others.items() if held & columns]:
        own += joined
        columns.update(*(others.pop(rows) for rows in joined))
    is_apart = not columns & (level.keys() | families.integers)
    if not (is_apart and ceilings and _is_never_negative(families, rises[0].rows, level)):
        return None
    return RampHeadroom(rises[0], sorted(columns), sorted(own), ceilings)
