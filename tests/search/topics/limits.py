"""Limits, and long-term guidance."""

from search.generator import POWER_KINDS

ORDER = 40


def _limit(d):
    name, unit = d.choice(list(d.units().items()))
    amounts = {"power_mwh": [20, 70]} if unit["kind"] in POWER_KINDS else {}
    amounts |= {"heat_mwh": [20, 70]} if unit["kind"] in ("chp", "cogeneration") else {}
    amounts |= {"fuel_mwh": [60, 170]} if "fuel" in unit else {}
    amounts |= {"nox_kg": [40, 120]} if "pollutants" in unit else {}
    quantity, (low, high) = d.choice([*amounts.items(), ("co2_t", [0, 30])])
    sides = d.choice([{"max": low}, {"max": high}, {"max": high}, {"min": high}, {"min": low, "max": high}])
    limit = {"quantity": quantity, **sides} | d.some(2, per=["day", "month", "year", d.duration(2, 3)])
    return limit | d.some(2, units=[[name]], **({"fuel": [unit["fuel"]]} if "fuel" in unit else {}))


def draw(d):
    if d.maybe(1.3):
        d.case["limits"] = [_limit(d) | d.some(name=[f"cap{i}"]) for i in range(d.choice([1, 1, 2]))]
    d.case |= d.some(3, guidance=[False, False, {"enabled": True}, {"renew_every": "2h"}])
