"""Series that are computed from a forecast one."""

ORDER = 95


def draw(d):
    forecasts, series = d.case.get("forecasts", {}), d.case["series"]
    for name in [name for name in forecasts if "stochastic" not in d.case and d.maybe(2)]:
        source = f"{name}_source"
        series[source], forecasts[source] = series[name], forecasts.pop(name)
        # Each stays within the range of its input, and so suits the key that uses it.
        low, high = min(series[source]["values"]), max(series[source]["values"])
        formulas = [f"{high} if hour % 2 else {source}", f"max({source}, {(low + high) / 2})"]
        series[name] = {"formula": d.choice(formulas)}
