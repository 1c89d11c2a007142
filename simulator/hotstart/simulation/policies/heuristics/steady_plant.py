"""A CHP plant in one steady step: given its turbines' loads, boilers and coolers close the balances."""

from typing import NamedTuple

import numpy as np

from hotstart.simulation.policies.heuristics.machines import (
    HEAT,
    POWER,
    STEAM,
    CommittedMachine,
    Ints,
    Machine,
)
from hotstart_models.core.setting import Array


class SteadyLoading(NamedTuple):
    """Trials. Each turbine is on a chord between two of its points, or on chord 0, which is off."""

    #: By (turbine, trial).
    chord: Ints
    fraction: Array
    #: By trial.
    step: Ints

    def take(self, trials: Ints) -> "SteadyLoading":
        return SteadyLoading(self.chord[:, trials], self.fraction[:, trials], self.step[trials])


class _Chords(NamedTuple):
    """A turbine's chords: net flows by (carrier, chord) and cost by (chord, step), at one end and to the other."""

    first_mw: Array
    rise_mw: Array
    first_cost: Array
    rise_cost: Array

    @classmethod
    def of(cls, machine: CommittedMachine) -> "_Chords":
        first, last = np.array([(-1, -1), *machine.chords]).T + 1
        net_mw, cost = (np.insert(table, 0, 0.0, axis=0) for table in (machine.net_mw, machine.cost_per_h))
        return cls(net_mw[first].T, (net_mw[last] - net_mw[first]).T, cost[first], cost[last] - cost[first])


class SteadyPlant:
    def __init__(
        self,
        turbines: list[CommittedMachine],
        helpers: list[Machine],
        heat_mw: Array,
        price: Array,
        unmet_per_mwh: float,
    ) -> None:
        """`helpers` are the boilers, heat pumps, heat exchangers and coolers."""
        self.turbines, self.chords = turbines, [_Chords.of(machine) for machine in turbines]
        self.heat_mw, self.price, self._unmet_per_mwh = heat_mw, price, unmet_per_mwh
        self._helpers = sorted(map(self._helper, helpers), key=lambda helper: helper.rank)
        self._dearest_boiler = np.max(
            [
                h.cost_per_mwh
                for h in self._helpers
                if h.per_mw[HEAT] > 0 and not h.per_mw[[POWER, STEAM]].any()
            ]
            or [np.full(len(price), np.inf)],
            axis=0,
        )

    def _helper(self, machine: Machine) -> "_Helper":
        output = machine.whole.ramps.high if isinstance(machine, CommittedMachine) else 1.0
        per_mw, cost_per_mwh = machine.net_mw[-1] / output, machine.cost_per_h[-1] / output
        host = machine.unit.spec.host_name
        hosts = [i for i, t in enumerate(self.turbines) if host in (t.unit.name, t.member)]
        # Steam is settled before heat, since an exchanger turns the one into the other; power is used first.
        rank = not per_mw[STEAM], per_mw[HEAT] <= 0, not per_mw[POWER], float(cost_per_mwh.mean())
        return _Helper(rank, per_mw, cost_per_mwh, machine.capacity_mw, hosts)

    def turbine_mw(self, index: int, loading: SteadyLoading) -> Array:
        """By (carrier, trial)."""
        chords, chord = self.chords[index], loading.chord[index]
        return chords.first_mw[:, chord] + chords.rise_mw[:, chord] * loading.fraction[index]

    def mismatch_mw(self, loading: SteadyLoading) -> Array:
        """By (carrier, trial): what the turbines give beyond the need."""
        net_mw = np.sum([self.turbine_mw(index, loading) for index in range(len(self.turbines))], axis=0)
        net_mw[HEAT] -= self.heat_mw[loading.step]
        return net_mw

    def settle(self, loading: SteadyLoading) -> tuple[Array, Array]:
        """Each trial's hourly profit, and its net power."""
        step, net_mw = loading.step, self.mismatch_mw(loading)
        cost = np.zeros(len(step))
        for chords, chord, fraction in zip(self.chords, loading.chord, loading.fraction, strict=True):
            cost += chords.first_cost[chord, step] + chords.rise_cost[chord, step] * fraction
        for helper in self._helpers:
            output_mw = self._helper_mw(helper, loading, net_mw)
            net_mw += helper.per_mw[:, None] * output_mw
            cost += helper.cost_per_mwh[step] * output_mw
        unmet_mw = np.maximum(np.abs(net_mw[HEAT]) + np.abs(net_mw[STEAM]) - 1e-7, 0)
        return self.price[step] * net_mw[POWER] - cost - self._unmet_per_mwh * unmet_mw, net_mw[POWER]

    def _helper_mw(self, helper: "_Helper", loading: SteadyLoading, net_mw: Array) -> Array:
        """As much as brings each carrier that it touches nearer to balance."""
        output_mw = helper.capacity_mw[loading.step]
        if helper.hosts:
            output_mw = output_mw * (loading.chord[helper.hosts] > 0).any(axis=0)
        if helper.per_mw[POWER] and helper.per_mw[HEAT] > 0:
            is_cheaper = helper.cost_per_mwh - helper.per_mw[POWER] * self.price < self._dearest_boiler
            output_mw = output_mw * is_cheaper[loading.step]
        for carrier in (HEAT, STEAM):
            if helper.per_mw[carrier]:
                output_mw = np.minimum(output_mw, -net_mw[carrier] / helper.per_mw[carrier])
        return np.maximum(output_mw, 0)


class _Helper(NamedTuple):
    rank: tuple[bool, bool, bool, float]
    per_mw: Array
    cost_per_mwh: Array
    capacity_mw: Array
    #: The turbines of which one must run.
    hosts: list[int]
