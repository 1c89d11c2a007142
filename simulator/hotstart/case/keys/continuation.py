"""The keys for a run that starts from the end of an earlier one."""

from hotstart_models.core.spec import Spec


class ContinuationKeys(Spec):
    """The top-level keys of this topic."""
