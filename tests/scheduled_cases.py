"""Small cases with a settlement."""

from support import G, small_case


def scheduled(schedule_mw, unit=None, *, prices=None, keys=None, series=None, **case):
    """G held to a schedule, at a penalty of 100 a MWh."""
    settlement = {"schedule": "plan", "penalty_per_mwh": 100, **(keys or {})}
    series = {"plan": schedule_mw, **(series or {})}
    return small_case({"G": G | (unit or {})}, prices=prices, series=series, settlement=settlement, **case)


def under(policy, units, **case):
    return small_case(units, settlement={"schedule": policy, "penalty_per_mwh": 100}, **case)


def penalties(results):
    return results.table("settlement")["penalty"].round(4).tolist()
