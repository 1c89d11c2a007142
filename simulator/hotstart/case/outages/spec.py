"""The keys of outages are in `hotstart.case.keys.outages`."""

from hotstart.case.keys.outages import OutageSpec, SpellSpec

__all__ = ["OutageSpec", "SpellSpec"]
