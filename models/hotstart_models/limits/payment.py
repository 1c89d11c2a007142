"""A cost or a revenue on a metered quantity or on time, and the end of one that covers only a first amount."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from hotstart_models.core.algebra import Block
from hotstart_models.core.component import Charge, Component, Records, Report
from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.window import Flows, Window, WindowInputs
from hotstart_models.limits.meter import Meter
from hotstart_models.limits.payment_spec import PaymentSpec
from hotstart_models.limits.quota import Allowance, Quota
from hotstart_models.markets.site import Site


class Payment(Component):
    """The whole amount steers at the payment's price. Where it ends, a `PaymentCap` takes the rest back."""

    def __init__(
        self, name: str, spec: PaymentSpec, meter: Meter, allowance: Allowance, setting: Setting
    ) -> None:
        super().__init__(f"priced/{name}", setting)
        self.name, self.spec, self.meter, self.allowance = name, spec, meter, allowance

    def build(self, window: Window, block: Block) -> Flows:
        return {"_amount": self.meter.amounts(window)} if self.setting.objective == "cost" else {}

    def charges(self) -> list[Charge]:
        return [Charge(self.spec.account(self.name), "_amount", self.spec.price)]

    @property
    def on_units(self) -> Charge:
        """The same charge on a metered unit's own flow."""
        return Charge(self.spec.account(self.name), self.meter.flow, self.spec.price, self.meter.factor)

    def paid_share(self, amount: Array) -> Array:
        """payment:  paid[t] = min(so_far[t], first) - min(so_far[t] - amount[t], first),  as a share of the amount"""
        if self.spec.first is None:
            return np.ones(len(amount))
        so_far = self.allowance.so_far(amount)
        paid = np.minimum(so_far, self.spec.first) - np.minimum(so_far - amount, self.spec.first)
        return np.divide(paid, amount, out=np.zeros(len(amount)), where=amount != 0)

    def report(self, records: Records) -> Report:
        """In the step in which a payment ends, the units share what is left by their amounts."""
        amounts = self.meter.executed(records)
        total = sum(amounts.values(), np.zeros(records.steps))
        price = self.setting.actual(self.spec.price)[: records.steps] * self.paid_share(total)
        account = self.spec.account(self.name)
        columns = {} if self.spec.first is None else {f"{self.spec.per}_so_far": self.allowance.so_far(total)}
        if self.meter.of_market or not amounts:
            return Report({"payments": {self.name: columns | {account: price * total}}})
        by_unit = {"units": {member: {account: price * own} for member, own in amounts.items()}}
        return Report(by_unit | ({"payments": {self.name: columns}} if columns else {}))


class FixedPayment(Component):
    """It accrues evenly over the local year, sways nothing, and is shared evenly by any units that it names."""

    def __init__(
        self, name: str, spec: PaymentSpec, members: Sequence[str], year_share: Array, setting: Setting
    ) -> None:
        super().__init__(f"payments/{name}", setting)
        self.name, self.spec, self._members, self._year_share = name, spec, members, year_share

    def build(self, window: Window, block: Block) -> Flows:
        return {}

    def report(self, records: Records) -> Report:
        money = (self.setting.actual(self.spec.price) * self._year_share)[: records.steps]
        account = self.spec.account(self.name)
        if self.spec.units is None and self.spec.fuel is None:
            return Report({"payments": {self.name: {account: money}}})
        return Report({"units": {member: {account: money / len(self._members)} for member in self._members}})


class PaymentCap(Quota):
    """A quota whose excess is the amount beyond `first`, and costs what that amount does not earn."""

    def __init__(self, payment: Payment, site: Site, setting: Setting) -> None:
        super().__init__("payments", payment.name, payment.meter, payment.allowance, setting)
        self._payment, self._site = payment.spec, site
        price, sign = payment.spec.price, payment.spec.sign
        income = -sign * setting.actual(price)
        self.can_be_guided = price not in setting.uncertain and bool(income.min() >= 0)
        #: A steady income. The objective then writes off no more than it must, and no binary is needed.
        self.is_convex = self.can_be_guided and not isinstance(price, str)
        # Guidance takes an income that varies at its mean over the steps that have one.
        self.excess_price = float(income.sum()) / max(int(np.count_nonzero(income)), 1) * self.can_be_guided

    def build(self, window: Window, block: Block) -> Flows:
        """payment:  excess[t] <= most * ended[t],  carried[t] + closed[t] >= first * ended[t]"""
        flows = super().build(window, block)
        block.short.setub(0)
        if not self.is_convex:
            block.ended = pyo.Var(window.steps, domain=pyo.Binary)
            most = window.parameters(window.length, self._most_amount)
            block.not_before = pyo.Constraint(
                window.steps, rule=lambda b, t: b.excess[t] <= most[t] * b.ended[t]
            )
            block.when_full = pyo.Constraint(
                window.steps, rule=lambda b, t: b.carried[t] + b.closed[t] >= self.most * b.ended[t]
            )
        return flows

    def _most_amount(self, now: WindowInputs) -> Array:
        traded_mw = np.maximum(*self._site.most_traded_mw(now))
        if self.meter.of_market:
            return traded_mw * self.setting.step_h
        return np.full(now.length, self.meter.most_in_a_step(max(self.meter.capacity_mw, traded_mw.max())))

    def charges(self) -> list[Charge]:
        return [Charge(None, "_excess", self._payment.price, -self._payment.sign)]

    def report(self, records: Records) -> Report:
        return Report()


class PaymentLedger(Component):
    """Reports in one table each period of the payments that have periods."""

    def __init__(self, payments: Mapping[str, tuple[Meter, Allowance, np.ufunc]], setting: Setting) -> None:
        """A period's amounts are reduced by their function: a sum, or the maximum for a peak."""
        super().__init__("payment_ledger", setting)
        self._payments = payments

    def build(self, window: Window, block: Block) -> Flows:
        return {}

    def report(self, records: Records) -> Report:
        parts: list[dict[str, NDArray[np.generic]]] = []
        for name, (meter, allowance, reduce) in self._payments.items():
            firsts = allowance.first_steps(records.steps)
            amounts = sum(meter.executed(records).values(), np.zeros(records.steps))
            parts.append(
                {
                    "step": firsts,
                    "steps": allowance.ends[: len(firsts)] - firsts,
                    "payment": np.full(len(firsts), name),
                    "amount": reduce.reduceat(amounts, firsts),
                }
            )
        return Report(tables={"payments": {c: np.concatenate([p[c] for p in parts]) for c in parts[0]}})
