"""What a check reads, and how it says that a rule is broken."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from hotstart.run_data import Columns, Finding, RunData

#: Above the solver's own tolerances, and far below anything that matters in a plant.
ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE = 1e-4, 1e-7


class Member(NamedTuple):
    """One copy of a unit. Checks read the keys of `spec`, and call none of its methods."""

    name: str
    position: int
    spec: Any
    columns: Columns


class Audit:
    def __init__(self, data: RunData) -> None:
        self.data, self.spec, self.steps = data, data.case.spec, data.steps
        self.step_h = data.case.grid.step_h
        self.findings: list[Finding] = []

    def members(self, *kinds: str) -> Iterator[Member]:
        """Every copy of every unit of these kinds, or of any kind."""
        for name, spec in self.spec.units.items():
            for i in range(spec.count if not kinds or spec.kind in kinds else 0):
                member = name if spec.count == 1 else f"{name}.{i + 1}"
                yield Member(member, i, spec, self.data.sections["units"][member])

    def series(self, value: float | str) -> Any:
        """A number or a named series, for each step done."""
        return (
            self.data.case.series[value][: self.steps]
            if isinstance(value, str)
            else np.full(self.steps, value)
        )

    def to_steps(self, minutes: int) -> int:
        return math.ceil(minutes / self.data.case.grid.step_minutes)

    def fail(self, rule: str, subject: str, message: str, step: Any = None) -> None:
        """Only the first breach of a rule by a subject is kept."""
        if not any(finding[:2] == (rule, subject) for finding in self.findings):
            when = "" if step is None else f" at {self.data.case.grid.stamp(step)}"
            self.findings.append(Finding(rule, subject, message + when))

    def require(self, rule: str, subject: str, holds: Any, message: str) -> None:
        """`holds` has one truth value a step."""
        if (broken := np.flatnonzero(~np.asarray(holds))).size:
            self.fail(rule, subject, message, broken[0])

    def at_most(self, rule: str, subject: str, value: Any, limit: Any, where: Any = True) -> None:
        self._compare(rule, subject, value, limit, where, np.subtract(value, limit), "is above")

    def at_least(self, rule: str, subject: str, value: Any, limit: Any, where: Any = True) -> None:
        self._compare(rule, subject, value, limit, where, np.subtract(limit, value), "is below")

    def equal(self, rule: str, subject: str, value: Any, expected: Any, where: Any = True) -> None:
        self._compare(
            rule, subject, value, expected, where, np.abs(np.subtract(value, expected)), "should be"
        )

    def _compare(
        self, rule: str, subject: str, value: Any, other: Any, where: Any, excess: Any, verb: str
    ) -> None:
        size = np.abs(np.nan_to_num(np.asarray(other, dtype=float), posinf=0.0, neginf=0.0))
        # Written so that NaN fails.
        wrong = ~(excess <= ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * size) & where
        if (broken := np.flatnonzero(wrong)).size:
            stored, wanted = (np.broadcast_to(x, wrong.shape).flat[broken[0]] for x in (value, other))
            step = broken[0] if wrong.shape == (self.steps,) else None
            self.fail(rule, subject, f"{stored:.10g} {verb} {wanted:.10g}", step)
