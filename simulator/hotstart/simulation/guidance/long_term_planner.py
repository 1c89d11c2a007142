"""Makes the coarse plan from the carried state and the expected series."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from hotstart.case.assembly import make_components
from hotstart.case.case import Case
from hotstart.case.forecasts.forecaster import uncertain_names
from hotstart.simulation.guidance.coarse_lp import CoarseLp
from hotstart.simulation.guidance.links import QuotaLink, StoreLink
from hotstart.simulation.guidance.slices import Slices, make_slices, stage_edges
from hotstart.solve.compiled import CompiledModel
from hotstart_models.core.setting import Array
from hotstart_models.core.system import State, System
from hotstart_models.limits.end_value import EndValue, Target, Targets
from hotstart_models.limits.quota import Quota
from hotstart_models.limits.spec import GuidanceSpec
from hotstart_models.units.stores import Store

#: Keys about the passage of time, which have no place in one steady step.
_LEFT_OUT = {
    "limits": (),
    "guidance": GuidanceSpec(enabled=False),
    "settlement": None,
    "imbalance": None,
    "forecasts": {},
    "outages": {},
    "stochastic": None,
}
_RENEWALS = 50
#: A day-ahead schedule is planned up to this long before its window opens.
_SCHEDULE_LEAD_DAYS = 3


def _steady_model(case: Case, system: System) -> CompiledModel:
    units = {name: unit.steady(system.setting) for name, unit in case.spec.units.items()}
    steady = replace(case, spec=case.spec.model_copy(update={**_LEFT_OUT, "units": units}))
    return CompiledModel(System(system.setting, make_components(steady, system.setting)), 1)


class LongTermPlanner:
    def __init__(self, case: Case, system: System) -> None:
        self._case, self._setting = case, system.setting
        self.steerings = [part for part in system.components if isinstance(part, EndValue)]
        self._quotas = [part for part in system.components if isinstance(part, Quota)]
        self._stores = [part for part in system.components if isinstance(part, Store)]
        self._model = _steady_model(case, system)
        self._is_certain = not (uncertain_names(case.spec) or system.setting.separate_units)
        self._day = system.setting.to_steps(1440)

    def renewed(self, state: State, expected: Callable[[int], Mapping[str, Array]]) -> State:
        """The state with a new course for each stock. `expected` gives that many steps of every series."""
        step, window = state.step, self._case.window_steps
        interval = self._interval(step)
        near = min(interval + 2 * window, self._setting.steps - step)
        series = expected(self._end(step, near))
        aims = self._aims(state, CoarseLp(self._model, self._slices(step, near, series), step, series))
        for steering in self.steerings:
            rows = aims[steering.stock.key].T.tolist() if aims else []
            kept = tuple(Target(*row) for row in rows[: near + _SCHEDULE_LEAD_DAYS * self._day])
            state = state.with_part(steering.key, Targets(step, step, step + interval, kept))
        return state

    def _interval(self, step: int) -> int:
        """Steps until the next renewal. Errors can be made good only while time is left, so it shrinks."""
        case, shortest = self._case, min(self._case.window_steps, self._day)
        if case.spec.guidance.renew_every is not None:
            steps = self._setting.to_steps(case.spec.guidance.renew_every)
        else:
            steps = min(max(self._setting.steps // _RENEWALS, shortest), 7 * self._day)
            long_lasting = [q for q in self._quotas if self._setting.steps / len(q.ends) > 2 * steps]
            steps = min([steps, *(max(quota.steps_left(step) // 3, shortest) for quota in long_lasting)])
        return max(1, math.ceil(steps / case.advance_steps)) * case.advance_steps

    def _end(self, step: int, near: int) -> int:
        """How far the plan looks: for a store to the run's end, for a limit to its period's."""
        if any(isinstance(steering.stock, Store) for steering in self.steerings):
            return self._setting.steps - step
        return near - 1 + max(quota.steps_left(step + near - 1) for quota in self._quotas)

    def _slices(self, step: int, near: int, series: Mapping[str, Array]) -> Slices:
        end = self._end(step, near)
        window_ends = np.arange(self._case.window_steps, near, self._case.advance_steps)
        period_ends = [q.ends[(q.ends > step) & (q.ends <= step + end)] - step for q in self._quotas]
        maintenance = [share[step : step + end] for share in self._setting.planned_availability.values()]
        return make_slices(
            stage_edges(near, end, window_ends, period_ends), near, [*series.values(), *maintenance]
        )

    def _aims(self, state: State, programme: CoarseLp) -> dict[str, Array]:
        """By each stock's key; empty if the plan has no solution, which leaves the windows unguided."""
        step, guided = state.step, {steering.stock.key for steering in self.steerings}
        quotas = {q.key: QuotaLink(programme, q, step, state.parts[q.key].used) for q in self._quotas}
        rates = [
            programme.flow([s.key], name).indices for s in self._stores for name in (s.charge, s.discharge)
        ]
        for key in guided.intersection(quotas):
            quotas[key].find_extremes(
                idle=np.concatenate(rates) if rates else (), is_certain=self._is_certain
            )
        for link in quotas.values():
            link.link()
        stores = {s.key: StoreLink(programme, s, step, state.parts[s.key].level_mwh) for s in self._stores}
        if (solution := programme.solve()) is None:
            return {}
        window = self._case.window_steps
        return {
            key: stores[key].aims(solution) if key in stores else quotas[key].aims(solution, window)
            for key in guided
        }
