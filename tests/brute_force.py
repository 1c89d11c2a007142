"""The best profit of a tiny hourly case, by trying every schedule. It shares nothing with the formulation.

Outputs are tried in steps of 10 MW, which is exact where every limit is a multiple of 10.
"""

import math
from functools import cache
from itertools import product

import numpy as np

SHORTFALL_PRICE = 1e6


def hours(text):
    return int(text.removesuffix("h"))


def start_after(unit, offline_h):
    starts = sorted(unit["starts"].values(), key=lambda start: hours(start.get("offline_below", "9999h")))
    return next(start for start in starts if offline_h < hours(start.get("offline_below", "9999h")))


def running_cost(unit, mw):
    curve = np.interp(mw, *zip(*unit["cost_curve"], strict=True)) if "cost_curve" in unit else 0
    return unit["cost_per_h"] + unit["cost_per_mwh"] * mw + curve


def moves(unit, state):
    """Each (next state, output, cost) of one unit for one hour."""
    phase, clock, detail = state
    outputs = range(unit["min_mw"], unit["max_mw"] + 1, 10)
    if phase == "off":
        yield ("off", clock + 1, None), 0, 0
        if clock >= max(1, hours(unit["min_down"])):
            start = start_after(unit, clock)
            for after, mw, cost in moves(unit, ("rising", 0, tuple(start["profile_mw"]))):
                yield after, mw, cost + start["cost"]
    elif phase == "rising" and detail:
        yield ("rising", clock + 1, detail[1:]), detail[0], running_cost(unit, detail[0])
    elif phase == "rising":
        for mw in outputs:
            if mw <= unit.get("start_limit_mw", math.inf):
                yield ("on", clock + 1, mw), mw, running_cost(unit, mw)
    elif phase == "falling" and detail:
        yield ("falling", 0, detail[1:]), detail[0], running_cost(unit, detail[0])
    elif phase == "falling":
        yield ("off", 1, None), 0, 0
    else:
        for mw in outputs:
            if (
                -unit.get("ramp_down_mw_per_h", math.inf)
                <= mw - detail
                <= unit.get("ramp_up_mw_per_h", math.inf)
            ):
                yield ("on", min(clock + 1, 9), mw), mw, running_cost(unit, mw)
        if clock >= hours(unit["min_up"]) and detail <= unit.get("stop_limit_mw", math.inf):
            for after, mw, cost in moves(unit, ("falling", 0, tuple(unit["stop"]["profile_mw"]))):
                yield after, mw, cost + unit["stop"]["cost"]


def best_objective(case):
    """The least cost net of revenue, with shortfalls at their artificial price."""
    prices = case["series"]["price"]["values"]
    loads = case["series"].get("load", {"values": [0] * len(prices)})["values"]
    sell, buy = (case["market"].get(key, math.inf) for key in ("max_sell_mw", "max_buy_mw"))
    copies = [(unit, initial) for unit in case["units"].values() for initial in unit["initial"]]

    @cache
    def best(hour, states):
        if hour == len(prices):
            return 0
        least = math.inf
        for choice in product(*(list(moves(unit, s)) for (unit, _), s in zip(copies, states, strict=True))):
            net_mw = sum(mw for _, mw, _ in choice) - loads[hour]
            sold_mw = min(max(net_mw, -buy), sell)
            cost = (
                sum(c for _, _, c in choice)
                - prices[hour] * sold_mw
                + SHORTFALL_PRICE * abs(net_mw - sold_mw)
            )
            least = min(least, cost + best(hour + 1, tuple(after for after, _, _ in choice)))
        return least

    return best(
        0,
        tuple(
            ("on", hours(i["online_for"]), i["mw"]) if "mw" in i else ("off", hours(i["offline_for"]), None)
            for _, i in copies
        ),
    )
