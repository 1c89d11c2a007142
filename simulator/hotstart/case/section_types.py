"""The types of a case's sections, for code that reads their keys but builds no model, as the audit does."""

from hotstart_models.commitment.spec import CommitmentSpec, InitialSpec, StartSpec
from hotstart_models.limits.spec import LimitSpec
from hotstart_models.markets.demand import DemandSpec
from hotstart_models.units.base import UnitSpec
from hotstart_models.units.committed_spec import CommittedSpec
from hotstart_models.units.stores import StoreSpec

__all__ = [
    "CommitmentSpec",
    "CommittedSpec",
    "DemandSpec",
    "InitialSpec",
    "LimitSpec",
    "StartSpec",
    "StoreSpec",
    "UnitSpec",
]
