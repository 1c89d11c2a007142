"""The runs of a comparison as pandas objects."""

from collections.abc import Mapping

import pandas as pd

from hotstart.results.results import Results, run_data
from hotstart.run_data import Summary

_LEADING = ("deviation_penalty", "periods_outside_band", "deviation_mwh", "starts")
_TRAILING = ("power_mwh", "heat_mwh", "fuel_mwh", "co2_t", "gef_kg_per_kwh", "cost", "profit")
_SHORTFALLS = ("unserved_power_mwh", "unserved_heat_mwh")


class Comparison:
    """What `compare` and `open_comparison` return."""

    def __init__(self, results: Mapping[str, Results]) -> None:
        #: Each policy's whole run.
        self.results = dict(results)

    def __repr__(self) -> str:
        return f"<Comparison: {', '.join(self.results)}>"

    @property
    def summaries(self) -> dict[str, Summary]:
        """Each policy's summary, as `hotstart compare --json` prints them."""
        return {policy: results.summary for policy, results in self.results.items()}

    @property
    def table(self) -> pd.DataFrame:
        """Penalties, deviations, starts by type, CO2 and profit, a row a policy."""
        everything = pd.DataFrame.from_dict(self.summaries, orient="index").rename_axis("policy")
        start_types = [name for name in everything if name.startswith("starts_")]
        return everything.reindex(columns=[*_LEADING, *start_types, *_TRAILING, *_SHORTFALLS])

    def worst_days(self, policy: str, count: int = 5) -> pd.DataFrame:
        """A policy's days with the highest penalty, and the rule that its schedule broke in each."""
        from hotstart.io.problems import unknown_name
        from hotstart.studies.broken_rules import worst_days

        if policy not in self.results:
            raise KeyError(unknown_name("policy", policy, self.results))
        return worst_days(run_data(self.results[policy]), count)
