"""The guide renews the long-term plan by which windows value stores and quotas."""

from collections.abc import Generator
from functools import partial
from typing import Any

from hotstart.simulation.guidance.long_term_planner import LongTermPlanner
from hotstart.simulation.run import Run, Turn
from hotstart_models.limits.end_value import EndValue


def start(run: Run) -> None:
    if any(isinstance(part, EndValue) for part in run.system.components):
        run.env.process(_guide(run, LongTermPlanner(run.case, run.system)))


def _guide(run: Run, guide: LongTermPlanner) -> Generator[Any, Any, None]:
    while (step := run.state.parts[guide.steerings[0].key].renew_at) < run.steps:
        yield run.turn(step, Turn.GUIDE)
        run.state = guide.renewed(run.state, partial(run.forecaster.expected, step, step))
