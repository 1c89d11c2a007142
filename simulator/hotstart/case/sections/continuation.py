"""The section for a run that starts from the end of an earlier one."""

from hotstart.case.section import Section


class ContinuationSection(Section):
    pass
