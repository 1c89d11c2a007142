"""The networks keys of a case."""

from hotstart.case.section import Section
from hotstart_models.spec import Spec


class NetworkKeys(Spec):
    """The top-level keys of this topic."""


class NetworkSection(Section):
    rank = 10


SECTION = NetworkSection()
