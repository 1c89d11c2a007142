"""Combined cycles by configurations. One takes the place of a ccgt by turbines, and keeps its other keys."""

from search import unit_keys as shared

ORDER = 24
_OF_TURBINES = ("min_mw", "max_mw", "steam_ratio", "auxiliary_mw", "even_load", "duct", "min_gas_turbines")


def _load_range(d, low, high):
    if d.maybe():
        return {"min_mw": low, "max_mw": high, "fuel_curve": shared.curve(d, low, high, [1.5, 2, 3])}
    heat_rates = {"fuel_mwh_per_mwh": d.choice([1.8, 2.6])} | d.some(3, min_load_fuel_mwh_per_mwh=[2.8])
    return {"min_mw": low, "max_mw": high, **heat_rates}


def _start(d):
    return d.some(3, cost=lambda: d.price([0, 60, 300]), fuel_mwh=[10])


def _ambient(d):
    points = [{"at_c": 0, "capacity": d.choice([1, 1.2])}, {"at_c": 30, "capacity": 0.9, "efficiency": 0.9}]
    return {"temperature_c": d.series([-5, 10, 30], forecastable=False), "points": points}


def draw(d):
    for unit in d.units("ccgt").values():
        if d.random() < 0.6:
            continue
        for key in (*_OF_TURBINES, "gas_turbines", "steam_turbines"):
            unit.pop(key, None)
        large = _load_range(d, d.choice([25, 35]), 50) | {"gas_turbines": d.choice([2, 3])}
        large |= d.some(2, duct=[{"max_mw": 10, "fuel_mwh_per_mwh": 3}])
        unit |= {"kind": "ccgt_configurations", "fuel": unit.get("fuel") or d.fuel()}
        unit["configurations"] = {"small": _load_range(d, 20, 30), "large": large}
        unit |= d.some(3, turbine_start=lambda: _start(d))
        unit |= d.some(2, open_cycle=lambda: _load_range(d, 10, 20) | {"start": _start(d)})
        if not {"start_limit_mw", "stop_limit_mw"} & unit.keys():
            unit |= d.some(2, ambient=lambda: _ambient(d))
        for initial in unit.get("initial", ()):
            if initial.get("mw") == 40:
                initial |= d.some(3, configuration=["large"])
            elif "offline_for" in initial and "open_cycle" in unit:
                initial |= d.some(3, configuration=["open_cycle"])
