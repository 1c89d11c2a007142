"""The same period under each scheduling policy."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from hotstart.case.assembly import make_system
from hotstart.case.case import Case
from hotstart.case.loading import CaseSource, load_case
from hotstart.case.policy_choice import compared_policies, has_buyer, unfit_policy
from hotstart.errors import InputError
from hotstart.io.problems import unknown_name
from hotstart.io.writing import check_writable
from hotstart.results.results import Results, run_data
from hotstart.simulation.api import simulate
from hotstart.simulation.policies.heuristics.blocks import Blocks
from hotstart.simulation.policies.heuristics.machines import machines, production_cost_per_mwh
from hotstart.simulation.run import Progress
from hotstart.studies import strategies
from hotstart.studies.broken_rules import worst_days
from hotstart_models.core.window import WindowInputs
from hotstart_models.settlement.spec import POLICIES, SettlementSpec

#: The key of the schedule that a case gives as a series or a number.
GIVEN = "given"
#: The production cost in González-Sierra and Wogrin, for a case that has no costs.
_FALLBACK_PENALTY_PER_MWH = 120.0
_LEADING = ("deviation_penalty", "periods_outside_band", "deviation_mwh", "starts")
_TRAILING = ("power_mwh", "heat_mwh", "fuel_mwh", "co2_t", "gef_kg_per_kwh", "cost", "profit")
_SHORTFALLS = ("unserved_power_mwh", "unserved_heat_mwh")


class Comparison:
    """What `compare` and `open_comparison` return."""

    def __init__(self, results: Mapping[str, Results]) -> None:
        #: Each policy's whole run.
        self.results = dict(results)

    def __repr__(self) -> str:
        return f"<Comparison: {', '.join(self.results)}>"

    @property
    def summaries(self) -> dict[str, dict[str, Any]]:
        """Each policy's summary, as `hotstart compare --json` prints them."""
        return {policy: results.summary for policy, results in self.results.items()}

    @property
    def table(self) -> pd.DataFrame:
        """Penalties, deviations, starts by type, CO2 and profit, a row a policy."""
        everything = pd.DataFrame.from_dict(self.summaries, orient="index").rename_axis("policy")
        start_types = [name for name in everything if name.startswith("starts_")]
        return everything.reindex(columns=[*_LEADING, *start_types, *_TRAILING, *_SHORTFALLS])

    def worst_days(self, policy: str, count: int = 5) -> pd.DataFrame:
        """A policy's days with the highest penalty, and the rule that its schedule broke in each."""
        if policy not in self.results:
            raise KeyError(unknown_name("policy", policy, self.results))
        return worst_days(run_data(self.results[policy]), count)


def compare(
    case: Case | CaseSource,
    output: str | Path | None = None,
    *,
    policies: Iterable[str] | Mapping[str, Any] | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Comparison:
    """Simulate a case, or anything that `load_case` takes, once for each policy.

    `policies` lists names of policies, series or strategies for heat, or maps labels to those names or to
    Python policies. By default they are `heuristic`, `optimised` and whatever else suits the case. With
    `output`, all runs go to that HDF5 file. A case without `settlement` gets its defaults, and its production
    cost as the penalty.
    """
    from hotstart.studies.comparison_file import write_comparison

    case = case if isinstance(case, Case) else load_case(case)
    keys = case.spec.settlement or _default_settlement(case)
    chosen = _labelled(policies if policies is not None else _default_policies(case, keys))
    cases = {label: _under(policy, case, keys) for label, policy in chosen.items()}
    if output is not None:
        check_writable(Path(output), force)
    results = {
        label: simulate(
            cases[label],
            progress=partial(_advance, progress, done, len(chosen)) if progress else None,
            policy=policy if callable(policy) else None,
        )
        for done, (label, policy) in enumerate(chosen.items())
    }
    comparison = Comparison(strategies.in_order(results) if strategies.applies_to(case) else results)
    if output is not None:
        write_comparison(Path(output), comparison)
    return comparison


def _advance(progress: Progress, runs_done: int, runs: int, steps_done: int, steps: int) -> None:
    progress(runs_done * steps + steps_done, runs * steps)


def _default_settlement(case: Case) -> SettlementSpec:
    by_cost = replace(case, spec=case.spec.model_copy(update={"objective": "cost"}))
    system = Blocks(make_system(by_cost), every_start_hot=False).system
    means = {name: values.mean(keepdims=True) for name, values in case.series.items()}
    on_average = WindowInputs(0, 1, 1, system.initial_state().parts, means)
    cost_per_mwh = round(production_cost_per_mwh(machines(system, on_average)), 2)
    return SettlementSpec(penalty_per_mwh=cost_per_mwh if cost_per_mwh > 0 else _FALLBACK_PENALTY_PER_MWH)


def _default_policies(case: Case, keys: SettlementSpec) -> list[str]:
    own = str(keys.schedule) if keys.schedule in POLICIES else GIVEN
    for_heat = strategies.STRATEGIES if strategies.applies_to(case) else ()
    return list(
        dict.fromkeys([*([] if own == "optimised" else [own]), *compared_policies(case.spec), *for_heat])
    )


def _labelled(policies: Iterable[str] | Mapping[str, Any]) -> dict[str, Any]:
    names = [policies] if isinstance(policies, str) else policies
    chosen = dict(names) if isinstance(names, Mapping) else {name: name for name in names}
    if not chosen or not all(isinstance(label, str) and label for label in chosen):
        raise InputError('policies: give at least one name, or labels such as {"mine": my_policy}')
    return chosen


def _under(policy: Any, case: Case, keys: SettlementSpec) -> Case:
    """The case with its schedules made by `policy`, or with its cogeneration units under that strategy."""
    if policy in strategies.STRATEGIES and strategies.applies_to(case):
        return strategies.with_strategy(case, policy)
    is_given, changes = keys.schedule not in POLICIES, {}
    if policy != GIVEN or not is_given:
        if is_given and keys.target_mw is None and not has_buyer(case.spec):
            # With no price and no load to go by, the policies aim at what the case asks of the plant.
            changes["target_mw"] = keys.schedule
        changes["schedule"] = "optimised" if callable(policy) else policy
    # Settlement takes the place of imbalance prices.
    spec = case.spec.model_copy(update={"settlement": keys.model_copy(update=changes), "imbalance": None})
    if "schedule" in changes and (cause := unfit_policy(changes["schedule"], spec)):
        raise InputError(f"{case.name}: policy {cause}")
    return replace(case, spec=spec)
