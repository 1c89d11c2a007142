"""A grid of three buses, and a heat network of two nodes."""

ORDER = 80
NOT_DRAWN = dict.fromkeys(
    ("GridSpec.matpower", "MatpowerSpec.*"),
    "a file that is turned into lines, loads and units, which are drawn",
)


def _line(d, ends):
    line = {"from_bus": ends[0], "to_bus": ends[1], "reactance_pu": d.choice([0.1, 0.2])}
    return line | d.some(2, max_mw=[10, 25]) | d.some(loss=[0.05])


def _place(d, key, places, *sections):
    for keys in (*d.units().values(), *sections):
        if keys is not None:
            keys[key] = d.choice(places)


def draw(d):
    case = d.case
    loads = [case.get("demand"), *case.get("loads", {}).values()]
    has_buyer = "market" in case or "power_mw" in case.get("demand", {})
    if has_buyer and d.maybe(1.2 if d.shape == "any" else 0.2):
        lines = {ends: _line(d, ends) for ends in ["ab", "bc", "ca"][: d.randint(2, 3)]}
        lines["ab"] |= d.some(shift_deg=[0.5])
        case["grid"] = {"lines": lines} | d.some(buses=[["a", "b", "c"]], loss=[0.02], base_mva=[50])
        _place(d, "bus", "abc", case.get("market"), *loads, *case.get("contracts", {}).values())
    if d.has_heat() and d.maybe(0.8 if d.shape == "any" else 0.3):
        pipe = {"from_node": "plant", "to_node": "town", "design_mw": d.choice([20, 60])}
        pipe |= d.some(2, loss=[0.1], theta=[0.9])
        case["heat_network"] = {"pipes": {"main": pipe}} | d.some(nodes=[["plant", "town"]], theta=[0.95])
        _place(d, "heat_node", ["plant", "plant", "plant", "town"])
        for load in filter(None, loads):
            load["heat_node"] = "town"
