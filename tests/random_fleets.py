"""Small seeded fleets on one load, with the features that the fleet method keeps, prices or drops."""

import random

from support import small_case


def _unit(rng):
    low = rng.choice([0, 10, 20, 30])
    high = low + rng.choice([10, 30, 50])
    unit = {
        "kind": "thermal",
        "min_mw": low,
        "max_mw": high,
        "count": rng.choice([1, 1, 1, 2]),
        "fuel": "gas",
    }
    unit |= {"min_up": f"{rng.randint(0, 3)}h", "min_down": f"{rng.randint(0, 3)}h"}
    unit["starts"] = {"cold": {"cost": rng.choice([0, 200, 900]), "duration": f"{rng.randint(0, 2)}h"}}
    slopes = [rng.uniform(1.5, 2.5), rng.uniform(1.5, 2.5)]
    least, half = 2 * low + rng.uniform(0, 15), (high - low) / 2
    curve = [[low, least], [low + half, least + half * slopes[0]], [high, least + half * sum(slopes)]]
    unit["fuel_curve"] = curve if rng.random() < 0.3 else curve[::2]
    cold_air = {"at_c": 0, "efficiency": 1.1}
    optional = {
        "initial": (0.6, {"online_for": f"{rng.randint(1, 4)}h", "mw": rng.choice([low, high])}),
        "ramp_mw_per_h": (0.35, rng.choice([5, 15])),
        "start_limit_mw": (0.15, low + 5),
        "stop": (0.2, {"cost": 50, "profile_mw": [low / 2]}),
        "availability": (0.15, "share"),
        "must_run": (0.1, rng.choice([True, "marked"])),
        "ambient": (0.15, {"temperature_c": "air", "points": [cold_air, {"at_c": 30, "capacity": 0.95}]}),
    }
    if rng.random() < 0.3:
        unit["starts"]["hot"] = {"offline_below": "3h", "cost": 100}
    return unit | {key: value for key, (chance, value) in optional.items() if rng.random() < chance}


def _battery(rng):
    battery = {"kind": "battery", "capacity_mwh": 40, "initial_mwh": rng.choice([0, 20, 40])}
    battery |= {"max_charge_mw": rng.choice([10, 30]), "max_discharge_mw": rng.choice([10, 30])}
    battery |= {"charge_efficiency": rng.choice([1, 0.9]), "loss_per_h": rng.choice([0, 0, 0.05])}
    return battery | rng.choice([{}, {}, {"cost_per_mwh": 3}, {"final_mwh": 20}])


def random_fleet(seed):
    rng = random.Random(seed)
    steps, units = rng.randint(4, 7), {f"U{i}": _unit(rng) for i in range(rng.randint(2, 4))}
    if rng.random() < 0.3:
        units["twin"] = units["U0"] | {"plant": "elsewhere"}
    most_mw = sum(unit["max_mw"] * unit["count"] for unit in units.values())
    ranges = {"load": (0.2 * most_mw, 0.8 * most_mw), "sun": (0, 40), "air": (0, 30), "spot": (-10, 120)}
    series = {name: [round(rng.uniform(*ends), 1) for _ in range(steps)] for name, ends in ranges.items()}
    series["share"] = [rng.choice([1, 1, 1, 0.8, 0]) for _ in range(steps)]
    series["marked"] = [rng.choice([0, 0, 1]) for _ in range(steps)]
    others = {"B": (0.5, _battery(rng)), "C": (0.15, _battery(rng))}
    others["solar"] = (0.4, {"kind": "renewable", "max_mw": "sun"})
    sale = rng.choice([{}, {}, {"price_per_mw_h": 4}, {"price_per_mw_h": 4, "max_sell_mw": 10}])
    sections = {
        "reserve": (0.45, {"requirement_mw": rng.choice([5, 20]), **sale}),
        "market": (0.5, {"price_per_mwh": "spot", "max_buy_mw": rng.choice([20, 200]), "max_sell_mw": 15}),
        "limits": (0.2, [{"quantity": "co2_t", "max": rng.choice([0.2, 10]) * most_mw * steps}]),
    }
    return small_case(
        units | {name: unit for name, (chance, unit) in others.items() if rng.random() < chance},
        series=series,
        demand={"power_mw": "load"},
        fuels={"gas": {"price_per_mwh": 25, "co2_t_per_mwh": 0.2}},
        guidance=False,
        **{key: value for key, (chance, value) in sections.items() if rng.random() < chance},
    )
