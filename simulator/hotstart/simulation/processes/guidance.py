"""Renews the long-term plan by which windows value stores, quotas and peaks."""

from collections.abc import Generator
from functools import partial

import simpy

from hotstart.simulation.guidance.long_term_planner import LongTermPlanner, guided_parts
from hotstart.simulation.run import Run, Turn


def start(run: Run) -> None:
    if guided_parts(run.system):
        run.env.process(_guide(run, LongTermPlanner(run.case, run.system)))


def _guide(run: Run, guide: LongTermPlanner) -> Generator[simpy.Event, None, None]:
    while (step := guide.next_renewal(run.state)) < run.steps:
        yield run.turn(step, Turn.GUIDE)
        run.state = guide.renewed(run.state, partial(run.forecaster.expected, step, step))
