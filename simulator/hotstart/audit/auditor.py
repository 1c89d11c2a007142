"""Runs every check, and says what was and was not checked."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from hotstart.audit import checks
from hotstart.audit.coverage import not_covered, patterns_of
from hotstart.audit.evidence import Audit
from hotstart.discovery import modules_of
from hotstart.run_data import Finding, RunData

CheckFunction = Callable[[Audit], None]


class _Check(NamedTuple):
    name: str
    function: CheckFunction
    #: Patterns of the keys that it checks.
    covers: list[str]


#: The checks that users have added, by kind.
USER_CHECKS: dict[str, CheckFunction] = {}


@dataclass
class AuditReport:
    """The outcome of an audit."""

    #: The rules that are broken, each with its subject and the first time.
    findings: list[Finding]
    #: Each rule that was checked, with the units, markets or totals that it was checked on.
    checked: dict[str, list[str]]
    #: Kinds, keys and carriers that the audit has no check for, and windows that it could not solve again.
    not_checked: list[str]
    #: The first step of each window that was solved again on the plain path.
    resolved_steps: list[int] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.findings


def audit_check(kind: str) -> Callable[[CheckFunction], CheckFunction]:
    """Decorate a function of an `Audit` to make it the check of your own kind of unit or rule, and all its keys."""

    def register(function: CheckFunction) -> CheckFunction:
        USER_CHECKS[kind] = function
        return function

    return register


def _checks() -> list[_Check]:
    own = [
        _Check(module.__name__.rpartition(".")[2], module.check, patterns_of(vars(module).get("COVERS", {})))
        for module in modules_of(checks)
    ]
    return own + [_Check(kind, function, [f"*.{kind}.*"]) for kind, function in USER_CHECKS.items()]


def audit_report(data: RunData) -> AuditReport:
    audit, all_checks = Audit(data), _checks()
    for name, function, _ in all_checks:
        try:
            function(audit)
        except (KeyError, IndexError, ValueError, TypeError) as error:
            audit.fail("stored_data", name, f"a series is missing or malformed: {error!r}")
    checked = {rule: list(subjects) for rule, subjects in sorted(audit.checked.items())}
    return AuditReport(audit.findings, checked, not_covered(data, (p for c in all_checks for p in c.covers)))


def audit_run(data: RunData) -> list[Finding]:
    """The rules that a run breaks."""
    return audit_report(data).findings
