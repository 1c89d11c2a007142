"""Start fuel, keys of a unit that are series, CO2 removal, curtailable heat, and units sized down to none."""

ORDER = 25


def _starts(d, keys, burns_fuel):
    for start in keys.get("starts", {}).values():
        start |= d.some(cost=lambda: d.series([0, 100, 400], is_price=True))
        start |= d.some(2, fuel_mwh=[10, 40]) if burns_fuel else {}


def _minimum(d, unit):
    """From its stated minimum, which stays the lowest, up to what its start and stop limits allow."""
    low = unit["min_mw"]
    high = min(low + 20, unit["max_mw"] - 5, *(unit.get(f"{end}_limit_mw", 99) for end in ("start", "stop")))
    if high > low:
        unit["min_mw"] = name = d.series([low, (low + high) / 2, high], forecastable=False)
        d.case["series"][name]["values"][d.randrange(d.steps)] = low


def _initial(d, unit):
    """A run that begins in the middle of a start or a stop, or with a chp unit's heat and fuel stated."""
    ways = [{"stopping_for": "1h"}] if unit.get("stop", {}).get("profile_mw") else []
    for name, start in unit.get("starts", {}).items():
        if start.get("profile_mw") or start.get("duration"):
            ways.append({"starting_for": d.duration(1, 1), "start": name})
    for point in unit.get("operating_points", ())[:2]:
        levels = {key: point[key] for key in ("heat_mw", "fuel_mw") if key in point}
        ways.append({"online_for": "9h", "mw": point["power_mw"], **levels})
    if ways and "gas_turbines" not in unit and d.maybe(1.5):
        unit["initial"] = [d.choice(ways)]


def draw(d):
    for unit in d.units().values():
        _starts(d, unit, "fuel" in unit)
        for key in ("gas_turbines", "steam_turbines"):
            for turbine in unit.get(key, {}).values():
                _starts(d, turbine, "fuel" in unit and key == "gas_turbines")
        is_started = (
            unit["kind"] in ("thermal", "chp", "ccgt", "ccgt_configurations", "cogeneration")
            or "starts" in unit
        )
        has_own_initials = any("initial" in turbine for turbine in unit.get("gas_turbines", {}).values())
        if is_started and not has_own_initials and d.maybe(0.7):
            unit["must_run"] = d.series([0, 0, 1], forecastable=False)
        if unit["kind"] != "renewable" and "min_mw" in unit and d.maybe(0.7):
            _minimum(d, unit)
        _initial(d, unit)
        if unit["kind"] == "thermal" and "co2_t_per_mwh" in unit and d.maybe():
            unit["co2_t_per_mwh"] = -0.3
    for unit in d.units("renewable").values():
        if d.has_heat() and "subsidy_per_mwh" not in unit and d.maybe(2):
            unit["makes"] = "heat"
    if len(d.units()) > 1 and d.maybe(0.3):
        size_keys = {"battery": "capacity_mwh", "heat_store": "capacity_mwh", "thermal": "max_mw"}
        kind = d.choice(["battery", "heat_store", "thermal"])
        d.case["units"]["none"] = {"kind": kind, size_keys[kind]: 10} | {
            d.choice([size_keys[kind], "count"]): 0
        }
