"""The settlement keys of a case."""

from hotstart.case.section import Section
from hotstart_models.spec import Spec


class SettlementKeys(Spec):
    """The top-level keys of this topic."""


class SettlementSection(Section):
    rank = 30


SECTION = SettlementSection()
