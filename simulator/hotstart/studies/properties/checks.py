"""Each property is a function that runs variants of a case, and yields what disagrees."""

import json
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hotstart.case.loading import load_case
from hotstart.errors import InputError, RunError
from hotstart.results.results import Results, run_data
from hotstart.run_data import RunData
from hotstart.simulation.api import simulate
from hotstart.simulation.resolve import objective_noise, resolve_windows
from hotstart.solve.method import fast_methods_forced
from hotstart.solve.plan import RUNGS
from hotstart.studies.properties import variants
from hotstart.studies.properties.merit import merit_of
from hotstart.studies.properties.scaling import scaled
from hotstart.studies.properties.variants import Keys

_WINDOWS_SOLVED_AGAIN = 2
_MONEY_FACTOR, _SIZE_FACTOR = 1000.0, 4.0


class Disagreement(NamedTuple):
    """A property that a case does not have."""

    property: str
    message: str

    def __str__(self) -> str:
        return f"{self.property}: {self.message}"


class _AuditFailedError(Exception):
    pass


class Trial:
    """A case and the runs of its variants, each made once and audited."""

    def __init__(self, keys: Keys) -> None:
        self.keys, self.case = keys, load_case(keys)
        self.runs: dict[str, RunData] = {}

    def run(self, keys: Keys) -> RunData:
        if (text := json.dumps(keys, default=str)) not in self.runs:
            self.runs[text] = run_data(simulate(keys))
        if findings := self.runs[text].findings:
            raise _AuditFailedError(f"the audit failed: {findings[0]}")
        return self.runs[text]

    @cached_property
    def foreseen(self) -> Keys:
        return variants.foreseen(self.case)

    @property
    def one_solve(self) -> RunData:
        return self.run(self.foreseen)

    def differences(self, variant: Keys, money: float = 1.0, size: float = 1.0) -> Iterator[str]:
        """Says so if a variant's result is not that of one solve."""
        other = self.run(variant)
        merit, best = merit_of(other, money, size), merit_of(self.one_solve)
        if not (_has_tripped(other) or _has_tripped(self.one_solve) or merit.equals(best)):
            yield f"gives {merit}, but one solve of the case gives {best}"


def _has_tripped(data: RunData) -> bool:
    """A plan counts a tripped plant out for the rest of its window, while the next window may start it again."""
    return any(key.endswith(".trips") and trips for key, trips in data.summary.items())


def audit_passes(trial: Trial) -> Iterator[str]:
    """The audit finds no rule broken, and every window is proven within the gap asked for."""
    data = trial.run(trial.keys)
    if data.summary["worst_gap"] > data.case.spec.solver.gap + 1e-6 and not data.summary["windows_at_limit"]:
        yield f"a window ended at a gap of {data.summary['worst_gap']:g}"


def bounds_are_valid(trial: Trial) -> Iterator[str]:
    """No feasible plan lies below a recorded bound, and no recorded plan below the plain path's optimum."""
    data = trial.run(trial.keys)
    resolved, windows = resolve_windows(data, _WINDOWS_SOLVED_AGAIN), data.tables["windows"]
    yield from map(str, resolved.findings)
    if resolved.recovered < resolved.windows:
        yield "the run takes another course when it is repeated"
    least = windows["objective"] + objective_noise(windows)
    for row, objective in resolved.plain_objectives.items() if data.case.spec.solver.gap == 0 else ():
        if objective > least[row]:
            yield f"window {row} records {windows['objective'][row]:.10g}; the plain optimum is {objective:.10g}"


def default_equals_plain(trial: Trial) -> Iterator[str]:
    """The default method finds the optimum of the plain path, which models each copy and turbine on its own."""
    yield from trial.differences(variants.with_solver(trial.foreseen, method="plain"))


def rolling_equals_one_solve(trial: Trial) -> Iterator[str]:
    """With full look-ahead, seams change nothing."""
    grid = trial.case.grid
    advance_steps = min(trial.case.advance_steps, max(grid.steps // 2, 1))
    minutes = grid.steps * grid.step_minutes, advance_steps * grid.step_minutes
    yield from trial.differences(variants.with_horizon(trial.foreseen, *minutes))


def short_horizon_never_wins(trial: Trial) -> Iterator[str]:
    """No rolling run beats the optimum of the whole period."""
    case = trial.case
    if case.window_steps < case.grid.steps:
        minutes = (steps * case.grid.step_minutes for steps in (case.window_steps, case.advance_steps))
        rolling = trial.run(variants.with_horizon(trial.foreseen, *minutes))
        merit, best = merit_of(rolling), merit_of(trial.one_solve)
        if merit.beats(best) and not _has_tripped(rolling) and not _has_tripped(trial.one_solve):
            yield f"gives {merit}, which beats one solve's {best}"


def count_equals_copies(trial: Trial) -> Iterator[str]:
    """`count: n` is n units."""
    yield from trial.differences(variants.with_copies_apart(trial.foreseen))


def slack_limit_changes_nothing(trial: Trial) -> Iterator[str]:
    """Maxima above all that the best plan uses."""
    data, limits = trial.one_solve, list(trial.foreseen.get("limits", ()))
    for quantity, flow, factor in (("co2_t", "co2_t", 1.0), ("power_mwh", "power_mw", data.case.grid.step_h)):
        amounts = [np.abs(columns[flow]).sum() for _, columns in data.members("units") if flow in columns]
        if any(amounts):
            limits.append(
                {"name": f"slack {quantity}", "quantity": quantity, "max": factor * sum(amounts) + 10}
            )
    yield from trial.differences(trial.foreseen | ({"limits": limits} if limits else {}))


def scaling_scales_the_result(trial: Trial) -> Iterator[str]:
    """Another currency and a larger plant give the same decisions."""
    variant = scaled(trial.foreseen, _MONEY_FACTOR, _SIZE_FACTOR)
    yield from trial.differences(variant, _MONEY_FACTOR, _SIZE_FACTOR)


def future_changes_no_earlier_step(trial: Trial) -> Iterator[str]:
    """Actual values that the planner only forecasts, and trips, have no effect before they come."""
    step = trial.case.grid.steps // 2
    before, after, shared_steps = variants.with_other_future(trial.keys, trial.case, step)
    if before != after and shared_steps > 0:
        one, other = (Results(trial.run(keys)).steps[:shared_steps] for keys in (before, after))
        for column in one.columns.intersection(other.columns):
            is_result = not column.startswith("series.") and "marginal_" not in column
            if is_result and not np.allclose(one[column], other[column], atol=1e-6, equal_nan=True):
                yield f"{column} is {one[column].tolist()} or {other[column].tolist()}, by what follows step {step}"
                return


PROPERTIES: dict[str, Callable[[Trial], Iterator[str]]] = {
    check.__name__: check
    for check in (
        audit_passes,
        bounds_are_valid,
        default_equals_plain,
        rolling_equals_one_solve,
        short_horizon_never_wins,
        count_equals_copies,
        slack_limit_changes_nothing,
        scaling_scales_the_result,
        future_changes_no_earlier_step,
    )
}


def disagreements(
    keys: Keys, names: Iterable[str] = PROPERTIES, reached: Counter[str] | None = None
) -> list[Disagreement]:
    """Test the named properties on a small case, with the fast methods forced on. An empty list is a pass.

    The case is run about ten times, exactly. `reached` gains the windows that each method settled. Raises
    InputError if the case itself is invalid.
    """
    found = []
    with warnings.catch_warnings(), fast_methods_forced() as methods:
        warnings.simplefilter("ignore")
        trial = Trial(keys)
        for name in names:
            try:
                found += [Disagreement(name, message) for message in PROPERTIES[name](trial)]
            except (_AuditFailedError, InputError, RunError, AssertionError) as error:
                # Properties share runs, so the others would mostly repeat this.
                found.append(Disagreement(name, str(error) or repr(error)))
                break
    if reached is not None:
        reached.update({" ".join(key): windows for key, windows in methods.items()})
        rungs = (rung for data in trial.runs.values() for rung in data.tables["windows"]["rung"])
        reached.update(f"rung {RUNGS[rung]}" for rung in rungs)
    return found
