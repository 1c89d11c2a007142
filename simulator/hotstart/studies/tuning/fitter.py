"""One pass over a record: measure the unit, then screen for the parameter sets that match it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hotstart.case.case import Case
from hotstart.errors import InputError
from hotstart.io.series.formulas import Formulas
from hotstart.io.series.spec import SeriesSpec
from hotstart.studies.backcast.priced_unit import PricedUnit
from hotstart.studies.backcast.record import Record, with_known_stops
from hotstart.studies.tuning import measuring
from hotstart.studies.tuning.changes import (
    FUEL_KEYS,
    Changes,
    Pins,
    changed_spec,
    scaled_fuel,
    thermal_spec,
    with_unit,
    within_range,
)
from hotstart.studies.tuning.economics import Economics
from hotstart.studies.tuning.parameters import COLD, HEAT_RATE, NO_LOAD, START_FUEL, Parameters
from hotstart.studies.tuning.screen import Screen
from hotstart.studies.tuning.screening import EvidentOutages, Screening
from hotstart.studies.tuning.temperature import cold_cost_formula
from hotstart.unit_data.fitting.fit import fit_record
from hotstart.unit_data.fitting.models import rounded
from hotstart_models.core.setting import Array
from hotstart_models.core.spec import format_minutes

#: For a unit whose case gives none.
_USUAL_STARTS = {"hot": {"offline_below": "8h"}, "warm": {"offline_below": "48h"}, "cold": {}}
#: A value of running in the cold is added only if it lowers the loss by this much. By whether the record is
#: clean, since there a few steps move the loss.
_SHOWN_LOSS = {False: 1.0, True: 8.0}
_ROUGH_ROUNDS = 40


@dataclass(frozen=True)
class Candidate:
    """One set of fitted values."""

    changes: Changes
    #: Formulas by the name of their series.
    formulas: Mapping[str, str]

    def applied_to(self, case: Case, name: str) -> Case:
        series = {**case.spec.series, **{n: SeriesSpec(formula=text) for n, text in self.formulas.items()}}
        case = replace(case, spec=case.spec.model_copy(update={"series": series}))
        formulas = Formulas(series, case.grid)
        values = {n: formulas.values(n, case.series, 0, case.grid.steps) for n in self.formulas}
        return with_unit(case, name, changed_spec(thermal_spec(case, name), self.changes), values)


class Fitter:
    def __init__(self, case: Case, name: str, record: Record, pins: Pins, temperature: str | None) -> None:
        """`case` knows the long stops. Only the steps that `record` has are learnt from."""
        self.name, self._pins, self._temperature = name, pins, temperature
        self._air_c = None if temperature is None else case.series[temperature]
        self._spec, self.measured, self.notes = thermal_spec(case, name), Changes(), list[str]()
        stated = PricedUnit(case, name)
        assert stated.price_per_mwh is not None
        cost_per_mwh = stated.running_cost(self._spec.max_mw) / (self._spec.max_mw * case.grid.step_h)
        size = np.maximum(np.abs(cost_per_mwh), 0.05 * np.abs(stated.price_per_mwh).mean() + 1e-9)
        #: Upkeep does not rise with a dear year's fuel, so money is sized by the cheap steps.
        self.cost_per_mwh = float(np.quantile(size, 0.1))
        evidence = measuring.Evidence(record, (stated.price_per_mwh - cost_per_mwh) / size, self._air_c)
        self._held = set() if temperature else {COLD}
        self._measure(case, evidence)
        self.case = with_unit(case, name, self._spec)
        self._priced = PricedUnit(self.case, name)
        record = replace(record, max_mw=self._spec.max_mw)
        self.screening = Screening(Screen(self._priced, self._air_c), self._parameters(), record)
        self.outages = EvidentOutages([], 0.0)

    def _measure(self, case: Case, evidence: measuring.Evidence) -> None:
        is_known_ahead = self._temperature not in case.spec.forecasts and not self._pins.holds("ambient")
        self._take(
            measuring.capacity(
                evidence,
                self._spec,
                self._temperature if is_known_ahead else None,
                self._pins.holds("max_mw"),
            )
        )
        if not isinstance(self._spec.min_mw, str):
            self._take(measuring.minimum_load(evidence, self._spec))
        if not isinstance(self._spec.min_mw, str) and self._spec.min_mw > self._spec.max_mw:
            if self._pins.holds("min_mw"):
                raise InputError(f"--pin min_mw: is above the {self._spec.max_mw:g} MW that the record shows")
            self._take({("min_mw",): self._spec.max_mw})
        if not self._spec.starts:
            self._take({("starts",): _USUAL_STARTS})
        min_mw = (
            float(np.median(case.series[self._spec.min_mw]))
            if isinstance(self._spec.min_mw, str)
            else self._spec.min_mw
        )
        for measure in (measuring.trajectories, measuring.ramps, measuring.minimum_times):
            self._take(measure(evidence, self._spec, min_mw))
        self._fit_fuel(case, evidence.record, min_mw)
        needed = within_range(self._spec)  # even where pinned, or the case would not load
        if any(initial.mw or initial.is_on_trajectory for initial in self._spec.initial):
            needed["initial",] = None
        self.measured |= needed
        self._spec = changed_spec(self._spec, needed)

    def _take(self, changes: Changes) -> None:
        changes = self._pins.allowed(changes)
        self.measured |= changes
        self._spec = changed_spec(self._spec, changes)

    def _fit_fuel(self, case: Case, record: Record, min_mw: float) -> None:
        series = case.spec.recorded[self.name].fuel_mw
        if series is None or not self._spec.fuel or self._pins.holds(FUEL_KEYS[0]):
            return
        efficiency = (
            self._spec.ambient.efficiency_at(self._air_c)
            if self._spec.ambient and self._air_c is not None
            else 1
        )
        fuel_mw, grid = case.series[series] * efficiency, case.grid
        source = f"{case.name}: recorded.{self.name}.fuel_mw"
        self._held |= {HEAT_RATE, NO_LOAD}
        try:
            fit = fit_record(source, record.output_mw, fuel_mw, grid.minutes, grid.step_minutes, 0.9 * min_mw)
        except InputError:
            # A unit that rests only at full load shows the height of its curve, but not the slope.
            stated_mw = self._spec.hourly_amounts(record.output_mw)["fuel_mwh"]
            full = (record.output_mw > 0.8 * self._spec.max_mw) & np.isfinite(fuel_mw)
            if not full.any() or not 0.7 < (scale := float(np.median(fuel_mw[full] / stated_mw[full]))) < 1.5:
                raise
            self._take(scaled_fuel(self._spec, scale))
            self.notes.append("The recorded fuel shows only full load, so the fuel curve keeps its shape.")
        else:
            self._take({(key,): fit.unit.get(key) for key in FUEL_KEYS})
            self.notes.append(
                f"The fuel curve is that of `fit`, on {fit.points:,} steps, with R² {fit.r2:.3f}."
            )

    def _parameters(self, held: Collection[int] = ()) -> Parameters:
        fuel = self._priced.unit.fuel
        lhv_share = 1 / fuel.mwh_per_lower_mwh(fuel.basis) if fuel else 1.0
        return Parameters(self._spec, self._pins, self.cost_per_mwh, lhv_share, {*self._held, *held})

    def rough_economics(self, rng: np.random.Generator) -> Economics:
        return self._economics(self.screening.good_points(rng, _ROUGH_ROUNDS).mean(axis=0))

    def good_points(self, rough: Economics, rng: np.random.Generator) -> Array:
        """Sets aside a clean record's outages, and the values that the record does not show."""
        self.screening, self.outages, is_clean = self.screening.without_outages(rough)
        # Every real start burns fuel, so only a clean record can show that a case needs none.
        if is_clean and not any(start.fuel_mwh for start in self._spec.starts.values()):
            self._held.add(START_FUEL)
            self.screening = replace(self.screening, parameters=self._parameters())
        points = self.screening.good_points(rng)
        if COLD not in self.screening.parameters.free:
            return points
        simpler = replace(self.screening, parameters=self._parameters({COLD}))
        without_cold = simpler.good_points(rng)
        if simpler.typical_loss(without_cold) > self.screening.typical_loss(points) + _SHOWN_LOSS[is_clean]:
            return points
        self.screening = simpler
        return without_cold

    def _economics(self, point: Array) -> Economics:
        economics = self.screening.parameters.economics(point)
        assert economics is not None  # the plausible points are a convex set
        return economics

    def candidate(self, economics: Economics) -> Candidate:
        changes, formulas = self.screening.parameters.changes(economics), {}
        if economics.cold_fuel_per_k_h and self._temperature:
            series = f"{self.name}_cost_per_h"
            while series in self.case.series:
                series += "_tuned"
            worth = rounded(economics.cold_fuel_per_k_h, 3)
            formulas[series] = cold_cost_formula(
                self._priced, self._temperature, worth, self._spec.cost_per_h
            )
            changes["cost_per_h",] = series
        return Candidate(changes, formulas)

    def candidate_at(self, point: Array) -> Candidate:
        return self.candidate(self._economics(point))

    def case_with_outages(self) -> Case:
        """With those that the screen sets aside."""
        spells = [] if self.screening.is_out is None else self.outages.spells
        return with_known_stops(self.case, {self.name: spells})

    def forced_outages(self) -> dict[str, object] | None:
        spells = self.outages.spells
        if not spells or self._pins.holds("outages"):
            return None
        hours = np.mean([spell.end - spell.first for spell in spells]) * self.case.grid.step_h
        return {
            "rate": min(rounded(self.outages.rate, 2), 0.9),
            "mean_time_to_repair": format_minutes(60 * round(hours)),
        }
