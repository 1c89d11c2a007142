"""Named reserve products."""

ORDER = 40


def _product(d, givers):
    product = {"direction": d.choice(["up", "down", "both"])}
    product |= d.choice(
        [{"price_per_mw_h": d.price([0, 8, 30])}] * 3 + [{"requirement_mw": d.varying([0, 5, 15])}]
    )
    product |= d.some(
        2,
        max_sell_mw=lambda: d.varying([5, 20]),
        response=["15min", "1h", "2h"],
        block=["2h", "3h"],
        duration=["15min", "2h"],
        units=[[d.choice(givers)]],
    )
    return product | (d.some(2, from_standstill=[True]) if product["direction"] != "both" else {})


def draw(d):
    givers = [*d.units("thermal", "chp", "ccgt", "ccgt_configurations", "battery")]
    givers += [
        n for n, u in d.units("power_to_heat").items() if "only_with" not in u and u.get("makes") != "steam"
    ]
    if givers and d.maybe(0.8):
        d.case["reserves"] = {f"product{i}": _product(d, givers) for i in range(d.choice([1, 1, 2]))}
