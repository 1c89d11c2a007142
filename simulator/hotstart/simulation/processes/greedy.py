"""The greedy search of Rigo-Mariani et al. (2019, Table III) sets each day's power/heat ratios."""

import math

import numpy as np

from hotstart.simulation.context import Events, RunContext, Turn
from hotstart.solve.plan import NoPlanError
from hotstart_models.units.cogeneration.daily import KEY, DailyRatios, HeldRatios


def start(run: RunContext) -> None:
    for daily in run.system.components:
        if isinstance(daily, DailyRatios):
            searched = [index for index, unit in enumerate(daily.units) if unit.spec.strategy == "greedy"]
            if searched:
                run.env.process(_each_day(run, daily, searched))


def _each_day(run: RunContext, daily: DailyRatios, searched: list[int]) -> Events:
    first = run.state.step
    for step in np.flatnonzero(daily.opens_day[first:]).tolist():
        yield run.turn(first + step, Turn.OPERATOR)
        run.state = run.state.with_part(KEY, _search(run, daily.initial_state(), searched))
        run.replan()


def _search(run: RunContext, ratios: HeldRatios, searched: list[int]) -> HeldRatios:
    """From the highest ratios, keep lowering by one notch the ratio that gains most, while any gains."""
    best = _objective(run, ratios)
    while options := [_lowered(ratios, index) for index in searched if ratios.positions[index]]:
        objective, option = min((_objective(run, option), option) for option in options)
        if objective >= best - 1e-9 * abs(objective) or objective == math.inf:
            break
        best, ratios = objective, option
    return ratios


def _lowered(ratios: HeldRatios, index: int) -> HeldRatios:
    return HeldRatios(tuple(position - (i == index) for i, position in enumerate(ratios.positions)))


def _objective(run: RunContext, ratios: HeldRatios) -> float:
    now = run.window_inputs(run.solver.length, run.state.with_part(KEY, ratios))
    try:
        estimate = run.solver.estimate(now)
        return run.solver.plan(now).objective if estimate is None else estimate
    except NoPlanError:
        return math.inf
