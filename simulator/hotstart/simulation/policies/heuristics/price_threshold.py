"""A price taker runs each unit while the price is above its cost, in spells that pay for their start."""

import math
from collections.abc import Sequence

import numpy as np

from hotstart.simulation.policies.heuristics.machines import POWER, CommittedMachine, Machine, Mask, stores
from hotstart.simulation.policies.heuristics.spells import bridge_short_gaps, output_mw, spells, steer
from hotstart_models.core.setting import Array
from hotstart_models.core.system import System
from hotstart_models.core.window import WindowInputs
from hotstart_models.units.stores import Store


def price_taking_mw(system: System, fleet: Sequence[Machine], now: WindowInputs, price: Array) -> Array:
    """The net output of the generators in `fleet`, and of the system's batteries."""
    generators = [_generator_mw(machine, price) for machine in fleet if machine.makes_power]
    batteries = [_battery_mw(store, now, price) for store in stores(system, "power")]
    return sum(generators + batteries, np.zeros(now.length))


def _generator_mw(machine: Machine, price: Array) -> Array:
    power_mw = machine.net_mw[:, POWER]
    margins_per_h = power_mw[:, None] * price - machine.cost_per_h
    if not isinstance(machine, CommittedMachine):
        return np.where(margins_per_h[0] > 0, machine.capacity_mw, machine.least_mw)
    margin = margins_per_h.max(axis=0) * machine.unit.setting.step_h
    course = steer(machine, _paying_steps(machine, margin))
    return output_mw(machine, course, power_mw[margins_per_h.argmax(axis=0)])


def _paying_steps(machine: CommittedMachine, margin: Array) -> Mask:
    rules, running = machine.whole.rules, machine.is_running

    def cycle_cost(stop: int, start: int) -> float:
        return machine.cycle_cost[rules.type_after(max(start - stop, rules.min_down)), start]

    wanted = bridge_short_gaps(machine, margin > 0)
    for gap in list(spells(~wanted)):
        is_between_spells = gap.stop < len(wanted) and (gap.start or running)
        if is_between_spells and -margin[gap].sum() < cycle_cost(gap.start, gap.stop):
            wanted[gap] = True
    stopped_at = 0 if running else -rules.age(machine.status)
    least = rules.start_types[rules.possible_types[0]].least_dispatch
    for spell in list(spells(wanted)):
        earned = margin[spell.start : max(spell.stop, spell.start + least)].sum()
        if (spell.start or not running) and earned <= cycle_cost(stopped_at, spell.start):
            wanted[spell] = False
        else:
            stopped_at = spell.stop
    return wanted


def _battery_mw(store: Store, now: WindowInputs, price: Array) -> Array:
    """Charge in as many of the cheapest steps as fill it once a day, and discharge in the dearest."""
    net_mw, level_mwh = np.zeros(now.length), now.parts[store.key].level_mwh
    if not (store.max_charge_mw and store.max_discharge_mw):
        return net_mw
    ranked = np.sort(price[: store.setting.to_steps(1440)])
    rates_mwh = store.max_charge_mw * store.gain_h, store.max_discharge_mw * store.draw_h
    fill, empty = (min(math.ceil(store.capacity_mwh / mwh), len(ranked) // 2) for mwh in rates_mwh)
    cheap, dear = ranked[fill - 1], ranked[-empty]
    if (dear - np.mean(now.value(store.spec.cost_per_mwh))) * store.gain_h / store.draw_h <= cheap:
        return net_mw
    for t in range(now.length):
        level_mwh *= store.kept
        if price[t] <= cheap:
            net_mw[t] = -min(store.max_charge_mw, (store.capacity_mwh - level_mwh) / store.gain_h)
        elif price[t] >= dear:
            net_mw[t] = min(store.max_discharge_mw, level_mwh / store.draw_h)
        level_mwh -= net_mw[t] * (store.draw_h if net_mw[t] > 0 else store.gain_h)
    return net_mw
