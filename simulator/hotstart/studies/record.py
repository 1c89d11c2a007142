"""A study's outcomes so far, and what they were run for."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hotstart.case.case import Case
from hotstart.studies.outcome import Outcome
from hotstart.studies.plan import Job
from hotstart.studies.statistics import scenario_weights
from hotstart_models.core.setting import Array


@dataclass
class Record:
    kind: str
    #: The first variant, without any scenario applied.
    case: Case
    variants: dict[str, dict[str, Any]]
    seed: int | None
    given_weights: list[float]
    fingerprint: str
    #: Scenarios wanted of each variant.
    draws: int
    outcomes: dict[Job, Outcome] = field(default_factory=dict)

    def add(self, outcome: Outcome) -> None:
        outcome.share_names()
        self.outcomes[outcome.job] = outcome

    def in_order(self) -> list[Outcome]:
        return [self.outcomes[job] for job in sorted(self.outcomes)]

    @property
    def is_complete(self) -> bool:
        return len(self.outcomes) == self.draws * len(self.variants)

    def has_scenario(self, scenario: int) -> bool:
        return all(Job(scenario, variant) in self.outcomes for variant in range(len(self.variants)))

    def values(self, quantity: str, variant: int, draws: int) -> Array:
        """One value a scenario; NaN where the run failed, is still to come, or has no such figure."""
        outcomes = (self.outcomes.get(Job(scenario, variant)) for scenario in range(draws))
        return np.array(
            [o.summary.get(quantity) if o and not o.error else None for o in outcomes], dtype=float
        )

    def sample(self, values: Array) -> tuple[Array, Array]:
        """Those of `values` that exist, and their probabilities."""
        scenarios = np.flatnonzero(np.isfinite(values))
        return values[scenarios], scenario_weights(scenarios.tolist(), self.given_weights)

    def weights(self) -> dict[Job, float]:
        """The probability of each run that counts, within its variant."""
        counted: list[list[Job]] = [[] for _ in self.variants]
        for outcome in self.in_order():
            counted[outcome.job.variant] += [] if outcome.error else [outcome.job]
        return {
            job: float(weight)
            for jobs in counted
            for job, weight in zip(
                jobs, scenario_weights([j.scenario for j in jobs], self.given_weights), strict=True
            )
        }
