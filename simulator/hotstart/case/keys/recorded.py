"""The keys for a plant's recorded operation."""

from hotstart_models.core.spec import Spec


class RecordedKeys(Spec):
    """The top-level keys of this topic."""
