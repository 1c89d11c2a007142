"""The guide renews the long-term plan by which windows value stores and quotas."""

from collections.abc import Generator
from functools import partial
from typing import Any

from hotstart.clock.run import Run, Turn
from hotstart.guidance.guide import Guide
from hotstart_models.limits.steering import Steering


def start(run: Run) -> None:
    if any(isinstance(part, Steering) for part in run.system.components):
        run.env.process(_guide(run, Guide(run.case, run.system)))


def _guide(run: Run, guide: Guide) -> Generator[Any, Any, None]:
    while (step := run.state.parts[guide.steerings[0].key].renew_at) < run.steps:
        yield run.turn(step, Turn.GUIDE)
        run.state = guide.renewed(run.state, partial(run.outlook.expected, step, step))
