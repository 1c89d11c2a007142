"""The plant executes the standing plan, one step at a time."""

from collections.abc import Generator
from typing import Any

from hotstart.clock.run import Run, Turn


def start(run: Run) -> None:
    run.env.process(_plant(run))


def _plant(run: Run) -> Generator[Any, Any, None]:
    for step in range(run.state.step, run.steps):
        yield run.turn(step, Turn.OPERATE)
        plan = run.plan
        assert plan is not None
        run.state = run.system.execute(run.state, plan.flows, step - plan.step)
        run.log.add_step(step, plan, run.system.observe(run.state))
