"""Hypothesis strategies for tiny hourly cases whose limits are all multiples of 10 MW."""

from hypothesis import strategies as st

from support import small_case


def tens(low, high):
    return st.integers(low // 10, high // 10).map(lambda n: 10 * n)


def hours(low, high):
    return st.integers(low, high).map(lambda n: f"{n}h")


@st.composite
def thermal_units(draw, count=1, span_mw=40, ramps=False, curve=False):
    low = draw(tens(0, 30))
    high = max(10, low + draw(tens(0, span_mw)))
    profile = st.lists(tens(0, max(low, 10)), max_size=2)
    thresholds = sorted(draw(st.sets(st.integers(1, 6), max_size=2)))
    starts = {
        f"type{i}": {"cost": draw(tens(0, 400)), "profile_mw": draw(profile)}
        | ({"offline_below": f"{below}h"} if below else {})
        for i, below in enumerate([*thresholds, None])
    }
    initial = st.one_of(
        st.fixed_dictionaries({"online_for": hours(1, 4), "mw": tens(low, high)}),
        st.fixed_dictionaries({"offline_for": hours(0, 7)}),
    )
    unit = {
        "kind": "thermal",
        "count": count,
        "min_mw": low,
        "max_mw": high,
        "cost_per_mwh": draw(st.integers(20, 40)),
        "cost_per_h": draw(tens(0, 200)),
        "min_up": draw(hours(0, 4)),
        "min_down": draw(hours(0, 3)),
        "starts": starts,
        "stop": {"cost": draw(tens(0, 100)), "profile_mw": draw(profile)},
        "initial": [draw(initial) for _ in range(count)],
    }
    if ramps:
        optional = {"ramp_up_mw_per_h": tens(10, 30), "ramp_down_mw_per_h": tens(10, 30)}
        optional |= {"start_limit_mw": tens(low, high), "stop_limit_mw": tens(low, high)}
        unit |= draw(st.fixed_dictionaries({}, optional=optional))
    if curve and draw(st.booleans()):
        slopes = draw(st.lists(st.integers(0, 30), min_size=high // 10, max_size=high // 10))
        slopes = sorted(slopes) if draw(st.booleans()) else slopes
        unit["cost_curve"] = [[10 * i, 10 * sum(slopes[:i])] for i in range(len(slopes) + 1)]
    return unit


def prices(low, high):
    return st.lists(st.sampled_from([-60, 0, 25, 35, 50, 120]), min_size=low, max_size=high)


@st.composite
def price_takers(draw):
    """One unit with every rule."""
    return small_case({"G": draw(thermal_units(ramps=True, curve=True))}, prices=draw(prices(4, 10)))


@st.composite
def fleets(draw, counts=((2,), (3,), (1, 1), (2, 1)), steps=(3, 6), span_mw=10):
    """Units that share a load and a limited market."""
    units = {
        f"U{i}": draw(thermal_units(count, span_mw, curve=span_mw > 10))
        for i, count in enumerate(draw(st.sampled_from(counts)))
    }
    price = draw(prices(*steps))
    capacity_mw = sum(unit["count"] * unit["max_mw"] for unit in units.values())
    load = draw(st.lists(tens(0, capacity_mw), min_size=len(price), max_size=len(price)))
    limits = draw(st.fixed_dictionaries({}, optional={"max_sell_mw": tens(0, 30), "max_buy_mw": tens(0, 30)}))
    market = {"price_per_mwh": "price", **limits}
    return small_case(units, prices=price, series={"load": load}, demand={"power_mw": "load"}, market=market)


@st.composite
def slow_fleets(draw):
    """A fleet with three like units whose ramps keep them from being a count."""
    case = draw(fleets(counts=((3,), (3, 1)), steps=(4, 7), span_mw=40))
    case["units"]["U0"] = draw(thermal_units(3, ramps=True, curve=True)) | {"ramp_up_mw_per_h": 10}
    return case


def objective(results):
    """Cost net of revenue, with shortfalls at their artificial price."""
    summary = results.summary
    return 1e6 * round(summary["unserved_power_mwh"] + summary["surplus_power_mwh"], 6) - summary["profit"]
