"""The results of a combined cycle: the plant under `units`, and each turbine by name under `turbines`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from hotstart_models.commitment.rules import DISPATCHABLE
from hotstart_models.core.component import Records, Report
from hotstart_models.units.ccgt.block import duct_rates
from hotstart_models.units.ccgt.parts import PartFlows

if TYPE_CHECKING:
    from hotstart_models.units.ccgt.plant import Ccgt

Columns = dict[str, Any]


def plant_report(unit: "Ccgt", records: Records) -> Report:
    flows, spec = records.flows[unit.key], unit.spec
    stands = flows["_trip"] < 0.5
    (_, _, plant), *turbines = _members(unit, records, stands)
    gas = [columns for _, part, columns in turbines if part.is_gas]
    steam = [columns for _, part, columns in turbines if not part.is_gas]
    gas_mw, steam_mw = _total(gas, "power_mw"), _total(steam, "power_mw")
    duct_mw = np.maximum(flows["duct_mw"], 0.0) * stands
    plant |= {
        "duct_mw": duct_mw,
        "wasted_steam_mw": np.maximum(spec.steam_ratio * gas_mw + duct_mw - steam_mw, 0.0),
        "auxiliary_mw": spec.auxiliary_mw * ((plant["status"] == DISPATCHABLE) | (plant["power_mw"] > 0))
        + sum(part.keys.auxiliary_mw * columns["online"] for _, part, columns in turbines),
        "withheld_mw": flows["_withheld_mw"] * stands,
        "gas_turbines_online": _total(gas, "online"),
        "steam_turbines_online": _total(steam, "online"),
        "gas_turbine_starts": _total(gas, "starts"),
        "steam_turbine_starts": _total(steam, "starts"),
        "tripped": (~stands).astype(np.int16),
    }
    burnt = "fuel_mwh" if unit.fuel else "co2_t"
    duct_burns = duct_rates(spec).get(burnt, 0.0) * duct_mw * unit.setting.step_h
    plant |= unit.with_fuel_co2({burnt: _total(gas, burnt) + duct_burns})
    priced = {f"_{name}": values for name, values in plant.items()}
    priced["_running_cost"] = flows["_running_cost"] * stands
    priced["_start_cost"] = plant["start_cost"] + _total(gas + steam, "start_cost")
    plant |= _money(unit, priced, records.steps)
    counts = {name: int(plant[name].sum()) for name in ("gas_turbine_starts", "steam_turbine_starts")}
    counts["trips"] = int((np.diff(plant["tripped"], prepend=0) > 0).sum())
    return Report(
        {"units": {unit.member: plant}, "turbines": {name: _listed(own) for name, _, own in turbines}},
        totals={f"{unit.member}.{name}": count for name, count in counts.items()},
    )


def _members(unit: "Ccgt", records: Records, stands: Any) -> Iterator[tuple[str, Any, Columns]]:
    """The plant as a whole, then each turbine, as its own part reports it."""
    first = 0
    for index, part in enumerate(unit.parts):
        flows = {name: values * stands for name, values in PartFlows(records.flows[unit.key], index).items()}
        end = first + len(part.observe(part.initial_state()))
        own = Records(
            records.steps, {part.key: flows}, {part.key: records.observed[unit.key][:, first:end]}, {}
        )
        yield from ((name, part, columns) for name, columns in part.report(own).sections["units"].items())
        first = end


def _total(entries: list[Columns], quantity: str) -> Any:
    return np.sum([columns[quantity] for columns in entries], axis=0)


def _money(unit: "Ccgt", priced: Columns, steps: int) -> Columns:
    money: Columns = {}
    for account, flow, price, factor in unit.charges():
        if account is not None and not callable(price):
            money[account] = (
                money.get(account, 0.0) + priced[flow] * unit.setting.actual(price)[:steps] * factor
            )
    return money


def _listed(turbine: Columns) -> Columns:
    """The plant's output and costs include the turbine's, so these take names that no total adds up."""
    kept = ("online", "status", "starts", "start_type", "fuel_mwh", "co2_t")
    renamed = {"gross_power_mw": turbine["power_mw"], "cost_of_starts": turbine["start_cost"]}
    return renamed | {name: turbine[name] for name in kept if name in turbine}
