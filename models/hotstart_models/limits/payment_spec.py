"""The keys of a payment."""

from collections.abc import Iterator

from pydantic import Field

from hotstart_models.core.spec import NonNegative, Varying
from hotstart_models.limits.spec import Period, UnitSelection

PEAK, YEAR = "peak_purchase_mw", "year"
#: What is metered at the market rather than at units.
TRADES = ("purchase_mwh", "sale_mwh", PEAK)


class PaymentSpec(UnitSelection):
    """A tariff, tax, service agreement, fixed cost or bonus: the account NAME_cost or NAME_revenue."""

    cost: Varying | None = Field(None, description="Paid for each unit of `per`.")
    revenue: Varying | None = Field(None, description="Earned for each unit of `per`, instead.")
    per: str = Field(
        description="A quantity of a limit, or power_use_mwh, purchase_mwh, sale_mwh, peak_purchase_mw or year."
    )
    first: NonNegative | None = Field(
        None, description="The payment, not the output, ends after so much of `per` in a period."
    )
    period: Period = Field(
        "run", description="Of `first` or of a peak: a local day, month or year; run; or a duration."
    )
    used: NonNegative = Field(
        0.0, description="How much of `first`, or what peak, the first period had reached before the run."
    )

    @property
    def price(self) -> float | str:
        return (self.revenue if self.cost is None else self.cost) or 0.0

    @property
    def sign(self) -> int:
        """1 for a cost, -1 for a revenue."""
        return -1 if self.cost is None else 1

    @property
    def has_periods(self) -> bool:
        return self.first is not None or self.per == PEAK

    def account(self, name: str) -> str:
        return f"{name}_revenue" if self.cost is None else f"{name}_cost"

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from super().problems()
        if (self.cost is None) == (self.revenue is None):
            yield "cost", "give either cost or revenue"
        elif self.per == PEAK and self.cost is None:
            yield "revenue", "a peak can only cost money"
        if self.per in (PEAK, YEAR) and self.first is not None:
            yield "first", f"a payment per {self.per} has no amount to count"
        if not self.has_periods and self.period != "run":
            yield "period", f"belongs to first or to {PEAK}; for a fixed sum write per: year"
        if not self.has_periods and self.used:
            yield "used", f"belongs to first or to {PEAK}"
        for key, value in (("units", self.units), ("fuel", self.fuel)):
            if value and self.per in TRADES:
                yield key, f"{self.per} is metered for the whole site"
