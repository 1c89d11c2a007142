"""Keeps the turbines able to follow their plant through the deratings and outages that are known ahead.

A turbine alone could always stop instead of ramping down, but its plant may need it to run. Inside a window the
rows between them see that. In a window's last step each turbine is held where it could ramp down in time.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hotstart_models.commitment.corridor import Bound
from hotstart_models.commitment.permits import Permits, later, next_step
from hotstart_models.commitment.rules import DISPATCHABLE
from hotstart_models.core.setting import Array
from hotstart_models.core.window import WindowInputs
from hotstart_models.units.ccgt.cycle import Cycle
from hotstart_models.units.ccgt.envelope import Envelope
from hotstart_models.units.ccgt.parts import Turbines
from hotstart_models.units.ccgt.running_set import RunningSet
from hotstart_models.units.ccgt.spec import PlantSpec


class TurbineLookAhead:
    def __init__(self, spec: PlantSpec, plant: Envelope, turbines: Sequence[Turbines]) -> None:
        self._spec, self._plant = spec, plant
        #: By the turbines' position: the most output at each step's end, and where they may start.
        self._ceilings_mw: dict[int, Array] = {}
        self._may_start: dict[int, Array] = {}
        if plant.availability is None:
            return
        net_mw = self._net_limit_mw()
        until_outage = next_step(~plant.availability.known.is_available) - np.arange(len(net_mw))
        has_outage = until_outage + np.arange(len(net_mw)) < len(net_mw)
        for k, part in enumerate(turbines):
            if part.ramps.down < part.ramps.high - part.ramps.low:
                ceiling_mw = self._ceiling_mw(part, net_mw)
                self._ceilings_mw |= {k: ceiling_mw} if (ceiling_mw < part.ramps.high).any() else {}
            outlasts = has_outage & (until_outage > 0) & (until_outage < part.rules.min_up)
            self._may_start |= {k: (~outlasts).astype(float)} if outlasts.any() else {}

    def _net_limit_mw(self) -> Array:
        """The plant's ceiling, and its stop trajectory before each known outage."""
        plant = self._plant
        assert plant.availability is not None
        net_mw = np.where(plant.permits.dispatch, plant.availability.corridor.ceiling.by_owed[0], np.inf)
        is_forced_stop = np.append(False, plant.permits.dispatch[:-1] & ~plant.permits.dispatch[1:])
        for k, mw in enumerate(plant.rules.stop_profile_mw):
            net_mw[k:][is_forced_stop[: max(len(net_mw) - k, 0)]] = mw
        return net_mw

    def _ceiling_mw(self, part: Turbines, net_mw: Array) -> Array:
        """From where it can ramp to its share of the plant's limit, with the fewest turbines running."""
        spec, keys, whole = self._spec, part.keys, RunningSet.whole(self._spec)
        gross_mw = (
            net_mw
            + spec.auxiliary_mw
            + whole.gas[0].auxiliary_mw * spec.min_gas_turbines
            + whole.steam[0].auxiliary_mw
        )
        gas_mw = np.maximum(gross_mw / (1 + spec.steam_ratio), gross_mw - sum(t.max_mw for t in whole.steam))
        if part.is_gas:
            own_mw = gas_mw / spec.min_gas_turbines
        else:
            least_gas_mw = spec.min_gas_turbines * min(t.min_mw for t in whole.gas)
            own_mw = np.minimum(
                gross_mw - least_gas_mw,
                gross_mw / (1 + 1 / spec.steam_ratio) + spec.duct_limit_mw * len(whole.gas),
            )
        own_mw = np.where(
            net_mw < self._plant.ramps.high, np.clip(own_mw, keys.min_mw, keys.max_mw), keys.max_mw
        )
        if part.availability is not None:
            known = part.availability.known
            own_mw = np.minimum(own_mw, np.where(known.is_available, known.capacity_mw, np.inf))
        stays = np.ones(len(net_mw), dtype=bool)
        ahead_mw = Bound(own_mw, part.ramps.down, np.inf, Permits(stays, [], ~stays), 0).by_owed[0]
        return np.minimum(later(ahead_mw, 1, np.inf) + part.ramps.down, keys.max_mw)

    def add_rows(self, cycle: Cycle) -> None:
        """turbine_look_ahead:  output <= that ceiling in the last step, as far as the turbine's ramp reaches it
        turbine_start:       no start whose min_up would outlast the plant's next known outage
        """
        n, trip = cycle.window.length, cycle.trip
        held = [cycle.turbines[k] for k in self._ceilings_mw]
        most_mw = [
            built.window.parameters(n, partial(_last_step_mw, built.part, ceiling_mw))
            for built, ceiling_mw in zip(held, self._ceilings_mw.values(), strict=True)
        ]

        def look_ahead(k: int, t: int) -> object:
            part, _, flows = held[k]
            excused = flows["online"][t] - flows["_dispatchable"][t] + trip[t]
            return flows["power_mw"][t] <= most_mw[k][t] + part.ramps.high * excused

        if held:
            cycle.rows("turbine_look_ahead", look_ahead, range(len(held)))
        starting = [cycle.turbines[k] for k in self._may_start]
        allowed = [cycle.window.parameters(n, partial(_ahead, mask)) for mask in self._may_start.values()]
        if starting:
            cycle.rows(
                "turbine_start",
                lambda k, t: (
                    starting[k].starts(t) <= len(starting[k].part.members) * (allowed[k][t] + trip[t])
                ),
                range(len(starting)),
            )


def _ahead(whole_run: Array, now: WindowInputs) -> Array:
    return now.ahead(whole_run)


def _last_step_mw(part: Turbines, ceiling_mw: Array, now: WindowInputs) -> Array:
    state, most_mw = part.state(now), np.full(now.length, part.ramps.high)
    is_running = state.statuses[0].phase == DISPATCHABLE
    reached_mw = state.last_mw[0] - part.ramps.down * now.active if is_running else 0.0
    most_mw[now.active - 1] = max(ceiling_mw[now.step + now.active - 1], reached_mw)
    return most_mw
