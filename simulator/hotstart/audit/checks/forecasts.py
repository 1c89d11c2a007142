"""The forecasts that plans stood on, where the case alone fixes them, and the imbalance and its cost."""

from typing import Any

import numpy as np

from hotstart.audit.evidence import Audit


def check(audit: Audit) -> None:
    for name, spec in audit.spec.forecasts.items():
        if spec.kind != "perfect":
            _check_forecast(audit, name, spec)
    has_surprises = "planned_power_mw" in audit.data.system
    if audit.spec.market and not audit.spec.settlement and (has_surprises or audit.spec.imbalance):
        _check_imbalance(audit, audit.spec.market.price_per_mwh)


def _check_forecast(audit: Audit, name: str, spec: Any) -> None:
    case, steps, actual = audit.data.case, np.arange(audit.steps), audit.series(name)
    expected = audit.data.sections["forecasts"][name]["expected"]
    known = steps - steps % case.advance_steps + audit.to_steps(spec.known_ahead)
    audit.equal("forecast", name, expected, actual, steps < known)
    if spec.kind == "series":
        audit.equal("forecast", name, expected, audit.series(spec.series), steps >= known)
    elif spec.kind == "persistence":
        period = audit.to_steps(spec.period)
        source = steps - ((steps - known) // period + 1) * period
        index = case.grid.index[: audit.steps]
        offset = np.asarray(index.tz_localize(None) - index.tz_convert(None))
        same_clock = offset[np.clip(source - period, 0, audit.steps - 1)] == offset
        where = (steps >= known) & (source >= 0) & same_clock
        audit.equal("forecast", name, expected, actual[np.clip(source, 0, audit.steps - 1)], where)


def _check_imbalance(audit: Audit, spot_price: float | str) -> None:
    spot, columns = audit.data.sections["markets"]["spot"], audit.data.sections["imbalance"]["spot"]
    imbalance_mw = spot["sold_mw"] - spot["bought_mw"] - columns["planned_sale_mw"]
    audit.equal("imbalance", "spot", columns["imbalance_mw"], imbalance_mw)
    total_mwh = np.abs(imbalance_mw).sum() * audit.step_h
    audit.equal("imbalance", "summary", audit.data.summary["imbalance_mwh"], total_mwh)
    keys = audit.spec.imbalance

    def price(side: str) -> Any:
        stated = [keys.price_per_mwh, getattr(keys, f"{side}_price_per_mwh")] if keys else []
        return audit.series(next((value for value in stated if value is not None), spot_price))

    settled_at = np.where(imbalance_mw < 0, price("shortfall"), price("surplus"))
    cost = imbalance_mw * (audit.series(spot_price) - settled_at) * audit.step_h
    audit.equal("imbalance_cost", "spot", columns["imbalance_cost"], cost)
