"""Every period of every limit holds, or the table `limits` says by how much it does not."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hotstart.audit.evidence import Audit, Values
from hotstart.case.section_types import LimitSpec

COVERS = {"limits": "quantity max min per units fuel name used"}
_CALENDAR = {"day": "D", "month": "M", "year": "Y"}


def check(audit: Audit) -> None:
    if not audit.spec.limits:
        return
    table = pd.DataFrame(audit.data.tables["limits"])
    for position, limit in enumerate(audit.spec.limits):
        name = limit.name or f"limit{position + 1}"
        _check_limit(audit, name, limit, table[table["limit"] == name])
    audit.equal(
        "totals", "summary.limits_missed", audit.data.summary["limits_missed"], (table["missed"] > 0).sum()
    )


def period_labels(audit: Audit, per: str | int) -> NDArray[np.int64]:
    """A label for each step of the whole case."""
    grid = audit.data.case.grid
    if isinstance(per, int):
        return np.arange(grid.steps) // audit.to_steps(per)
    if per == "run":
        return np.zeros(grid.steps, np.int64)
    return np.maximum.accumulate(grid.index.tz_localize(None).to_period(_CALENDAR[per]).asi8)


def _amounts(audit: Audit, limit: LimitSpec) -> Values:
    total, quantity = np.zeros(audit.steps), limit.quantity
    rate = "online" if quantity == "online_h" else quantity.removesuffix("h")
    for member in audit.members():
        columns, burns_it = member.columns, not limit.fuel or limit.fuel == member.key("fuel", "")
        # Only a unit that is started has hours online.
        has_it = quantity != "online_h" or "status" in columns
        if member.unit in (limit.units or [member.unit]) and burns_it and has_it:
            total += columns[quantity] if quantity in columns else columns.get(rate, 0.0) * audit.step_h
    return total


def _check_limit(audit: Audit, name: str, limit: LimitSpec, rows: pd.DataFrame) -> None:
    labels = period_labels(audit, limit.per)
    done, by_step = labels[: audit.steps], pd.Series(_amounts(audit, limit))
    amounts, used = by_step.groupby(done).sum(), limit.used
    so_far = by_step.groupby(done).cumsum().to_numpy() + used * (done == done[0])
    audit.equal("limit", name, audit.data.sections["limits"][name][f"{limit.quantity}_so_far"], so_far)
    counted = amounts.to_numpy() + used * (amounts.index == done[0])
    above = counted - (np.inf if limit.max is None else limit.max)
    is_closed = ~amounts.index.isin(labels[audit.steps :])
    below = np.where(is_closed, (-np.inf if limit.min is None else limit.min) - counted, 0.0)
    if len(rows) != len(amounts):
        audit.fail("limit", name, f"has {len(amounts)} periods, but {len(rows)} are stored")
        return
    audit.equal("limit", name, rows["amount"].to_numpy(), amounts.to_numpy())
    # Adding the amount gives the comparison the tolerance of a number of that size.
    audit.equal(
        "limit", name, rows["missed"].to_numpy() + counted, np.maximum(above, below).clip(0) + counted
    )
