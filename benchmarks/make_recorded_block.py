"""Writes configs/recorded-block.csv: the synthetic record of a unit whose true values are known."""

from pathlib import Path

import numpy as np
import pandas as pd

import hotstart

CASE = Path(__file__).parents[1] / "configs" / "recorded-block.yaml"
TRUE_UNIT = {
    "kind": "thermal",
    "min_mw": 200,
    "max_mw": 405,
    "fuel": "gas",
    "fuel_mwh_per_mwh": 1.53,
    "fuel_mwh_per_h": 105,
    "cost_per_mwh": 3,
    "min_up": "6h",
    "min_down": "4h",
    "starts": {
        "hot": {"offline_below": "8h", "cost": 14000, "profile_mw": [90]},
        "warm": {"offline_below": "48h", "cost": 21000, "profile_mw": [50, 130]},
        "cold": {"cost": 31500, "profile_mw": [40, 80, 140]},
    },
    "stop": {"profile_mw": [70]},
    "ambient": {
        "temperature_c": "air",
        "points": [{"at_c": 5, "capacity": 1}, {"at_c": 35, "capacity": 0.88}],
    },
}
OUTAGES = {
    "maintenance": [{"start": "2024-06-03", "duration": "21d"}, {"start": "2025-09-08", "duration": "18d"}],
    "forced": {"rate": 0.025, "mean_time_to_repair": "24h"},
}
METER_NOISE = 0.01


def main() -> None:
    changes = {"units.ccgt": TRUE_UNIT, "outages.ccgt": OUTAGES, "time.end": "2026-01-01", "recorded": None}
    changes["series.metered"] = {"daily": [0] * 24}
    output_mw = hotstart.simulate(hotstart.load_case(CASE, changes)).unit("ccgt")["power_mw"]
    output_mw = (output_mw * np.random.default_rng(1).normal(1, METER_NOISE, len(output_mw))).round()
    output_mw["2024-03-11":"2024-03-13"] = np.nan
    days = pd.Index(output_mw.index[::24].strftime("%Y-%m-%d"), name="Date")
    hours = [f"{hour:02}:00" for hour in range(24)]
    table = pd.DataFrame(output_mw.to_numpy().reshape(-1, 24), days, hours)
    table.to_csv(CASE.with_suffix(".csv"), float_format="%.0f", lineterminator="\n")


if __name__ == "__main__":
    main()
