"""Runs every check."""

from hotstart.audit import checks
from hotstart.audit.evidence import Audit
from hotstart.discovery import modules_of
from hotstart.run_data import Finding, RunData


def audit_run(data: RunData) -> list[Finding]:
    audit = Audit(data)
    for module in modules_of(checks):
        try:
            module.check(audit)
        except (KeyError, IndexError, ValueError, TypeError) as error:
            subject = module.__name__.rpartition(".")[2]
            audit.fail("stored_data", subject, f"a series is missing or malformed: {error!r}")
    return audit.findings
