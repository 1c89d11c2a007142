"""The name of the case's money."""

from pydantic import Field

from hotstart_models.core.spec import Spec


class QuantityKeys(Spec):
    currency: str | None = Field(
        None,
        pattern=r"^[^\x00-\x1f\x7f]{1,20}$",
        description="The name of the money, such as `USD`, shown in reports. Nothing is converted.",
    )
