"""A small combined cycle for tests."""

from support import column, run, small_case

#: Two gas turbines of 50 to 100 MW at 30 a MWh. Each MW raises half a MW of steam, so a net MWh costs 20.
GT = {"count": 2, "min_mw": 50, "max_mw": 100, "cost_per_mwh": 30}
ST = {"min_mw": 25, "max_mw": 100}
FULL = {"online_for": "100h", "mw": 300}


def plant(gt=None, st=None, **changes):
    turbines = {"gas_turbines": {"GT": GT | (gt or {})}, "steam_turbines": {"ST": ST | (st or {})}}
    return {"kind": "ccgt", "min_mw": 75, "max_mw": 300, "steam_ratio": 0.5, **turbines, **changes}


def selling(prices, unit, method="tuned", **keys):
    return run(small_case({"P": unit}, prices=prices, **keys), solver__method=method)


def serving(load, unit, method="tuned", **keys):
    case = small_case({"P": unit}, series={"load": load}, demand={"power_mw": "load"}, **keys)
    return run(case, solver__method=method)


def turbine(results, name, quantity="gross_power_mw"):
    return column(results, f"turbines.P.{name}.{quantity}")
