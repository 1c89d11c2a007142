"""Forecasts of the series drawn so far, and stochastic commitment."""

ORDER = 90
NOT_DRAWN = {
    "IssuedSpec.*": "says how a file of forecasts is read; once read, it is used like the other kinds",
    "SeriesSpec.*": "says where a series' values come from; a run sees only the values",
    "SyntheticSpec.*": "likewise",
    **dict.fromkeys(
        (
            "CaseSpec.scenarios",
            "ScenarioSpec.*",
            "HistorySpec.*",
            "GivenScenario.*",
            "Bootstrap.*",
            "MeanReverting.*",
            "LoadLevel.*",
            "Fixed.*",
        ),
        "draws the series of a study; a single run ignores it",
    ),
}


def _forecast(d, values, is_price):
    kind = d.choice(["persistence", "persistence", "series", "series", "error", "perfect"])
    if kind == "perfect":
        return {"kind": kind}
    keys = {"kind": kind} | d.some(known_ahead=[d.duration(1, 1)])
    keys |= d.some(2, revealed=["afterwards"]) if is_price else {}
    if kind == "persistence":
        return keys | d.some(2, period=["7d"], initial=values)
    if kind == "series":
        return keys | {"series": d.varying([*values, 2 * max(values)], forecastable=False)}
    keys |= d.choice([{"sd": 0.3 * max(map(abs, values)) + 1}, {"relative_sd": 0.3}])
    return keys | d.some(2, correlation_time=["2h"], min=[min(values)], max=[max(values) + 1])


def draw(d):
    if not (d.forecastable and d.maybe(2)):
        return
    names = d.sample(list(d.forecastable), min(len(d.forecastable), d.randint(1, 3)))
    values = {name: d.case["series"][name]["values"] for name in names}
    forecasts = d.case["forecasts"] = {n: _forecast(d, values[n], d.forecastable[n]) for n in names}
    if d.maybe(0.7):
        outcomes = {
            label: {"probability": 0.5, "series": {names[0]: d.varying(values[names[0]], forecastable=False)}}
            for label in ("mild", "cold")
        }
        has_errors = any(forecast["kind"] == "error" for forecast in forecasts.values())
        d.case["stochastic"] = {"draws": 2} if has_errors else {"scenarios": outcomes}
        d.case["stochastic"]["applies_to"] = (
            d.choice(["schedule", "both"]) if "settlement" in d.case else "planner"
        )
