"""The kinds of unit and of rule that users have added."""

from hotstart_models.core.spec import Spec

#: By the value of the key `kind`.
USER_KINDS: dict[str, type[Spec]] = {}


def kind_of(spec: type[Spec]) -> str | None:
    """The `kind` that selects this spec; None for a base class."""
    field = spec.model_fields.get("kind")
    return field.default if field and isinstance(field.default, str) else None
