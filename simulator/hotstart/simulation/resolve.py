"""Tests a stored run's bounds against plans that are found afresh.

A results file holds no window's inputs, which keeps runs fast and files small. Runs are deterministic, so running the
stored case again gives back each window's state and forecasts, for as long as it executes the stored steps.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hotstart.errors import RunError
from hotstart.results.collect import collect
from hotstart.run_data import Columns, Finding, RunData
from hotstart.simulation.policies.user_policy import DayAhead
from hotstart.simulation.run import Run
from hotstart.solve.plan import NoPlanError, Plan
from hotstart.solve.solvers import make_solver
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs

#: Two solvers' objectives may differ by this share of a window's objective and scale, and by this much besides.
_RELATIVE_NOISE, _ABSOLUTE_NOISE = 1e-6, 1e-4


class _Window(NamedTuple):
    inputs: WindowInputs
    objective: float


@dataclass
class Resolved:
    """What solving windows again has shown."""

    #: Windows in the run, and those of them whose state and forecasts were recovered.
    windows: int
    recovered: int = 0
    #: The objective of the plain path's plan, by the window's row in the table `windows`.
    plain_objectives: dict[int, float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    #: What could not be tested, and why.
    notes: list[str] = field(default_factory=list)


def objective_noise(windows: Columns) -> Array:
    """For each window, the difference of two objectives that solvers' tolerances explain."""
    size = np.nan_to_num(np.abs(windows["objective"]) + np.abs(windows["scale"]), posinf=0.0)
    return _ABSOLUTE_NOISE + _RELATIVE_NOISE * size


def resolve_windows(
    data: RunData, count: int, progress: Callable[[int, int], None] | None = None
) -> Resolved:
    """Solve `count` windows again on the plain path. A recorded bound above any plan at hand is a finding.

    The repeated run's own plans are at hand too, so every recovered window's bound meets at least one.
    """
    table = data.tables["windows"]
    run = Run(data.case, None, progress, _stored_policy(data))
    windows = _recovered_windows(run, data)
    resolved = Resolved(len(table["step"]), len(windows))
    if resolved.recovered < resolved.windows:
        resolved.notes.append(
            f"the windows from {data.case.grid.stamp(table['step'][resolved.recovered])} on: the run takes another "
            "course when it is repeated, as after a time limit or in another version"
        )
    if run.weighs_scenarios("planner"):
        resolved.notes.append(
            "the plain path, which weighs no scenarios; the windows were solved as in the run"
        )
    else:
        _solve_plainly(run, windows, _chosen_rows(table, windows, count), resolved)
    resolved.findings = _false_bounds(data, windows, resolved.plain_objectives)
    return resolved


def _stored_policy(data: RunData) -> Callable[[DayAhead], Array] | None:
    """The user's own function is not stored, but the schedules that it made are."""
    if data.summary.get("policy") != "user":
        return None
    schedule_mw = np.pad(data.system["schedule_mw"], (0, data.case.grid.steps - data.steps))
    return lambda day: schedule_mw[data.case.grid.index.get_indexer(day.index)]


def _recovered_windows(run: Run, data: RunData) -> list[_Window]:
    """Repeat the run. Returns its windows, by row, up to the first whose past differs from the stored one."""
    by_step: dict[int, _Window] = {}

    def keep(now: WindowInputs, plan: Plan) -> None:
        by_step[now.step] = _Window(now, plan.objective)

    run.on_window = keep
    try:
        run.to_end()
    except RunError:
        if run.state.step == 0:
            return []
    same_steps = _steps_in_common(data, collect(run.case, run.system, run.log, run.state.step))
    windows = []
    for step in data.tables["windows"]["step"].tolist():
        if step > same_steps or step not in by_step:
            break
        windows.append(by_step[step])
    return windows


def _steps_in_common(stored: RunData, repeated: RunData) -> int:
    steps = min(stored.steps, repeated.steps)
    is_same = np.ones(steps, bool)
    for section, entries in stored.sections.items():
        for name, columns in entries.items():
            others = repeated.sections.get(section, {}).get(name, {})
            for quantity in columns.keys() & others.keys():
                if not quantity.startswith("marginal_"):
                    pair = columns[quantity][:steps], others[quantity][:steps]
                    is_same &= np.isclose(*pair, rtol=1e-7, atol=1e-5, equal_nan=True)
    return int(np.argmin(np.append(is_same, False)))


def _chosen_rows(table: Columns, windows: list[_Window], count: int) -> list[int]:
    """Up to half are windows that invite doubt; the others are spread evenly over the run."""
    if count >= len(windows):
        return list(range(len(windows)))
    objective, rung = table["objective"][: len(windows)], table["rung"][: len(windows)]
    has_changed = np.abs(objective - [w.objective for w in windows]) > objective_noise(table)[: len(windows)]
    # A plan that a false bound ended too soon tends to be dear, or to lean on a slack.
    dearest_first = np.argsort(-objective, kind="stable")
    dearest_of_each_rung = dearest_first[np.unique(rung[dearest_first], return_index=True)[1]]
    doubtful = dict.fromkeys(
        [*np.flatnonzero(has_changed), *dearest_of_each_rung, *dearest_first[: count // 4]]
    )
    chosen = list(doubtful)[: (count + 1) // 2]
    others = np.setdiff1d(np.arange(len(windows)), chosen)
    spread = others[np.linspace(0, len(others) - 1, count - len(chosen)).round().astype(int)]
    return sorted(int(row) for row in (*chosen, *spread))


def _solve_plainly(run: Run, windows: list[_Window], rows: list[int], resolved: Resolved) -> None:
    spec = run.case.spec.solver
    # Closer than the run's own gap, or most false bounds would hide inside it.
    plain = spec.model_copy(update={"method": "plain", "gap": spec.gap / 4})
    solver = make_solver(run.system, run.case.window_steps, plain)
    for row in rows:
        try:
            resolved.plain_objectives[row] = solver.plan(windows[row].inputs).objective
        except NoPlanError as cause:
            when = run.case.grid.stamp(windows[row].inputs.step)
            resolved.notes.append(f"the window at {when}, for which the plain path found no plan: {cause}")


def _false_bounds(data: RunData, windows: list[_Window], plain: Mapping[int, float]) -> list[Finding]:
    table, best = data.tables["windows"], np.array([window.objective for window in windows])
    for row, objective in plain.items():
        best[row] = min(best[row], objective)
    bounds = table["bound"][: len(best)]
    rows = np.flatnonzero(bounds > best + objective_noise(table)[: len(best)])
    if not rows.size:
        return []
    first, more = rows[0], f", and likewise in {rows.size - 1:,} more windows" if rows.size > 1 else ""
    when = data.case.grid.stamp(table["step"][first])
    message = (
        f"{bounds[first]:.10g} is above a feasible plan's objective of {best[first]:.10g} at {when}{more}"
    )
    return [Finding("bound", "windows", message)]
