"""Payments, the buying price, limits on starts and hours, and day-ahead positions."""

from search.generator import POWER_KINDS

ORDER = 45

_STARTED_KINDS = ("thermal", "chp", "ccgt")


def _payment(d):
    case, (name, unit) = d.case, d.choice(list(d.units().items()))
    own = ["power_mwh"] * (unit["kind"] in POWER_KINDS and unit.get("makes") != "heat")
    own += ["fuel_mwh"] * ("fuel" in unit) + ["starts", "online_h"] * (unit["kind"] in _STARTED_KINDS)
    own += ["power_use_mwh"] * (unit["kind"] == "power_to_heat")
    trades = ["purchase_mwh", "sale_mwh", "peak_purchase_mw"] * ("market" in case)
    per = d.choice([*own, *trades, "year"])
    periods = d.some(3, period=["day", "month", d.duration(2, 3)])
    if per == "peak_purchase_mw":
        return {"per": per, "cost": d.choice([20, 150])} | periods | d.some(2, used=[5])
    is_count = per in ("starts", "online_h")
    prices = [1e6] if per == "year" else [100, 700] if is_count else [4, 25, -10]
    payment = {"per": per, d.choice(["cost", "revenue"]): d.price(prices)}
    if per != "year" and d.random() < 0.5:
        payment |= {"first": d.choice([1, 2] if is_count else [15, 60])} | periods | d.some(2, used=[1])
    if per not in trades:
        payment |= d.some(3, units=[[name]], **({"fuel": [unit["fuel"]]} if "fuel" in unit else {}))
    return payment


def _position(d):
    case = d.case
    prices = {"price_per_mwh": d.price([-10, 40, 130])}
    keys = case.setdefault("imbalance", prices)
    gate = case.get("settlement", {}).get("gate_closure", "12:00")
    keys |= {"gate_closure": gate} | d.some(3, period=["2h"], product=["1h", "2h"])
    if "settlement" in case and "penalty_per_mwh" in case["settlement"] and d.random() < 0.5:
        case["settlement"]["penalty_per_mwh"] = 0


def draw(d):
    case = d.case
    if d.maybe(1.3):
        case["payments"] = {f"fee{i}": _payment(d) for i in range(d.choice([1, 1, 2]))}
    if "market" in case:
        case["market"] |= d.some(buy_price_per_mwh=lambda: d.price([0, 40, 140]))
        if d.maybe(0.7):
            _position(d)
    if (started := d.units(*_STARTED_KINDS)) and d.maybe():
        limit = {"quantity": d.choice(["starts", "online_h"])} | d.choice(
            [{"max": 1}, {"max": 2}, {"min": 2}]
        )
        limit |= d.some(3, used=[1], per=["day"], units=[[d.choice(list(started))]])
        case["limits"] = [*case.get("limits", ()), limit]
