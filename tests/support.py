"""Small cases for tests."""

import copy

import pandas as pd
import pytest

import hotstart
from hotstart.audit.auditor import audit_run
from hotstart.results.results import run_data
from hotstart.simulation.processes import recorder

#: 50 to 100 MW at 30 a MWh.
G = {"kind": "thermal", "min_mw": 50, "max_mw": 100, "cost_per_mwh": 30}
ONLINE = {"online_for": "100h", "mw": 100}


def small_case(units, *, prices=None, step="1h", length=None, advance=None, series=None, **keys):
    """A case as long as its series, solved exactly; by default in one window that is executed whole."""
    series = {**(series or {}), **({"price": prices} if prices is not None else {})}
    steps = len(next(iter(series.values())))
    length = length or f"{steps}h"
    return {
        "time": {
            "start": "2025-01-01",
            "end": str(pd.Timestamp("2025-01-01") + steps * pd.Timedelta(step)),
            "step": step,
        },
        "horizon": {"length": length, "advance": advance or length},
        "solver": {"gap": 0},
        "series": {name: {"values": list(values)} for name, values in series.items()},
        **({"market": {"price_per_mwh": "price"}} if prices is not None else {}),
        "units": units,
        **keys,
    }


def run(case, **overrides):
    """Simulate, and insist that the audit passes. Write `solver__method` for `solver.method`."""
    results = hotstart.simulate(
        hotstart.load_case(case, {k.replace("__", "."): v for k, v in overrides.items()})
    )
    assert results.audit() == []
    return results


def run_g(prices, length=None, advance=None, step="1h", **changes):
    """G, with some keys changed, selling at the given prices."""
    return run(small_case({"G": G | changes}, prices=prices, step=step, length=length, advance=advance))


def column(results, name):
    """An exported column as a list, rounded clear of solver noise."""
    return (results.steps[name].round(6) + 0).tolist()


def assert_bounds_are_valid(case, gap):
    """The recorded bound lies below the true optimum, and the plan within the gap above it."""
    optimum = run(case, solver__method="plain").windows["objective"].iloc[0]
    window = run(case, solver__gap=gap).windows.iloc[0]
    slack = 1e-4 + 1e-9 * abs(optimum)
    assert window["bound"] - slack <= optimum <= window["objective"] + slack
    assert window["objective"] - window["bound"] <= gap * window["scale"] + slack


def broken_rules(results, corrupt):
    """The rules that the audit finds broken once `corrupt` has changed a copy of the stored data."""
    data = copy.deepcopy(run_data(results))
    corrupt(data)
    return {finding.rule for finding in audit_run(data)}


class Stop(Exception):
    pass


def interrupt(case, path, step, monkeypatch):
    """Begin a run, and break it off at a step with its checkpoints left behind."""

    def progress(done, _total):
        if done >= step:
            raise Stop

    monkeypatch.setattr(recorder, "CHECKPOINT_EVERY_S", 0)
    with pytest.raises(Stop):
        hotstart.simulate(case, path, progress=progress)
