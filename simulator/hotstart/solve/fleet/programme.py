"""What the dynamic programmes have in common as rungs of the ladder."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from hotstart.solve.attempt import Attempt
from hotstart.solve.fleet.reduction import Reduced, Reduction

#: What one window leaves for the next, as arrays.
Notes = Mapping[str, Any]

RUNG = "dynamic_programme"


class DynamicProgramme(ABC):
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
        duals = attempt.relax().duals if self.follows_relaxation else None
        return self.improve(attempt, self.reduction.reduce(attempt.now, attempt.problem, duals), notes)

    def offer(self, attempt: Attempt, reduced: Reduced, paths: Any) -> None:
        if self.follows_relaxation:
            attempt.try_commitments(self.reduction.commitments(attempt.problem, reduced, paths)[0], RUNG)
            return
        x, duals = self.reduction.solution(attempt.problem, reduced, paths)
        if not attempt.offer(x, duals):
            attempt.try_commitments(x, RUNG)
