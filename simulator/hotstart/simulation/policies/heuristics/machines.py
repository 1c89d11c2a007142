"""Each unit as an operator's table shows it: steady operating points, and what an hour at each costs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement, pairwise
from typing import Any

import numpy as np

from hotstart_models.core.component import CARRIERS, PORT_SIGNS
from hotstart_models.core.setting import Array
from hotstart_models.core.system import System
from hotstart_models.core.window import WindowInputs
from hotstart_models.markets.customer import Customer
from hotstart_models.units.base import Unit
from hotstart_models.units.chp import Chp
from hotstart_models.units.committed import CommittedUnit
from hotstart_models.units.continuous import ContinuousUnit
from hotstart_models.units.cooler import Cooler
from hotstart_models.units.heaters import Heater
from hotstart_models.units.regions import QUANTITIES
from hotstart_models.units.renewable import Renewable
from hotstart_models.units.thermal import Thermal

POWER, HEAT, STEAM = (CARRIERS.index(carrier) for carrier in ("power", "heat", "steam"))


@dataclass(frozen=True, eq=False)
class Machine:
    """One copy of a committed unit, or all copies of another. The latter has one point, at 1 MW of output."""

    unit: Any
    #: Which of the unit's members it is.
    position: int
    #: By (point, carrier), with use negative.
    net_mw: Array
    #: By (point, step), in the objective's unit.
    cost_per_h: Array
    #: Pairs of points between which it may run, the lower power first.
    chords: list[tuple[int, int]]
    #: By step: the most of its main output; zero while it is unavailable.
    capacity_mw: Array

    @property
    def is_committed(self) -> bool:
        return isinstance(self.unit, CommittedUnit)

    @property
    def makes_power(self) -> bool:
        return bool(self.net_mw[:, POWER].max() > 0)

    @property
    def full_load_cost_per_mwh(self) -> float:
        top = self.net_mw[:, POWER].argmax()
        return float(self.cost_per_h[top].mean() / self.net_mw[top, POWER])


def machines(system: System, now: WindowInputs) -> list[Machine]:
    """All units but stores, at the prices and availability expected in a window."""
    return [machine for unit in system.units for machine in _machines_of(unit, now)]


def production_cost_per_mwh(fleet: list[Machine]) -> float:
    """The full-load cost of the committed generators, weighted by their size."""
    generators = [m for m in fleet if m.is_committed and m.makes_power]
    sizes_mw = [m.net_mw[:, POWER].max() for m in generators]
    return (
        float(np.average([m.full_load_cost_per_mwh for m in generators], weights=sizes_mw))
        if sizes_mw
        else 0.0
    )


def load_mw(system: System, now: WindowInputs, carrier: str) -> Array:
    """The expected demand for a carrier, contracts included."""
    orders = [part.orders.get(carrier) for part in system.components if isinstance(part, Customer)]
    return sum((order.expected_mw(now) for order in orders if order), np.zeros(now.length))


def _machines_of(unit: Unit, now: WindowInputs) -> Iterator[Machine]:
    points, chords = _operating_points(unit)
    if not points:
        return
    net_mw = np.array(
        [
            [sum(sign * p.get(c + port, 0.0) for port, sign in PORT_SIGNS.items()) for c in CARRIERS]
            for p in points
        ]
    )
    cost_per_h = np.array([_cost_per_h(unit, point, now) for point in points])
    for position in range(len(unit.members) if isinstance(unit, CommittedUnit) else 1):
        yield Machine(unit, position, net_mw, cost_per_h, chords, _capacity_mw(unit, now))


def _operating_points(unit: Unit) -> tuple[list[dict[str, Any]], list[tuple[int, int]]]:
    """The flows of a step at each point, and the chords between points."""
    step_h = unit.setting.step_h
    if isinstance(unit, Chp):
        points: list[dict[str, Any]] = []
        chords: list[tuple[int, int]] = []
        for region in unit.regions:
            pairs = combinations_with_replacement(range(len(points), len(points) + len(region)), 2)
            chords += [(a, b) for a, b in pairs if a < b or len(region) == 1]
            points += [dict(zip(QUANTITIES, row, strict=True)) for row in region[region[:, 0].argsort()]]
        return [point | {"fuel_mwh": point["fuel_mw"] * step_h} for point in points], chords
    if isinstance(unit, CommittedUnit):
        corners = unit.spec.segments()[0] if isinstance(unit, Thermal) else (unit.ramps.low, unit.ramps.high)
        return [unit.flows_at(mw) for mw in corners], list(pairwise(range(len(corners)))) or [(0, 0)]
    if isinstance(unit, Heater):
        return [unit.spec.per_mw(step_h)], []
    if isinstance(unit, Cooler):
        return [{unit.output: 1.0, "power_use_mw": unit.spec.power_per_mwh}], []
    return [{"power_mw": 1.0}] if isinstance(unit, Renewable) else [], []


def _cost_per_h(unit: Unit, point: Mapping[str, Any], now: WindowInputs) -> Array:
    flows, cost = (
        unit.with_fuel_co2({**point, "online": isinstance(unit, CommittedUnit)}),
        np.zeros(now.length),
    )
    if unit.setting.objective == "emissions":
        return cost + flows.get("co2_t", 0.0) / unit.setting.step_h
    for account, flow, price, factor in unit.charges():
        if account and not callable(price):
            sign = -1 if account.endswith("_revenue") else 1
            cost += sign * flows.get(flow, 0.0) * factor * now.value(price)
    return cost / unit.setting.step_h


def _capacity_mw(unit: Any, now: WindowInputs) -> Array:
    if isinstance(unit, ContinuousUnit):
        return unit.capacity_mw(now)
    if (known := unit.availability) is None:
        return np.full(now.length, unit.ramps.high)
    may_run = known.may_dispatch(now).copy()
    outage = now.parts[unit.key].outage
    if outage.share * unit.ramps.high < max(unit.ramps.low, 1e-9):
        may_run[: outage.steps] = 0
    return known.capacity_mw(now) * may_run
