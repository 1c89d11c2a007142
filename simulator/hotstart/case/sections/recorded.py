"""The section for a plant's recorded operation."""

from hotstart.case.section import Section


class RecordedSection(Section):
    pass
