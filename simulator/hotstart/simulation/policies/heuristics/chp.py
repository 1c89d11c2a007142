"""A CHP plant's schedule from the best steady loading of each step, made to keep its units' minimum times."""

from itertools import groupby

import numpy as np

from hotstart.simulation.policies.heuristics.machines import (
    HEAT,
    POWER,
    STEAM,
    CommittedMachine,
    Mask,
    committed_generators,
    load_mw,
    machines,
    stores,
)
from hotstart.simulation.policies.heuristics.price_threshold import price_taking_mw
from hotstart.simulation.policies.heuristics.random_search import RandomSearch
from hotstart.simulation.policies.heuristics.spells import (
    Spells,
    bridge_short_gaps,
    output_mw,
    spells,
    steer,
)
from hotstart.simulation.policies.heuristics.steady_plant import SteadyPlant
from hotstart_models.core.setting import Array
from hotstart_models.core.system import System
from hotstart_models.core.window import WindowInputs


def chp_schedule_mw(
    system: System, now: WindowInputs, price: Array, day_steps: int, is_heat_led: bool
) -> Array:
    """A heat-led plant goes by the day's mean price, and rejects no heat. Otherwise each step's price counts."""
    fleet = machines(system, now)
    with_heat = [machine for machine in fleet if machine.net_mw[:, [HEAT, STEAM]].any()]
    others_mw = price_taking_mw(
        system, [machine for machine in fleet if machine not in with_heat], now, price
    )
    turbines = committed_generators(with_heat)
    if not turbines:
        return others_mw
    helpers = [m for m in with_heat if not m.makes_power and not (is_heat_led and m.rejects_heat)]
    heat_mw = _heat_to_make_mw(system, now, turbines, price, day_steps)
    seen_price = np.full(now.length, price[:day_steps].mean()) if is_heat_led else price
    plant = SteadyPlant(turbines, helpers, heat_mw, seen_price, system.setting.shortfall_per_mwh)
    return others_mw + _power_mw(plant, now)


def _power_mw(plant: SteadyPlant, now: WindowInputs) -> Array:
    turbines = plant.turbines
    may_run = np.array([turbine.capacity_mw > 0 for turbine in turbines])
    must_run = may_run & np.array([turbine.must_run for turbine in turbines])
    loading = RandomSearch(plant, now.step, must_run, may_run).best()
    courses = _courses(turbines, loading.chord > 0)
    runs = np.array([course.is_dispatchable for course in courses])
    if (runs != (loading.chord > 0)).any():
        # A steam turbine runs on what the gas turbines give, so it stays free.
        takes_steam = np.array([[turbine.net_mw[:, STEAM].min() < 0] for turbine in turbines])
        loading = RandomSearch(
            plant, now.step, runs & ~takes_steam, np.where(takes_steam, may_run, runs)
        ).best()
        courses = [steer(t, on) for t, on in zip(turbines, loading.chord > 0, strict=True)]
    power_mw = plant.settle(loading)[1]
    for index, (turbine, course) in enumerate(zip(turbines, courses, strict=True)):
        steady_mw = plant.turbine_mw(index, loading)[POWER]
        power_mw += output_mw(turbine, course, steady_mw) - steady_mw
    return power_mw


def _courses(turbines: list[CommittedMachine], wanted: Mask) -> list[Spells]:
    """Equal turbines are called on in a fixed order, running ones first, lest they take turns by chance."""
    courses: dict[int, Spells] = {}

    def likeness(index: int) -> bytes:
        machine = turbines[index]
        return machine.net_mw.tobytes() + machine.cost_per_h.tobytes() + machine.capacity_mw.tobytes()

    order = sorted(range(len(turbines)), key=lambda i: (likeness(i), not turbines[i].is_running))
    for _, group in groupby(order, key=likeness):
        indices = list(group)
        needed = wanted[indices].sum(axis=0)
        for index in indices:
            turbine = turbines[index]
            courses[index] = steer(turbine, _without_short_spells(turbine, needed > 0))
            needed = needed - courses[index].is_dispatchable
    return [courses[index] for index in range(len(turbines))]


def _without_short_spells(turbine: CommittedMachine, wanted: Mask) -> Mask:
    wanted, rules = bridge_short_gaps(turbine, wanted), turbine.whole.rules
    least = rules.start_types[rules.possible_types[0]].least_dispatch
    for spell in list(spells(wanted)):
        needs_start = spell.start or not turbine.is_running
        if needs_start and spell.stop - spell.start < least and spell.stop < len(wanted):
            wanted[spell] = False
    return wanted


def _heat_to_make_mw(
    system: System, now: WindowInputs, turbines: list[CommittedMachine], price: Array, day_steps: int
) -> Array:
    """The heat load, levelled over the day as far as the tanks allow.

    A level below the plant's least heat is made at that heat instead, in one spell over the dearest hours.
    """
    heat_mw, step_h = load_mw(system, now, "heat"), system.setting.step_h
    if not (tanks := stores(system, "heat")):
        return heat_mw
    today_mw, least_mw = heat_mw[:day_steps], _least_heat_mw(turbines)

    def affordable_share(made_mw: Array) -> float:
        into_mw = made_mw - today_mw
        needs = np.ptp(np.append(0, into_mw.cumsum())) * step_h, into_mw.max(), -into_mw.min()
        limits = np.sum([(t.capacity_mwh, t.max_charge_mw, t.max_discharge_mw) for t in tanks], axis=0)
        return float(min(1, *(limits + 1e-9) / np.maximum(needs, 1e-9)))

    level_mw = np.full(day_steps, today_mw.mean())
    made_mw = today_mw + affordable_share(level_mw) * (level_mw - today_mw)
    if level_mw[0] < least_mw and (steps := int(today_mw.sum() / least_mw)) > 0:
        first = np.convolve(price[:day_steps], np.ones(steps), "valid").argmax()
        spell_mw = np.zeros(day_steps)
        spell_mw[first : first + steps] = today_mw.sum() / steps
        made_mw = spell_mw if affordable_share(spell_mw) == 1 else made_mw
    return np.resize(made_mw, now.length)


def _least_heat_mw(turbines: list[CommittedMachine]) -> float:
    """Of any one unit that burns fuel, with its steam counted as heat."""
    outputs_mw = [t.net_mw[:, HEAT] + t.net_mw[:, STEAM] for t in turbines if t.net_mw[:, STEAM].min() >= 0]
    return float(min((mw.min() for mw in outputs_mw), default=0.0))
