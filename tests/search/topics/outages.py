"""Maintenance, trips and random failures."""

from search.generator import STORE_KINDS

ORDER = 40


def _spell(d):
    first = d.randrange(d.steps)
    length = d.choice([{"duration": d.duration(1, 3)}, {"end": d.stamp(first + d.randint(1, 3))}])
    return [{"start": d.stamp(first), **length} | d.choice([{}, {"share": 0.5}, {"share": 0.8}])]


def _failure(d):
    return {"mean_time_to_repair": "2h"} | d.choice([{"rate": 0.3}, {"mean_time_to_failure": "3h"}])


def draw(d):
    for name, unit in d.units().items():
        if not d.maybe():
            continue
        keys = {"maintenance": _spell(d)}
        if unit["kind"] not in STORE_KINDS and d.random() < 0.6:
            surprises = {
                "trips": _spell(d),
                "forced": _failure(d),
                "deratings": [_failure(d) | {"share": 0.6}],
            }
            if unit["kind"] in ("thermal", "chp", "ccgt", "cogeneration"):
                surprises["failed_starts"] = {"probability": 0.5, "mean_time_to_repair": "1h", "cost": 70}
            keys = dict(d.sample([*(keys | surprises).items()], d.randint(1, 2)))
            d.case["seed"] = d.randrange(100)
        copy = ".2" if unit.get("count", 1) > 1 and d.random() < 0.5 else ""
        part = d.choice(["", ".GT", ".ST"]) if "gas_turbines" in unit else ""
        d.case.setdefault("outages", {})[name + copy + part] = keys
