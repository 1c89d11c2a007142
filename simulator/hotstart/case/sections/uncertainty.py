"""The uncertainty keys of a case."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from hotstart.case.case import Case
from hotstart.case.day_ahead import day_ahead_keys, imbalance_prices
from hotstart.case.forecasts.forecaster import uncertain_names
from hotstart.case.keys.forecasts import ErrorSpec, ImperfectSpec, IssuedSpec
from hotstart.case.outages.events import share_left, stated
from hotstart.case.outages.members import outages_by_member, owner_of
from hotstart.case.outages.record import OutageRecord
from hotstart.case.schema import CaseSpec
from hotstart.case.section import Section
from hotstart.io.problems import dotted, unknown_name, walk
from hotstart_models.core.component import Component
from hotstart_models.core.setting import Array, Setting
from hotstart_models.core.spec import SeriesName
from hotstart_models.settlement.position import Position
from hotstart_models.units.base import Unit

_MONEY_WORDS = ("price", "cost", "penalty", "subsidy", "premium", "_per_mwh", "_per_t")


class UncertaintySection(Section):
    def problems(self, spec: CaseSpec) -> Iterator[str]:
        yield from _forecast_problems(spec)
        yield from _stochastic_problems(spec)
        yield from _outage_problems(spec)

    def load_data(self, case: Case, base_dir: Path) -> Mapping[str, Array]:
        if not case.spec.forecasts:
            return {}
        from hotstart.case.forecasts.loading import load_forecast_data

        return load_forecast_data(case, base_dir)

    def adjust(self, case: Case, setting: Setting) -> Setting:
        spec, grid = case.spec, case.grid
        owners = {owner_of(key, list(spec.units)) for key in spec.outages}
        apart = replace(setting, group_units=False)
        units = [
            unit for name, keys in spec.units.items() if name in owners for unit in keys.units(name, apart)
        ]
        members = outages_by_member(spec.outages, units)
        planned = {
            name: list(stated(keys.maintenance, "maintenance", grid)) for name, (_, keys) in members.items()
        }
        return replace(
            setting,
            separate_units=setting.separate_units
            | {u.name for u, keys in members.values() if keys.has_surprises},
            planned_availability={
                name: share_left(events, grid.steps) for name, events in planned.items() if events
            },
        )

    def components(self, case: Case, setting: Setting, before: Sequence[Component]) -> list[Component]:
        spec, names = case.spec, uncertain_names(case.spec)
        components: list[Component] = []
        if spec.outages:
            members = outages_by_member(spec.outages, [unit for unit in before if isinstance(unit, Unit)])
            components.append(OutageRecord(setting, members, spec.seed, case.grid))
        if names or spec.imbalance or any(keys.has_surprises for keys in spec.outages.values()):
            prices = imbalance_prices(spec) if spec.market and day_ahead_keys(spec) is None else None
            components.append(Position(setting, names, prices))
        return components


def _forecast_problems(spec: CaseSpec) -> Iterator[str]:
    for name, keys in spec.forecasts.items():
        if name not in spec.series:
            yield f"forecasts.{name}: {unknown_name('series', name, spec.series)}"
        elif isinstance(keys, IssuedSpec) and keys.scale is None and spec.series[name].scale_to_peak:
            yield f"forecasts.{name}.scale: is needed, since the series is scaled to its peak"
    uncertain = uncertain_names(spec)
    for place, name in walk(spec) if uncertain else ():
        if (
            not isinstance(name, SeriesName)
            or name not in uncertain
            or place[0] in ("forecasts", "stochastic")
        ):
            continue
        forecast = spec.forecasts.get(name)
        is_late = isinstance(forecast, ImperfectSpec) and forecast.revealed == "afterwards"
        if is_late and not any(word in str(place[-1]) for word in _MONEY_WORDS):
            yield f"forecasts.{name}.revealed: only a price can be revealed afterwards, not {dotted(place)}"


def _stochastic_problems(spec: CaseSpec) -> Iterator[str]:
    if (keys := spec.stochastic) is None:
        return
    for scenario, outcome in keys.scenarios.items():
        for name in outcome.series.keys() - spec.series.keys():
            yield f"stochastic.scenarios.{scenario}.series: {unknown_name('series', name, spec.series)}"
    if keys.draws and not any(isinstance(forecast, ErrorSpec) for forecast in spec.forecasts.values()):
        yield "stochastic.draws: needs a forecast of the kind error to draw from"
    if keys.applies_to != "planner" and day_ahead_keys(spec) is None:
        yield "stochastic.applies_to: a day-ahead schedule needs the key settlement, or imbalance.gate_closure"
    if spec.solver.name != "highs":
        yield "stochastic: is solved by HiGHS only; remove solver.name"


def _outage_problems(spec: CaseSpec) -> Iterator[str]:
    for name, keys in spec.outages.items():
        if owner_of(name, list(spec.units)) is None:
            yield f"outages.{name}: {unknown_name('unit', name, spec.units)}"
        for key, spells in (("maintenance", keys.maintenance), ("trips", keys.trips)):
            for index, spell in enumerate(spells):
                try:
                    spell.minutes(spec.time.timezone)
                except ValueError as error:
                    yield f"outages.{name}.{key}.{index}: {error}"
