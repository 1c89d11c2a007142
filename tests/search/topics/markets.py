"""Loads, the spot market, contracts, reserve and allowances."""

from search.generator import POWER_KINDS

ORDER = 30


def _load(d, has_power, has_heat, most_mw):
    load = {}
    if has_power:
        load["power_mw"] = d.series(range(0, most_mw + 1, 10))
        load |= d.some(power_price_per_mwh=lambda: d.price([10, 60, 100]))
    if has_heat:
        load["heat_mw"] = d.series(range(0, 61, 10))
        load |= d.some(heat_price_per_mwh=lambda: d.price([10, 60]))
    return load


def draw(d):
    case = d.case
    most_mw = 10 + 30 * sum(unit.get("count", 1) for unit in d.units(*POWER_KINDS).values())
    if d.shape == "price_takers" or d.random() < (0.3 if d.shape == "fleet" else 0.8):
        case["market"] = {"price_per_mwh": d.series([-40, 0, 25, 35, 50, 120], is_price=True)}
        case["market"] |= d.some(
            0.4 if d.shape == "price_takers" else 2.5,
            max_sell_mw=lambda: d.varying([0, 15, 40]),
            max_buy_mw=lambda: d.varying([0, 5, 30]),
        )
    has_power = d.shape == "fleet" or "market" not in case or d.maybe()
    if demand := _load(d, has_power, d.has_heat(), most_mw):
        case["demand"] = demand
    if d.maybe(0.6):
        load = _load(d, True, d.has_heat() and d.random() < 0.5, 20)
        case["loads"] = {"works": load | d.some(3, scale=lambda: d.varying([0.5, 1]))}
    if d.maybe(0.6):
        case["contracts"] = {"ppa": {"power_mw": d.varying([0, 10, 20]), "price_per_mwh": d.price([20, 70])}}
    if d.maybe(1.2):
        required = {"requirement_mw": d.varying([0, 10, 20])}
        sold = {"price_per_mw_h": d.price([0, 4, 15])} | d.some(2, max_sell_mw=lambda: d.varying([5, 20]))
        case["reserve"] = d.choice([required, sold, required | sold])
    case |= d.some(2, co2_price_per_t=lambda: d.price([20, 80, 80, -30]))
    case |= d.some(0.4, allowances=[{"free_t": 50, "per": "run"}, {"free_t": 90_000}])
    case |= d.some(0.3, reference_boiler=[{"efficiency": 0.85, "co2_t_per_mwh": 0.25}])
