"""Runs a case under each strategy for heat of Rigo-Mariani et al. (2019)."""

from collections.abc import Callable
from dataclasses import replace
from typing import get_args

from hotstart.case.case import Case
from hotstart.errors import InputError
from hotstart.results.results import Results
from hotstart.simulation import simulate
from hotstart_models.units.cogeneration import Strategy

__all__ = ["STRATEGIES", "applies_to", "run_strategies", "with_strategy"]

STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)


def applies_to(case: Case) -> bool:
    """Whether the case has a cogeneration unit."""
    return any(unit.kind == "cogeneration" for unit in case.spec.units.values())


def with_strategy(case: Case, strategy: Strategy) -> Case:
    """The same case with every cogeneration unit under one strategy."""
    units = {
        name: unit.model_copy(update={"strategy": strategy}) if unit.kind == "cogeneration" else unit
        for name, unit in case.spec.units.items()
    }
    problems = [
        f"units.{name}.{key}: {cause}" for name, unit in units.items() for key, cause in unit.problems()
    ]
    if problems:
        raise InputError(f"{case.name}: under {strategy}, {problems[0]}")
    return replace(case, spec=case.spec.model_copy(update={"units": units, "strategy": strategy}))


def run_strategies(case: Case, progress: Callable[[str], None] | None = None) -> dict[str, Results]:
    """The results by strategy. `progress` is called with each name as its run begins."""
    if not applies_to(case):
        raise InputError(
            f"{case.name}: strategies apply to units of kind cogeneration, and the case has none"
        )
    results: dict[str, Results] = {}
    for strategy, variant in {strategy: with_strategy(case, strategy) for strategy in STRATEGIES}.items():
        if progress:
            progress(strategy)
        results[strategy] = simulate(variant)
    return results
