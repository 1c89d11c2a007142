"""Every period of every limit holds, or the table `limits` says by how much it does not."""

from typing import Any

import numpy as np
import pandas as pd

from hotstart.audit.evidence import Audit

COVERS = {"limits": "quantity max min per units fuel name"}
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


def _periods(audit: Audit, per: str | int) -> Any:
    """A label for each step of the whole case."""
    grid = audit.data.case.grid
    if isinstance(per, int):
        return np.arange(grid.steps) // audit.to_steps(per)
    if per == "run":
        return np.zeros(grid.steps)
    return np.maximum.accumulate(grid.index.tz_localize(None).to_period(_CALENDAR[per]).asi8)


def _amounts(audit: Audit, limit: Any) -> pd.Series:
    total = np.zeros(audit.steps)
    for name, spec in audit.spec.units.items():
        if name in (limit.units or [name]) and limit.fuel in (None, getattr(spec, "fuel", None)):
            columns = audit.data.sections["units"][name]
            total += columns.get(limit.quantity, columns.get(limit.quantity[:-1], 0.0) * audit.step_h)
    return pd.Series(total)


def _check_limit(audit: Audit, name: str, limit: Any, rows: pd.DataFrame) -> None:
    labels = _periods(audit, limit.per)
    periods = _amounts(audit, limit).groupby(labels[: audit.steps])
    so_far = audit.data.sections["limits"][name][f"{limit.quantity}_so_far"]
    audit.equal("limit", name, so_far, periods.cumsum().to_numpy())
    amounts = periods.sum()
    above = amounts - (np.inf if limit.max is None else limit.max)
    below = ((limit.min or -np.inf) - amounts).where(~amounts.index.isin(labels[audit.steps :]), 0.0)
    missed = np.maximum(np.maximum(above, below), 0).to_numpy()
    if len(rows) != len(amounts):
        audit.fail("limit", name, f"has {len(amounts)} periods, but {len(rows)} are stored")
        return
    audit.equal("limit", name, rows["amount"].to_numpy(), amounts.to_numpy())
    # Adding the amount gives the comparison the tolerance of a number of that size.
    audit.equal("limit", name, rows["missed"].to_numpy() + amounts.to_numpy(), missed + amounts.to_numpy())
