"""Which features and settings of a case cost a run its time, in the words of the case file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hotstart.case.case import Case
from hotstart.simulation.run import Run
from hotstart_models.core.spec import format_minutes

#: A window that takes less is as fast as its method gets; their number is then what matters.
_SLOW_WINDOW_S = 0.005


@dataclass
class WatchedRun:
    """A run as another thread sees it. There is no `run` while its model is being built."""

    case: Case
    run: Run | None = None

    def done(self) -> float | None:
        return self.run.state.step / self.run.steps if self.run else None

    def causes(self, elapsed_s: float) -> list[str]:
        return list(_run_causes(self.run, elapsed_s) if self.run else setting_causes(self.case))


def setting_causes(case: Case) -> Iterator[str]:
    """What can be told before anything is solved."""
    spec, step_minutes = case.spec, case.grid.step_minutes
    if spec.solver.method == "plain":
        yield "solver.method: plain builds every window anew, and uses no fast method"
    if spec.stochastic:
        yield "stochastic: each window is solved for several scenarios at once"
    windows = math.ceil(case.grid.steps / case.advance_steps)
    length, advance = (format_minutes(n * step_minutes) for n in (case.window_steps, case.advance_steps))
    if windows == 1:
        yield f"horizon.length: {length} is one window, which may take up to {spec.solver.time_limit:g} s to solve"
    else:
        yield f"horizon.advance: {advance} makes {windows:,} windows of {length}; twice the advance takes half the time"


def _run_causes(run: Run, elapsed_s: float) -> Iterator[str]:
    spec, windows = run.case.spec, run.log.windows(run.state.step)
    seconds = windows["solve_s"]
    if not len(seconds) and spec.solver.method != "plain":
        yield "the first run after installing compiles the fast methods, which later runs find ready"
    if len(seconds) and seconds.sum() < elapsed_s / 2:
        beside_windows = {
            "settlement: a schedule is planned for each day": spec.settlement,
            "limits: the rest of each period is planned again and again (see guidance)": spec.limits,
            "forecasts: each step is dispatched again on its actual values": spec.forecasts,
        }
        yield from (cause for cause, keys in beside_windows.items() if keys)
    if not len(seconds) or np.mean(seconds) > _SLOW_WINDOW_S:
        if obstacles := dict.fromkeys(run.solver.obstacles().values()):
            yield f"no fast method takes the windows: {'; '.join(obstacles)}"
        if len(seconds) and (obstacles or spec.solver.method == "plain"):
            yield f"solver.gap: proving {spec.solver.gap:g} takes {np.mean(seconds):.2g} s a window"
    yield from setting_causes(run.case)
