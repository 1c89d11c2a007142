"""Each payment, worked out again from the stored output, trades and starts."""

import numpy as np
import pandas as pd

from hotstart.audit.checks.limits import period_labels
from hotstart.audit.evidence import Audit, Values
from hotstart.case.section_types import PaymentSpec

COVERS = {"payments": "cost revenue per first period used units fuel"}

_TRADED = {"purchase_mwh": "bought_mw", "sale_mwh": "sold_mw", "peak_purchase_mw": "bought_mw"}
_HOURLY = {"online_h": "online"} | {f"{c}_mwh": f"{c}_mw" for c in ("power", "heat", "steam", "power_use")}


def check(audit: Audit) -> None:
    for name, keys in audit.spec.payments.items():
        account = f"{name}_cost" if keys.revenue is None else f"{name}_revenue"
        price = audit.series((keys.cost if keys.revenue is None else keys.revenue) or 0.0)
        amounts = _amounts(audit, keys)
        total = sum(amounts.values(), np.zeros(audit.steps))
        due: dict[str | None, Values]
        if keys.per == "peak_purchase_mw":
            due = {None: _peak_charge(audit, keys, total, price)}
        else:
            share = _share_paid(audit, keys, total)
            due = {member: price * share * amount for member, amount in amounts.items()}
        for member, money in due.items():
            entry = audit.data.sections["payments"][name] if member is None else audit.unit(member)
            audit.equal("payment", f"{name} of {member}" if member else name, entry.get(account, 0.0), money)
        audit.equal("payment", name, audit.data.summary.get(account, 0.0), sum(map(np.sum, due.values())))
        if keys.first is not None or keys.per == "peak_purchase_mw":
            _check_table(audit, name, keys, total)


def _amounts(audit: Audit, keys: PaymentSpec) -> dict[str | None, Values]:
    """By step, for each copy of a unit; None stands for the site."""
    if keys.per in _TRADED:
        traded_mw = audit.data.sections["markets"]["spot"][_TRADED[keys.per]]
        return {None: traded_mw * (audit.step_h if keys.per.endswith("_mwh") else 1.0)}
    chosen = [audit.spec.units[name] for name in keys.units or audit.spec.units]
    names = [
        name if unit.count == 1 else f"{name}.{copy + 1}"
        for name, unit in zip(keys.units or audit.spec.units, chosen, strict=True)
        for copy in range(unit.count)
        if keys.fuel in (None, dict(unit).get("fuel"))
    ]
    members = {name: audit.unit(name) for name in names}
    if keys.per == "year":
        share = audit.step_h / 24 / (365 + audit.data.case.grid.index[: audit.steps].is_leap_year)
        is_shared = keys.units is not None or keys.fuel is not None
        return {name: share / len(members) for name in members} if is_shared else {None: share}
    column, factor = (_HOURLY[keys.per], audit.step_h) if keys.per in _HOURLY else (keys.per, 1.0)
    return {
        name: columns[column] * factor
        for name, columns in members.items()
        if column in columns and (column != "online" or "status" in columns)
    }


def _by_period(
    audit: Audit, keys: PaymentSpec, values: Values
) -> tuple["pd.api.typing.SeriesGroupBy", Values]:
    """With what each step's period held before the run."""
    labels = period_labels(audit, keys.period)[: audit.steps]
    return pd.Series(values).groupby(labels), keys.used * (labels == labels[0])


def _share_paid(audit: Audit, keys: PaymentSpec, total: Values) -> Values:
    if keys.first is None:
        return np.ones(audit.steps)
    periods, used = _by_period(audit, keys, total)
    left = np.maximum(keys.first - used - (periods.cumsum().to_numpy() - total), 0)
    return np.where(total > left, left / np.where(total > 0, total, 1.0), 1.0)


def _peak_charge(audit: Audit, keys: PaymentSpec, bought_mw: Values, price: Values) -> Values:
    periods, used_mw = _by_period(audit, keys, bought_mw)
    opening_price = _by_period(audit, keys, price)[0].transform("first").to_numpy()
    owed = opening_price * np.maximum(periods.cummax().to_numpy(), used_mw)
    return owed - _by_period(audit, keys, owed)[0].shift(fill_value=0.0).to_numpy()


def _check_table(audit: Audit, name: str, keys: PaymentSpec, total: Values) -> None:
    table, (periods, used) = audit.data.tables["payments"], _by_period(audit, keys, total)
    if keys.first is not None:
        so_far = audit.data.sections["payments"][name][f"{keys.per}_so_far"]
        audit.equal("payment", f"{name} so far", so_far, periods.cumsum().to_numpy() + used)
    stored = table["amount"][table["payment"] == name]
    amounts = (periods.max() if keys.per == "peak_purchase_mw" else periods.sum()).to_numpy()
    if len(stored) == len(amounts):
        audit.equal("payment", f"{name} by period", stored, amounts)
    else:
        audit.fail("payment", name, f"has {len(amounts)} periods, but {len(stored)} are stored")
