"""The keys for named reserve products."""

from hotstart_models.core.spec import Spec


class ReserveKeys(Spec):
    """The top-level keys of this topic."""
