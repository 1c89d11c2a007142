"""The two simpler fleet models of Rigo-Mariani et al. (2018), as rewritings of a case's units."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from hotstart.case.schema import CaseSpec
from hotstart_models.commitment.spec import StartSpec
from hotstart_models.core.algebra import Amount
from hotstart_models.core.spec import SeriesName, format_minutes
from hotstart_models.units.thermal import ThermalSpec

#: The width over which a plant's curve climbs the step that another unit's hourly amount makes.
_STEP_MW = 0.01
_AGGREGATED_KEYS = {
    *("kind", "count", "plant", "bus", "fuel", "min_mw", "max_mw", "cost_per_mwh", "cost_per_h"),
    *(
        "fuel_mwh_per_mwh",
        "fuel_mwh_per_h",
        "co2_t_per_mwh",
        "co2_t_per_h",
        "cost_curve",
        "fuel_curve",
        "co2_curve",
    ),
    *("min_up", "min_down", "starts", "stop", "initial"),
}
_CURVES = {"fuel_mwh": "fuel_curve", "co2_t": "co2_curve", "running_cost": "cost_curve"}


def _plants(spec: CaseSpec) -> dict[str, dict[str, ThermalSpec]]:
    plants: dict[str, dict[str, ThermalSpec]] = defaultdict(dict)
    for name, unit in spec.units.items():
        if isinstance(unit, ThermalSpec) and unit.plant and unit.count:
            plants[unit.plant][name] = unit
    return plants


def approximation_problems(spec: CaseSpec) -> Iterator[str]:
    for name, unit in spec.units.items() if spec.approximation else ():
        if isinstance(unit, ThermalSpec) and any(initial.is_on_trajectory for initial in unit.initial):
            yield f"units.{name}.initial: the approximation {spec.approximation} cannot begin on a trajectory"
    if spec.approximation != "plant_priority_list":
        return
    if not (plants := _plants(spec)):
        yield "approximation: plant_priority_list needs thermal units with the key plant"
    for plant, units in plants.items():
        if len({(unit.fuel, unit.bus) for unit in units.values()}) > 1:
            yield f"approximation: the units of plant {plant} differ in fuel or bus, so they have no one curve"
        if plant in spec.units and plant not in units:
            yield f"approximation: plant {plant} has the name of a unit outside it"
        for name, unit in units.items():
            varying = [
                key for key, value in unit if key in _AGGREGATED_KEYS and isinstance(value, SeriesName)
            ]
            for key in [*sorted(unit.model_fields_set - _AGGREGATED_KEYS), *varying]:
                yield f"units.{name}.{key}: has no place in the approximation plant_priority_list"


def approximated(spec: CaseSpec) -> CaseSpec:
    """The case with its units rewritten, so that results, audit and stored case all describe what was solved."""
    units = dict(spec.units)
    if spec.approximation == "no_start_phases":
        units |= {
            name: _without_phases(unit) for name, unit in units.items() if isinstance(unit, ThermalSpec)
        }
    elif spec.approximation == "plant_priority_list":
        for plant, members in _plants(spec).items():
            units = {name: unit for name, unit in units.items() if name not in members}
            units[plant] = _as_one_unit(list(members.values()), spec)
    return spec.model_copy(update={"units": units})


def _coldest(unit: ThermalSpec) -> StartSpec:
    return next((start for start in unit.starts.values() if start.offline_below is None), StartSpec())


def _without_phases(unit: ThermalSpec) -> ThermalSpec:
    """One type of start, at the coldest one's cost and fuel, and no trajectories."""
    stop, coldest = unit.stop.model_copy(update={"profile_mw": ()}), _coldest(unit)
    start = StartSpec(**coldest.model_dump(include={"cost", "fuel_mwh"}, exclude_defaults=True))
    return unit.model_copy(update={"starts": {"any": start}, "stop": stop})


def _amounts(unit: ThermalSpec, output_mw: Amount) -> dict[str, Amount]:
    amounts = unit.hourly_amounts(output_mw)
    direct = float(unit.cost_per_h) + float(unit.cost_per_mwh) * output_mw
    return amounts | {"running_cost": amounts.get("running_cost", 0.0) + direct}


def _rank(unit: ThermalSpec, spec: CaseSpec) -> tuple[float, float]:
    """Cost or CO2 for each MWh at full load. Where a price varies, fuel or CO2 alone decides."""
    full = {name: amount / unit.max_mw for name, amount in _amounts(unit, unit.max_mw).items()}
    burnt = full["fuel_mwh" if unit.fuel else "co2_t"]
    fuel = spec.fuels[unit.fuel] if unit.fuel else None
    price, factor = (fuel.price_per_mwh, fuel.co2_t_per_mwh) if fuel else (0.0, 1.0)
    if spec.objective == "emissions" or isinstance(price, str) or isinstance(spec.co2_price_per_t, str):
        return burnt, full["running_cost"]
    return full["running_cost"] + burnt * (
        price * (fuel.price_factor if fuel else 1) + factor * spec.co2_price_per_t
    ), burnt


def _as_one_unit(units: Sequence[ThermalSpec], spec: CaseSpec) -> ThermalSpec:
    """Each further unit is loaded once the better ones are full. Only the first has starts and minimum times."""
    ranked = [unit for unit in sorted(units, key=lambda unit: _rank(unit, spec)) for _ in range(unit.count)]
    first, full_mw = ranked[0], 0.0
    curves: dict[str, list[list[float]]] = defaultdict(list)
    for unit in ranked:
        corners = unit.segments()[0]
        outputs = np.unique(
            [_STEP_MW if full_mw else 0.0, *(corners if len(corners) > 2 else ()), unit.max_mw]
        )
        for name, amounts in _amounts(unit, outputs[outputs > 0] if full_mw else outputs).items():
            curve = curves[_CURVES[name]]
            full = curve[-1][1] if curve else 0.0
            curve += [
                [full_mw + mw, full + amount]
                for mw, amount in zip(outputs[-len(amounts) :], amounts, strict=True)
            ]
        full_mw += unit.max_mw
    initials = [unit.initial_of(member) for unit in units for member in range(unit.count)]
    online_for = [i.online_for for i in initials if i.is_online]
    longest = (
        {} if None in online_for else {"online_for": format_minutes(max(filter(None, online_for), default=0))}
    )
    return ThermalSpec.model_validate(
        {
            **first.model_dump(
                include={"kind", "plant", "bus", "fuel", "min_mw", "min_up", "min_down", "stop"}
            ),
            **curves,
            "max_mw": full_mw,
            "starts": {"any": _coldest(first)},
            "initial": {**longest, "mw": first.min_mw or full_mw} if online_for else first.initial_of(0),
        }
    )
