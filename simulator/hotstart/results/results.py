"""A run's results as pandas objects."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hotstart.case.case import Case
from hotstart.io.problems import unknown_name
from hotstart.results.hdf5 import read_run
from hotstart.run_data import RunData
from hotstart.solve.plan import RUNGS

_ALWAYS_EXPORTED = ("power_mw", "heat_mw", "co2_t")


class Results:
    """What `simulate` and `open_results` return. Every time is local and marks the start of a step."""

    def __init__(self, data: RunData) -> None:
        self._data = data

    def __repr__(self) -> str:
        return f"<Results {self.case.name!r}: {self._data.steps} steps>"

    @property
    def case(self) -> Case:
        """The case that was run, with its series. It can be simulated again."""
        return self._data.case

    @property
    def summary(self) -> dict[str, Any]:
        """Totals, as `hotstart summary --json` prints them."""
        return dict(self._data.summary)

    @property
    def system(self) -> pd.DataFrame:
        """System totals, emission factor and marginal prices, a row a step."""
        return self._frame(self._data.system)

    @property
    def series(self) -> pd.DataFrame:
        """The input series, a row a step."""
        return self._frame({name: values[: self._data.steps] for name, values in self.case.series.items()})

    @property
    def steps(self) -> pd.DataFrame:
        """Everything, a row a step, with the column names of `hotstart export`."""
        data = self._data
        columns: dict[str, Any] = {}
        for section, entries in data.sections.items():
            for name, entry in entries.items():
                is_unit = section == "units"
                blank = dict.fromkeys(
                    _ALWAYS_EXPORTED if is_unit and "online" in entry else (), np.zeros(data.steps)
                )
                prefix = name if is_unit else f"{section}.{name}"
                columns |= {f"{prefix}.{quantity}": values for quantity, values in (blank | entry).items()}
        inputs = {f"series.{name}": values[: data.steps] for name, values in self.case.series.items()}
        return self._frame(columns | data.system | inputs)

    @property
    def windows(self) -> pd.DataFrame:
        """Each window's status, rung, objective, bound, gap and solving time."""
        table = self.table("windows")
        return table.assign(
            status=np.array(["proven", "time_limit"])[table["status"]], rung=np.array(RUNGS)[table["rung"]]
        )

    @property
    def monthly(self) -> pd.DataFrame:
        """Energy, CO2 and money by local month."""
        system = self.system
        energy = system.filter(regex="_mw$").add_suffix("h") * self.case.grid.step_h
        amounts = pd.concat(
            [energy, system.filter(regex="(?<!per)(_mwh|_t|_kg)$|^(cost|revenue|profit)$")], axis=1
        )
        months = amounts.groupby(system.index.tz_localize(None).to_period("M").rename("month")).sum()
        power_mwh = months["power_mwh"].where(months["power_mwh"] > 1e-6)
        return months.assign(gef_kg_per_kwh=months["power_co2_t"] / power_mwh)

    def unit(self, name: str) -> pd.DataFrame:
        """One unit (`G.1`) or the sum of its copies (`G`), a row a step."""
        units = self._data.sections["units"]
        if name not in units:
            raise KeyError(unknown_name("unit", name, units))
        return self._frame(units[name])

    def table(self, name: str) -> pd.DataFrame:
        """A table whose rows are not steps, indexed by the start of each row."""
        if name not in self._data.tables:
            raise KeyError(unknown_name("table", name, self._data.tables))
        columns = self._data.tables[name]
        return pd.DataFrame(columns, index=self.case.grid.index[columns["step"]])

    def audit(self) -> list[str]:
        """Check every rule and total again. An empty list is a pass."""
        from hotstart.audit.auditor import audit_run

        return [str(finding) for finding in audit_run(self._data)]

    def export(self, path: str | Path, *, force: bool = False) -> None:
        """Write `steps` as .csv, .xlsx or .parquet."""
        from hotstart.results.export import export

        export(self, Path(path), force)

    def _frame(self, columns: dict[str, Any]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=self.case.grid.index[: self._data.steps])


def open_results(path: str | Path) -> Results:
    """Read a results file."""
    return Results(read_run(Path(path)))


def run_data(results: Results) -> RunData:
    """The arrays behind `results`, for the rest of Hotstart; not part of the public interface."""
    return results._data
