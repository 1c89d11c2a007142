"""Runs every check, and says what was and was not checked."""

from dataclasses import dataclass, field

from hotstart.audit import checks
from hotstart.audit.coverage import not_covered, patterns_of
from hotstart.audit.evidence import Audit
from hotstart.discovery import modules_of
from hotstart.run_data import Finding, RunData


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


def audit_report(data: RunData) -> AuditReport:
    audit, covered = Audit(data), []
    for module in modules_of(checks):
        covered += patterns_of(vars(module).get("COVERS", {}))
        try:
            module.check(audit)
        except (KeyError, IndexError, ValueError, TypeError) as error:
            subject = module.__name__.rpartition(".")[2]
            audit.fail("stored_data", subject, f"a series is missing or malformed: {error!r}")
    checked = {rule: list(subjects) for rule, subjects in sorted(audit.checked.items())}
    return AuditReport(audit.findings, checked, not_covered(data, covered))


def audit_run(data: RunData) -> list[Finding]:
    """The rules that a run breaks."""
    return audit_report(data).findings
