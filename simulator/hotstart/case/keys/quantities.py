"""The keys for quantities written with a unit, and the currency."""

from hotstart_models.core.spec import Spec


class QuantityKeys(Spec):
    """The top-level keys of this topic."""
