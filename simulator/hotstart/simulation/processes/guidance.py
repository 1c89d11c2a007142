"""Renews the long-term plan by which windows value stores, quotas and peaks."""

from functools import partial

from hotstart.simulation.context import Events, RunContext, Turn
from hotstart.simulation.guidance.long_term_planner import LongTermPlanner, guided_parts


def start(run: RunContext) -> None:
    if guided_parts(run.system):
        run.env.process(_guide(run, LongTermPlanner(run.case, run.system)))


def _guide(run: RunContext, guide: LongTermPlanner) -> Events:
    while (step := guide.next_renewal(run.state)) < run.steps:
        yield run.turn(step, Turn.GUIDE)
        run.state = guide.renewed(run.state, partial(run.forecaster.expected, step, step))
