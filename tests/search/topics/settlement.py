"""Day-ahead schedules and imbalance prices."""

ORDER = 40


def _settlement(d):
    case = d.case
    has_load = "power_mw" in case.get("demand", {})
    policies = ["heuristic", "optimised", "block"]
    policies += ["price_threshold"] * ("market" in case) + ["priority_list"] * has_load
    policies += ["heat_led", "random_search"] * bool(d.units("chp"))
    keys = {"schedule": d.choice(policies) if d.random() < 0.4 else d.varying([0, 20, 40])}
    two_prices = {"surplus_penalty_per_mwh": d.price([1, 20]), "shortfall_penalty_per_mwh": d.price([5, 90])}
    keys |= d.choice([{"penalty_per_mwh": d.price([1, 15, 90])}, two_prices])
    keys |= d.some(2, band=[0, 0.3], charge=["excess"], period=["2h"], gate_closure=["23:00"])
    if case.get("objective") != "emissions" and d.random() < 0.6:
        keys["mode"] = "weigh"
    else:
        keys |= d.some(2, follow=[{"shortfall_per_mwh": 500, "surplus_per_mwh": 100}])
    if not ({"loads", "contracts"} & case.keys() or has_load or "schedule" not in keys) and d.maybe():
        del case["market"]
        keys |= {"target_mw": d.varying([20, 40]), "schedule": d.choice(["optimised", "priority_list"])}
    return keys


def draw(d):
    if d.maybe(0.7):
        d.case["settlement"] = _settlement(d)
    elif "market" in d.case and d.maybe(0.6):
        two_prices = {
            "shortfall_price_per_mwh": d.price([30, 130]),
            "surplus_price_per_mwh": d.price([-10, 40]),
        }
        d.case["imbalance"] = d.choice([{"price_per_mwh": d.price([-10, 40, 130])}, two_prices])
