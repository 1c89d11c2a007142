"""The results of a run as plain arrays: what is stored, audited and shown."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hotstart.case.case import Case

#: Arrays of one length, by quantity.
Columns = dict[str, Any]


class Finding(NamedTuple):
    """A rule that the audit found broken."""

    rule: str
    subject: str
    message: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.rule}: {self.message}"


@dataclass
class RunData:
    case: Case
    #: Steps done; fewer than the case's if a window failed.
    steps: int
    system: Columns = field(default_factory=dict)
    #: Series by section (`units`, `markets`, `plants`...) and name.
    sections: dict[str, dict[str, Columns]] = field(default_factory=dict)
    #: For each (section, name) that is a sum of units, their names.
    sums: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    #: Tables whose rows are not steps. Their column `step` is where each row begins.
    tables: dict[str, Columns] = field(default_factory=dict)
    summary: dict[str, Any] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def members(self, section: str | None = None) -> Iterator[tuple[str, Columns]]:
        """The entries of one section, or of all, without those that only add up others."""
        for section_name, entries in self.sections.items():
            if section in (None, section_name):
                yield from (
                    (n, columns) for n, columns in entries.items() if (section_name, n) not in self.sums
                )
