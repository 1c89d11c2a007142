"""What a record shows directly: capacity, minimum load, trajectories, ramps and minimum times.

Each function returns changes to the unit's keys, and none where the record has too little to go on.
"""

import math
from typing import NamedTuple

import numpy as np

from hotstart.studies.backcast.record import Mask, Record
from hotstart.studies.tuning.changes import Changes
from hotstart.unit_data.fitting.models import rounded
from hotstart_models.core.setting import Array
from hotstart_models.core.spec import format_minutes
from hotstart_models.units.thermal import ThermalSpec

_LEAST_STEPS, _LEAST_SPELLS = 12, 3
#: Steps this close to a start or a stop may lie on a trajectory.
_AFTER_START_H, _BEFORE_STOP_H = 3, 2
_TEMPERATURE_BANDS, _LEAST_BAND_STEPS = 5, 60
#: An output within this share of the minimum counts as dispatchable.
_NEAR = 0.1
_LONGEST_TRAJECTORY_H = 12


class Evidence(NamedTuple):
    record: Record
    #: The price less the full-load cost, over the size of that cost.
    spread: Array
    temperature_c: Array | None

    @property
    def steps_per_h(self) -> int:
        return 60 // self.record.grid.step_minutes

    def settled(self) -> Mask:
        """The steps of a run that are clear of its start and its stop."""
        mask = np.zeros(self.record.grid.steps, bool)
        for run in self.record.spells(on=True):
            end = max(run.end - _BEFORE_STOP_H * self.steps_per_h, 0)
            mask[run.first + _AFTER_START_H * self.steps_per_h : end] = True
        return mask & self.record.is_known


def capacity(evidence: Evidence, spec: ThermalSpec, temperature: str | None, keeps_max: bool) -> Changes:
    """Its mean output in the settled steps that paid for full load, which is net of any reserve that it held."""
    output_mw, paid, air_c = evidence.record.output_mw, evidence.settled(), evidence.temperature_c
    if paid.sum() < 2 * _LEAST_STEPS:
        return {}
    paid &= evidence.spread >= np.clip(0, *np.quantile(evidence.spread[paid], [0.2, 0.7]))
    # A plant of two turbines that ran on one says nothing of its capacity.
    paid &= output_mw > 0.6 * np.quantile(output_mw[paid], 0.9)
    stated = spec.ambient
    curve = (
        None
        if temperature is None or air_c is None
        else _by_temperature(air_c[paid], output_mw[paid], air_c.max())
    )
    if curve is None:
        share = stated.capacity_at(air_c) if stated and air_c is not None else 1.0
        return {("max_mw",): rounded(np.mean((output_mw / np.maximum(share, 0.1))[paid]), 4)}
    max_mw = spec.max_mw if keeps_max else rounded(max(curve.values()), 4)
    points = []
    for at_c in sorted({*curve, *(point.at_c for point in (stated.points if stated else ()))}):
        share = float(np.interp(at_c, list(curve), list(curve.values()))) / max_mw
        efficiency = round(float(stated.efficiency_at(at_c)), 4) if stated else 1
        points.append(
            {"at_c": at_c, "capacity": min(round(share, 3), 1)}
            | ({"efficiency": efficiency} if efficiency != 1 else {})
        )
    return {("max_mw",): max_mw, ("ambient",): {"temperature_c": temperature, "points": points}}


def _by_temperature(air_c: Array, output_mw: Array, hottest_c: float) -> dict[float, float] | None:
    """The mean output in bands of temperature, if it varies by a hundredth."""
    bands = min(_TEMPERATURE_BANDS, len(air_c) // _LEAST_BAND_STEPS)
    if bands < 2 or np.ptp(air_c) < 5:
        return None
    parts = np.array_split(np.argsort(air_c, kind="stable"), bands)
    curve = {round(float(air_c[part].mean()), 1): float(output_mw[part].mean()) for part in parts}
    if len(curve) < 2 or np.ptp(list(curve.values())) < 0.01 * output_mw.mean():
        return None
    # Capacity keeps falling in the heat, while in the cold the generator caps it.
    (mild_c, mild_mw), (warm_c, warm_mw) = list(curve.items())[-2:]
    beyond_c, slope = math.ceil(hottest_c) + 1, min((warm_mw - mild_mw) / (warm_c - mild_c), 0)
    return curve | {beyond_c: max(warm_mw + slope * (beyond_c - warm_c), 0.8 * warm_mw)}


def minimum_load(evidence: Evidence, spec: ThermalSpec) -> Changes:
    """Where it rested at part load while the price was worst."""
    output_mw, settled = evidence.record.output_mw, evidence.settled()
    low = settled & (output_mw < 0.85 * spec.max_mw)
    if low.sum() < _LEAST_STEPS:
        return {}
    worst = np.argsort(np.where(low, evidence.spread, np.inf))[: max(_LEAST_STEPS, low.sum() // 3)]
    return {("min_mw",): rounded(np.median(output_mw[worst]), 3)}


def trajectories(evidence: Evidence, spec: ThermalSpec, min_mw: float) -> Changes:
    """The median hours from each type of start up to the minimum load, and from there down to a stop."""
    record, changes = evidence.record, Changes()
    rises: dict[str, list[Array]] = {name: [] for name in spec.starts}
    falls, stopped_at = [], None
    by_heat = sorted(spec.starts.items(), key=lambda item: item[1].offline_below or np.inf)
    for run in record.spells(on=True):
        output_mw = record.output_mw[run.first : run.end]
        reached = np.flatnonzero(output_mw >= (1 - _NEAR) * min_mw)
        if len(reached) and run.first and record.is_known[run.first - 1]:
            offline = np.inf if stopped_at is None else (run.first - stopped_at) * record.grid.step_minutes
            for name in [
                n
                for n, start in by_heat
                if offline < (start.offline_below or np.inf) or start.offline_below is None
            ][:1]:
                rises[name].append(output_mw[: reached[0]])
        if len(reached) and run.end < record.grid.steps and record.is_known[run.end]:
            falls.append(output_mw[: reached[-1] : -1])
        stopped_at = run.end
    for name, seen in rises.items():
        if (profile_mw := _typical_mw(seen, evidence.steps_per_h)) is not None:
            changes |= {("starts", name, "profile_mw"): profile_mw, ("starts", name, "duration"): None}
    if (profile_mw := _typical_mw(falls, evidence.steps_per_h)) is not None:
        changes["stop", "profile_mw"] = profile_mw[::-1]
    return changes


def _typical_mw(seen: list[Array], steps_per_h: int) -> list[float] | None:
    seen = [output_mw for output_mw in seen if not np.isnan(output_mw).any()]
    if len(seen) < _LEAST_SPELLS:
        return None
    lengths_h = [round(len(output_mw) / steps_per_h) for output_mw in seen]
    hours = int(np.quantile(lengths_h, 0.5, method="lower"))
    alike = [output_mw for output_mw, length in zip(seen, lengths_h, strict=True) if length == hours]
    return [
        rounded(np.median([output_mw[hour * steps_per_h :][:steps_per_h].mean() for output_mw in alike]), 3)
        for hour in range(min(hours, _LONGEST_TRAJECTORY_H))
    ]


def ramps(evidence: Evidence, spec: ThermalSpec, min_mw: float) -> Changes:
    """The fastest changes between dispatchable steps, if they stop short of the unit's range."""
    output_mw = evidence.record.output_mw
    free = output_mw >= (1 - _NEAR) * min_mw
    change_mw, range_mw = np.diff(output_mw)[free[1:] & free[:-1]], spec.max_mw - min_mw
    changes: Changes = {("ramp_mw_per_h",): None}
    for key, moves_mw in (("ramp_up_mw_per_h", change_mw), ("ramp_down_mw_per_h", -change_mw)):
        moves_mw = moves_mw[moves_mw > 0.1 * range_mw]
        if len(moves_mw) < _LEAST_STEPS:
            return {}
        fastest_mw = np.quantile(moves_mw, 0.97)
        changes[key,] = (
            rounded(fastest_mw * evidence.steps_per_h, 3) if fastest_mw < 0.75 * range_mw else None
        )
    return changes


def minimum_times(evidence: Evidence, spec: ThermalSpec, min_mw: float) -> Changes:
    """Nearly the shortest run and stop. The very shortest are trips and failed starts."""
    record, changes = evidence.record, Changes()
    stopping = len(spec.stop.profile_mw) * evidence.steps_per_h
    for key, is_on in (("min_up", True), ("min_down", False)):
        lengths = [
            spell.known_steps - stopping * is_on
            for spell in record.spells(on=is_on)
            if spell.first
            and record.is_known[spell.first - 1 : spell.end + 1].sum() == spell.end - spell.first + 2
            and (not is_on or record.output_mw[spell.first : spell.end].max() >= (1 - _NEAR) * min_mw)
        ]
        if len(lengths) >= _LEAST_STEPS:
            steps = max(int(np.quantile(lengths, 0.03, method="lower")), 1)
            changes[key,] = format_minutes(min(steps * record.grid.step_minutes, 1440))
    return changes
