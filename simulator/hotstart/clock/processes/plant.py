"""The plant executes the standing plan one step at a time, re-dispatching it on each step's actual values."""

from collections.abc import Generator
from typing import Any

from hotstart.clock.processes.planner import failed_window, solve_window
from hotstart.clock.run import Run, Turn
from hotstart.solve.plan import NoPlanError, Plan
from hotstart.solve.stochastic import StochasticSolver
from hotstart_models.window import Moment


def start(run: Run) -> None:
    run.env.process(_plant(run))


def _plant(run: Run) -> Generator[Any, Any, None]:
    # The flows of a stochastic plan are only a mean over its scenarios.
    is_uncertain = bool(run.outlook.revealed) or isinstance(run.solver, StochasticSolver)
    for step in range(run.state.step, run.steps):
        yield run.turn(step, Turn.OPERATE)
        plan = run.plan
        assert plan is not None
        if is_uncertain:
            plan = _meet_actual_values(run, plan)
        run.state = run.system.execute(run.state, plan.flows, step - plan.step)
        run.log.add_step(step, plan, run.system.observe(run.state))


def _meet_actual_values(run: Run, plan: Plan) -> Plan:
    """The rest of the plan is dispatched too, on the latest forecasts, so that ramps and stores look ahead."""
    now = _as_met(run, plan)
    try:
        return run.solver.redispatch(now, plan)
    except NoPlanError:
        # Choices other than starts and stops are fixed too, and an actual value can rule one out.
        plan = solve_window(run, now)
    try:
        return run.solver.redispatch(now, plan)
    except NoPlanError as cause:
        raise failed_window(run, now, cause) from None


def _as_met(run: Run, plan: Plan) -> Moment:
    now = run.moment(run.solver.length)
    series = dict(now.series)
    for name in run.outlook.revealed:
        series[name] = series[name].copy()
        series[name][0] = run.outlook.actual[name][now.step]
    return now._replace(active=plan.step + plan.active - now.step, series=series)
