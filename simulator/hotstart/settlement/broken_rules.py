"""The days on which schedules cost most, and what kept the plant from them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hotstart.case.assembly import make_system
from hotstart.results.data import Columns, RunData
from hotstart.settlement.choice import demand_fixes_output
from hotstart_models.ccgt.plant import Ccgt
from hotstart_models.commitment.rules import DISPATCHABLE, OFFLINE, STARTING, STOPPING
from hotstart_models.units.committed import CommittedUnit

_NOTICEABLE_MW = 1e-4
_COLUMNS = ["penalty", "deviation_mwh", "periods_outside_band", "time", "rule"]


def worst_days(data: RunData, count: int) -> pd.DataFrame:
    """By local day. `time` is the step of largest deviation in its dearest period, and `rule` what bound there."""
    if "settlement" not in data.tables:
        return pd.DataFrame(columns=_COLUMNS).rename_axis("day")
    periods, index = pd.DataFrame(data.tables["settlement"]), data.case.grid.index
    periods["end"] = periods["step"].shift(-1, fill_value=data.steps)
    periods["missed_mwh"], periods["is_outside"] = periods["deviation_mwh"].abs(), periods["charged_mwh"] > 0
    days = periods.groupby(index[periods["step"]].date).agg(
        penalty=("penalty", "sum"),
        deviation_mwh=("missed_mwh", "sum"),
        periods_outside_band=("is_outside", "sum"),
        dearest=("penalty", "idxmax"),
    )
    days = days[days["penalty"] > 0].nlargest(count, "penalty")
    missed_mw, dearest = np.abs(data.system["deviation_mw"]), periods.loc[days["dearest"]]
    steps = [a + int(missed_mw[a:b].argmax()) for a, b in zip(dearest["step"], dearest["end"], strict=True)]
    units = make_system(data.case).units if steps else []
    days = days.assign(time=index[steps], rule=[_rule_at(data, units, step) for step in steps])
    return days[_COLUMNS].rename_axis("day")


def _rule_at(data: RunData, units: list[Any], step: int) -> str:
    if demand_fixes_output(data.case.spec):
        return "balance: the demand was not the schedule"
    is_short = data.system["deviation_mw"][step] < 0
    found = [
        f"{name}: {rule}"
        for unit in units
        for name in unit.members
        for rule in _unit_rules(data, units, unit, data.sections["units"][name], step, is_short)
    ]
    return found[0] if found else _plant_rule(data, units, step, is_short)


def _unit_rules(
    data: RunData, units: list[Any], unit: Any, columns: Columns, step: int, is_short: bool
) -> Iterator[str]:
    if is_short:
        shares = ("outage_share", "maintenance_share")
        yield from ("availability" for name in shares if name in columns and columns[name][step] < 1)
    if isinstance(unit, Ccgt):
        # Only a plant that is alone has a schedule of its own. What the block allows, its turbines forbade.
        if sum(u.net_power_range_mw()[1] > 0 for u in units) == 1:
            yield unit.broken_rule(data.system["schedule_mw"], step) or "the rules of its turbines"
        yield from _commitment_rules(unit.envelope, columns, step, is_short)
    elif isinstance(unit, CommittedUnit) and unit.output == "power_mw":
        if is_short and unit.availability and unit.setting.actual(unit.spec.availability)[step] < 1:
            yield "availability"
        yield from _commitment_rules(unit, columns, step, is_short)


def _commitment_rules(unit: CommittedUnit, columns: Columns, step: int, is_short: bool) -> Iterator[str]:
    status, rules = columns["status"], unit.rules
    # A late start shows as a shortfall before its trajectory or just after it.
    reach = max(len(start.profile_mw) for start in rules.start_types) + 1
    near = columns["start_type"][max(step - reach, 0) : step + reach + 1]
    is_hot = near.max() - 1 <= rules.possible_types[0]
    if not is_hot and (
        status[step] == STARTING or (is_short and rules.start_types[near.max() - 1].profile_mw)
    ):
        yield f"start_type (the start was {rules.start_types[near.max() - 1].name})"
    elif status[step] in (STARTING, STOPPING):
        yield "start_trajectory" if status[step] == STARTING else "stop_trajectory"
    elif status[step] == OFFLINE:
        if is_short and _spell_steps(status == OFFLINE, step, edge=np.inf) <= rules.min_down:
            yield "min_down"
    else:
        yield from _ramp_rules(unit, status == DISPATCHABLE, columns["power_mw"], step, is_short)
        if not is_short and _spell_steps(np.isin(status, (STARTING, DISPATCHABLE)), step, 0) <= rules.min_up:
            yield "min_up"


def _spell_steps(mask: Any, step: int, edge: float) -> float:
    """The length of the spell around a step, with `edge` steps added if it reaches the start of the run."""
    before, after = np.flatnonzero(~mask[:step]), np.flatnonzero(~mask[step:])
    return (step - before[-1] - 1 if before.size else step + edge) + (after[0] if after.size else np.inf)


def _ramp_rules(unit: CommittedUnit, runs: Any, power_mw: Any, step: int, is_short: bool) -> Iterator[str]:
    ramps = unit.ramps
    for t in range(max(step, 1), min(step + 2, len(runs))):
        rise_mw = power_mw[t] - power_mw[t - 1]
        if runs[t - 1] and runs[t]:
            limit_mw = ramps.up if rise_mw > 0 else ramps.down
            if limit_mw < ramps.high - ramps.low and abs(rise_mw) > limit_mw - _NOTICEABLE_MW:
                yield "ramp_up" if rise_mw > 0 else "ramp_down"
        elif is_short:
            limit_mw = ramps.start_limit if t == step else ramps.stop_limit
            if limit_mw < ramps.high and power_mw[step] > limit_mw - _NOTICEABLE_MW:
                yield "start_limit" if t == step else "stop_limit"


def _plant_rule(data: RunData, units: list[Any], step: int, is_short: bool) -> str:
    """What is left when no unit stood at a limit of time or rate."""
    spec, schedule_mw = data.case.spec, data.system["schedule_mw"][step]
    ranges_mw = [unit.net_power_range_mw() for unit in units]
    least_mw = [
        unit.ramps.low for unit in units if isinstance(unit, CommittedUnit) and unit.output == "power_mw"
    ]
    if schedule_mw > sum(high for _, high in ranges_mw) + _NOTICEABLE_MW:
        return "max_output"
    if 0 < schedule_mw < min(least_mw, default=0):
        return "min_output"
    if spec.settlement and spec.settlement.mode == "weigh":
        return "none: deviating paid"
    if "unserved_heat_mw" in data.system:
        return "balance: " + ("no use for the heat" if is_short else "the heat was needed")
    if spec.limits:
        return "limit"
    return "min_up" if is_short else "min_down"
