"""The keys for named reserve products."""

from typing import Annotated

from pydantic import Field

from hotstart_models.core.spec import Spec
from hotstart_models.markets.reserve_products import ProductSpec

_ProductName = Annotated[str, Field(pattern=r"^[^\W\d_][\w -]{0,63}$")]


class ReserveKeys(Spec):
    """The top-level keys of this topic."""

    reserves: dict[_ProductName, ProductSpec] = Field(
        default_factory=dict,
        max_length=20,
        description="Reserve products by name. Each has the account NAME_revenue.",
    )
