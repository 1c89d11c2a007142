"""A run's arrays as tables of steps and of local months."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hotstart.run_data import Columns, RunData

_ALWAYS_EXPORTED = ("power_mw", "heat_mw", "co2_t")


def step_frame(data: RunData, columns: Columns) -> pd.DataFrame:
    return pd.DataFrame(columns, index=data.inputs.grid.index[: data.steps])


def input_series(data: RunData) -> Columns:
    return {name: values[: data.steps] for name, values in data.inputs.series.items()}


def all_steps(data: RunData) -> pd.DataFrame:
    """Every series of the run. A name that is taken gets its section in front, as in `units.series.power_mw`."""
    given = {f"series.{name}": values for name, values in input_series(data).items()}
    entries = list(_entries(data))
    taken, prefixes = {*data.system, *given}, {}
    for section, name, columns in sorted(entries, key=lambda entry: entry[0] == "units"):
        prefix = name if section == "units" else f"{section}.{name}"
        while any(f"{prefix}.{quantity}" in taken for quantity in columns):
            prefix = f"{section}.{prefix}"
        taken.update(f"{prefix}.{quantity}" for quantity in columns)
        prefixes[section, name] = prefix
    own = {
        f"{prefixes[section, name]}.{quantity}": values
        for section, name, columns in entries
        for quantity, values in columns.items()
    }
    return step_frame(data, own | data.system | given)


def _entries(data: RunData) -> Iterator[tuple[str, str, Columns]]:
    blank = dict.fromkeys(_ALWAYS_EXPORTED, np.zeros(data.steps))
    for section, entries in data.sections.items():
        for name, columns in entries.items():
            yield section, name, blank | columns if section == "units" and "online" in columns else columns


def local_months(data: RunData) -> pd.PeriodIndex:
    """The month of each step."""
    return data.inputs.grid.index[: data.steps].tz_localize(None).to_period("M").rename("month")


def monthly_totals(data: RunData) -> pd.DataFrame:
    system = step_frame(data, data.system)
    energy = system.filter(regex="_mw$").add_suffix("h") * data.inputs.grid.step_h
    amounts = system.filter(regex="(?<!per)(_mwh|_t|_kg)$|^(cost|revenue|profit)$")
    months = pd.concat([energy, amounts], axis=1).groupby(local_months(data)).sum()
    power_mwh = months["power_mwh"].where(months["power_mwh"] > 1e-6)
    return months.assign(gef_kg_per_kwh=months["power_co2_t"] / power_mwh)
