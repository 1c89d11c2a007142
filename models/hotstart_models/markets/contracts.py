"""Power purchase agreements: a fixed volume at an agreed price."""

from pydantic import Field

from hotstart_models.core.spec import Spec, Varying
from hotstart_models.markets.customer import Order


class ContractSpec(Spec):
    """Power to deliver, generated or bought. Only what is delivered is paid."""

    power_mw: Varying = Field(description="The agreed volume.")
    price_per_mwh: Varying = Field(description="The agreed price.")
    bus: str | None = Field(None, description="Its bus, in a case with a power grid.")

    def orders(self) -> dict[str, Order]:
        """By carrier."""
        return {"power": Order(self.power_mw, self.price_per_mwh, "contract_revenue", self.bus, least_mw=0.0)}
