"""The scenarios keys of a case."""

from hotstart.case.section import Section
from hotstart_models.spec import Spec


class ScenarioKeys(Spec):
    """The top-level keys of this topic."""


class ScenarioSection(Section):
    rank = 50


SECTION = ScenarioSection()
