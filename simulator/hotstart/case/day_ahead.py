"""How `settlement` and `imbalance` together say what is fixed a day ahead."""

from hotstart.case.schema import CaseSpec
from hotstart_models.settlement.imbalance import ImbalancePrices
from hotstart_models.settlement.spec import SettlementSpec


def has_day_ahead_position(spec: CaseSpec) -> bool:
    """Whether the net sale is fixed at a gate closure, rather than by each regular plan or not at all."""
    return spec.imbalance is not None and (
        spec.imbalance.gate_closure is not None or spec.settlement is not None
    )


def day_ahead_keys(spec: CaseSpec) -> SettlementSpec | None:
    """The terms of the schedule. A gate closure of `imbalance` alone means an optimised one, without a penalty."""
    if spec.imbalance is None or spec.imbalance.gate_closure is None:
        return spec.settlement
    keys = spec.settlement or SettlementSpec(schedule="optimised")
    return keys.model_copy(update={"gate_closure": spec.imbalance.gate_closure})


def imbalance_prices(spec: CaseSpec) -> ImbalancePrices:
    assert spec.market is not None
    spot, stated = spec.market.price_per_mwh, spec.imbalance.prices if spec.imbalance else (None, None)
    return ImbalancePrices(spot, *(spot if price is None else price for price in stated))


def foreseen_prices(spec: CaseSpec) -> set[float | str]:
    """The imbalance prices for which the case gives a forecast, be it a perfect one, or scenarios."""
    scenarios = spec.stochastic.scenarios.values() if spec.stochastic else ()
    declared = {*spec.forecasts, *(name for outcome in scenarios for name in outcome.series)}
    spot, *own = imbalance_prices(spec)
    return {price for price in own if price in declared and price != spot}


def unknown_series(spec: CaseSpec) -> set[str]:
    """Imbalance prices that nothing may see before they are settled."""
    if not (has_day_ahead_position(spec) and spec.market):
        return set()
    spot, *own = imbalance_prices(spec)
    return {price for price in own if isinstance(price, str) and price != spot} - foreseen_prices(spec)
