"""Results as CSV, xlsx or Parquet, a row a step."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from hotstart.errors import InputError
from hotstart.files import check_writable, replacing

if TYPE_CHECKING:
    from hotstart.results.results import Results


def export(results: "Results", path: Path, force: bool) -> None:
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".xlsx", ".parquet"):
        raise InputError(f"{path}: the name must end in .csv, .xlsx or .parquet")
    check_writable(path, force)
    steps = results.steps
    table = pd.concat(
        [pd.Series([t.isoformat() for t in steps.index], name="time"), steps.reset_index(drop=True)], axis=1
    )
    with replacing(path) as temporary:
        if suffix == ".csv":
            table.rename(columns=as_text).to_csv(temporary, index=False)
        elif suffix == ".parquet":
            table.to_parquet(temporary, index=False)
        else:
            options = {"options": {"strings_to_formulas": False, "strings_to_urls": False}}
            table.to_excel(
                temporary, sheet_name="steps", index=False, engine="xlsxwriter", engine_kwargs=options
            )


def as_text(name: str) -> str:
    """Keep a spreadsheet from taking a user's name for a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
