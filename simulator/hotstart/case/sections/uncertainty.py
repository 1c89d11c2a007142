"""The uncertainty keys of a case."""

from hotstart.case.section import Section
from hotstart_models.spec import Spec


class UncertaintyKeys(Spec):
    """The top-level keys of this topic."""


class UncertaintySection(Section):
    rank = 40


SECTION = UncertaintySection()
