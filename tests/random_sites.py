"""Seeded small sites: a few committed units on shared balances, with whatever else a site may have."""

import random

import pandas as pd

from support import small_case


class Draw(random.Random):
    def some(self, share=0.3, **choices):
        return {key: self.choice(values) for key, values in choices.items() if self.random() < share}

    def series(self, steps, values):
        return [self.choice(values) for _ in range(steps)]


def _rules(draw, low, high):
    typed = {
        "hot": {"offline_below": "3h", "cost": 100, **draw.some(duration=["1h"])},
        "cold": {"cost": 600, **draw.some(duration=["1h", "2h"])},
    }
    rules = draw.some(0.5, min_up=["2h", "3h"], min_down=["2h", "3h"], starts=[{"any": {"cost": 300}}, typed])
    rules |= draw.some(0.2, count=[2], cost_per_h=[50], initial=[{"online_for": "1h"}, {"offline_for": "1h"}])
    return rules | draw.some(
        0.12,
        ramp_mw_per_h=[(high - low) / 2],
        start_limit_mw=[low + 5],
        stop_limit_mw=[low + 5],
        stop=[{"cost": 80}, {"profile_mw": [low / 2]}],
        availability=["share"],
        must_run=[True],
    )


def _store(draw, kind):
    return {"kind": kind, "capacity_mwh": 100, "initial_mwh": draw.choice([0, 30, 100])} | draw.some(
        max_charge_mw=[0, 20, 50],
        max_discharge_mw=[20, 50],
        loss_per_h=[0.01, 0.2],
        charge_efficiency=[0.9],
        cost_per_mwh=[2],
        final_mwh=[0, 60],
    )


def _point(power_mw, heat_mw, fuel_mw):
    return {"power_mw": power_mw, "heat_mw": heat_mw, "fuel_mw": fuel_mw}


def _heat_units(draw):
    line = [_point(20, 30, 65), _point(50, 55, 120)]
    shapes = [
        {"operating_points": line},
        {"operating_points": [*line, _point(60, 0, 120)]},
        {"segments": [line[0], _point(30, 45, 100), line[1]]},
    ]
    turbine = [
        {"power_mw": 15, "steam_mw": 25, "fuel_mw": 50},
        {"power_mw": 35, "steam_mw": 40, "fuel_mw": 90},
    ]
    steam = [
        {"power_mw": 5, "heat_mw": 20, "steam_use_mw": 28},
        {"power_mw": 20, "heat_mw": 55, "steam_use_mw": 80},
    ]
    units = {"chp": {"kind": "chp", "fuel": "gas", **draw.choice(shapes), **_rules(draw, 20, 50)}}
    if draw.random() < 0.3:
        units["gt"] = {"kind": "chp", "fuel": "gas", "operating_points": turbine, **_rules(draw, 15, 35)}
        units["firing"] = {"kind": "boiler", "makes": "steam", "fuel": "gas", "max_mw": 30, "only_with": "gt"}
        units["st"] = {"kind": "chp", "operating_points": steam}
    return units | draw.some(
        0.55,
        boiler=[{"kind": "boiler", "fuel": "gas", "max_mw": draw.choice([40, 150])}],
        pump=[{"kind": "power_to_heat", "cop": 3, "min_mw": 10, "max_mw": 30, **_rules(draw, 10, 30)}],
        cooler=[{"kind": "cooler", "max_mw": 20, "cost_per_mwh": 1}],
    )


def _power_units(draw):
    curves = [[[20, 60], [60, 140]], [[20, 60], [40, 110], [60, 130]], [[20, 60], [40, 90], [60, 150]]]
    block = {"kind": "thermal", "min_mw": 20, "max_mw": 60, "fuel": "gas"}
    return {
        f"G{k}": block | {"fuel_curve": draw.choice(curves), **_rules(draw, 20, 60)}
        for k in range(draw.choice([1, 2]))
    }


def random_site(seed):
    draw = Draw(seed)
    steps, has_heat = draw.randint(4, 10), draw.random() < 0.65
    units = _heat_units(draw) if has_heat else _power_units(draw)
    units |= draw.some(0.8 * has_heat, tank=[_store(draw, "heat_store")])
    units |= draw.some(0.15 if has_heat else 0.8, battery=[_store(draw, "battery")])
    series = {
        "load": draw.series(steps, [0, 15, 40, 70, 110]),
        "share": draw.series(steps, [1, 1, 1, 0.7, 0]),
    }
    limits = [
        {"quantity": "fuel_mwh", "max": draw.choice([300, 700]), "per": "day"},
        {"quantity": "starts", "max": draw.choice([0, 1, 2]), "per": draw.choice(["day", "year"])},
        {"quantity": "online_h", "max": draw.choice([2.5, 4]), "per": "day", **draw.some(used=[1], min=[1])},
    ]
    payments = draw.some(
        0.2,
        peak=[{"cost": draw.choice([20, 900]), "per": "peak_purchase_mw", "period": "day"}],
        tariff=[{"cost": 15, "per": "purchase_mwh"}],
        bonus=[{"revenue": 30, "per": "power_mwh", "first": 100, "period": "year"}],
    )
    product = {
        "direction": draw.choice(["up", "down"]),
        "price_per_mw_h": 12,
        "block": "2h",
        "max_sell_mw": 15,
    }
    case = small_case(
        units,
        prices=draw.series(steps, [-20, 5, 30, 45, 60, 120]),
        series=series,
        length=f"{draw.randint(1, steps)}h",
        advance="1h",
        fuels={"gas": {"price_per_mwh": 20}},
        **({"demand": {"heat_mw": "load"}} if has_heat else draw.some(0.5, demand=[{"power_mw": "load"}])),
        **draw.some(0.2, reserve=[{"price_per_mw_h": 6}, {"requirement_mw": 10}]),
        **draw.some(0.15, reserves=[{"afrr": product}]),
        limits=[limit | {"name": limit["quantity"]} for limit in limits if draw.random() < 0.2],
        payments=payments,
    )
    case["market"] |= draw.some(0.2 if has_heat else 0.8, max_sell_mw=[45, 70], max_buy_mw=[0, 20])
    # So that some windows hold the end of a day.
    case["time"] = {
        key: str(pd.Timestamp(case["time"][key]) - pd.Timedelta("3h")) for key in ("start", "end")
    } | {"step": "1h"}
    case["solver"]["gap"] = draw.choice([0, 0, 0.001, 0.05])
    return case
