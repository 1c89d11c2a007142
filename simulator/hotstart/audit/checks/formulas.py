"""What the planner expected of a formula is that formula of what it expected of the inputs."""

import numpy as np

from hotstart.audit.evidence import Audit
from hotstart.io.series.formulas import Formulas, inputs_of


def check(audit: Audit) -> None:
    spec, expected = audit.spec, audit.data.sections.get("forecasts", {})
    outcomes = spec.stochastic.scenarios.values() if spec.stochastic else ()
    has_its_own = {*spec.forecasts, *(name for outcome in outcomes for name in outcome.series)}

    def seen(name: str) -> np.ndarray:
        return np.asarray(expected[name]["expected"]) if name in expected else audit.series(name)

    for name in spec.series:
        inputs = inputs_of(spec.series, name)
        if name not in has_its_own and any(one in expected for one in inputs):
            values = Formulas(spec.series, audit.data.case.grid).values(
                name, {one: seen(one) for one in inputs}, 0, audit.steps
            )
            audit.equal("formula", name, seen(name), np.nan_to_num(values), ~np.isnan(values))
