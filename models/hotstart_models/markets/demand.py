"""Power and heat that must be supplied, and what customers pay for them."""

from pydantic import Field

from hotstart_models.core.spec import Spec, Varying
from hotstart_models.markets.customer import Order


class DemandSpec(Spec):
    """A load. Only what is served earns its price."""

    power_mw: Varying | None = Field(None, description="Power to supply.")
    heat_mw: Varying | None = Field(None, description="Heat to supply.")
    power_price_per_mwh: Varying = Field(0.0, description="Paid for each MWh of power served.")
    heat_price_per_mwh: Varying = Field(0.0, description="Paid for each MWh of heat served.")
    bus: str | None = Field(None, description="Its bus, in a case with a power grid.")
    heat_node: str | None = Field(None, description="Its node, in a case with a heat network.")

    def orders(self) -> dict[str, Order]:
        """By carrier."""
        sides = {
            "power": (self.power_mw, self.power_price_per_mwh, "demand_revenue", self.bus),
            "heat": (self.heat_mw, self.heat_price_per_mwh, "heat_revenue", self.heat_node),
        }
        return {
            carrier: Order(mw, price, account, node)
            for carrier, (mw, price, account, node) in sides.items()
            if mw is not None
        }
