"""The section for named reserve products."""

from hotstart.case.section import Section


class ReserveSection(Section):
    pass
