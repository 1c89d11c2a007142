"""The section for quantities written with a unit, and the currency."""

from hotstart.case.section import Section


class QuantitySection(Section):
    pass
