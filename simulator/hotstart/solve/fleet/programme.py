"""What the dynamic programmes have in common as rungs of the ladder."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from hotstart.solve.attempt import Attempt
from hotstart.solve.fleet.reduction import Reduced, Reduction
from hotstart_models.setting import Array

#: What one window leaves for the next, as arrays.
Notes = Mapping[str, Any]

RUNG = "dynamic_programme"


class Programme(ABC):
    #: Whether it needs the relaxation's duals.
    follows_relaxation = False

    def __init__(self, reduction: Reduction) -> None:
        self.reduction, self.automaton = reduction, reduction.automaton

    @abstractmethod
    def improve(self, attempt: Attempt, reduced: Reduced, notes: Notes) -> Notes:
        """Offer the attempt a better plan and a better bound, and return notes for the next window."""

    def run(self, attempt: Attempt, notes: Notes) -> Notes:
        if not self.reduction.describes(attempt.problem, attempt.now.active):
            return {}
        duals = attempt.relaxed_duals if self.follows_relaxation else None
        return self.improve(attempt, self.reduction.reduce(attempt.now, attempt.problem, duals), notes)

    def redispatch(self, attempt: Attempt, x: Array) -> None:
        """Offer the merit-order dispatch under commitments that an earlier plan has shown to obey their rules."""
        problem, reduction = attempt.problem, self.reduction
        if not self.follows_relaxation and reduction.describes(problem, attempt.now.active):
            x, duals = reduction.redispatched(problem, reduction.reduce(attempt.now, problem), x)
            if problem.is_satisfied_by(x, but_for=reduction.structure.commitment_rows):
                attempt.offer(x, duals, RUNG)
                attempt.raise_bound(problem.objective(x))

    def offer(self, attempt: Attempt, reduced: Reduced, paths: Any) -> None:
        if self.follows_relaxation:
            attempt.try_commitments(self.reduction.commitments(attempt.problem, reduced, paths)[0], RUNG)
            return
        x, duals = self.reduction.solution(attempt.problem, reduced, paths)
        if attempt.problem.is_satisfied_by(x):
            attempt.offer(x, duals, RUNG)
        else:
            attempt.try_commitments(x, RUNG)
