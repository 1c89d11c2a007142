"""The trading keys of a case."""

from hotstart.case.section import Section
from hotstart_models.spec import Spec


class TradingKeys(Spec):
    """The top-level keys of this topic."""


class TradingSection(Section):
    rank = 20


SECTION = TradingSection()
