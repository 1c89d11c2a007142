"""`hotstart calibrate`: datasheets in, units for a case out."""

import json
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from hotstart.cli.options import ForceOption, JsonOption

_COLUMNS = {
    "method": ("method", ""),
    "power_mw": ("MW", ".1f"),
    "efficiency": ("efficiency", ".1%"),
    "sce_kg_per_mwh": ("kg/MWh", ".1f"),
    "a_t_per_h": ("a t/h", ".2f"),
    "b_t_per_h": ("b t/h", ".2f"),
    "r_squared": ("R2", ".4f"),
    "spread": ("spread", ".1%"),
}


def command(
    units: Annotated[
        str, typer.Argument(metavar="UNITS", help="A YAML file or a table of datasheets, or jurong-units.")
    ],
    method: Annotated[
        Literal["balanced", "published"] | None,
        typer.Option(help="For every unit. Default: each datasheet's own, else balanced."),
    ] = None,
    fuel: Annotated[
        str | None, typer.Option(help="The name of a case's fuel: write fuel lines instead of CO2 lines.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="YAML file for the units, with plots beside it. Default UNITS-METHOD.yaml; none with --json.",
        ),
    ] = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Derive the fuel and CO2 curves of combined-cycle units from their datasheets."""
    from hotstart.report.calibration import plot_page
    from hotstart.unit_data.calibration.output import default_path, write_files
    from hotstart.unit_data.calibration.study import calibrate_units

    records = calibrate_units(units, method, fuel)
    if output is None and not as_json:
        output = default_path(units, records)
    written = (
        write_files(records, plot_page(records), output, source=Path(units), force=force) if output else []
    )
    if as_json:
        print(json.dumps(records, indent=2))
    else:
        _print_summary(records)
    if written:
        print(f"Wrote {written[0]} and {written[1]}", file=sys.stderr if as_json else sys.stdout)


def _print_summary(records: dict[str, dict]) -> None:
    from hotstart.cli.display import print_table
    from hotstart.cli.table_options import printable

    rows = [
        [
            name,
            *(format(record[key], style) for key, (_, style) in _COLUMNS.items()),
            ", ".join(f"{kind} {start['co2_t']:.1f}" for kind, start in record["starts"].items()) or "-",
        ]
        for name, record in records.items()
    ]
    header = ["unit", *(title for title, _ in _COLUMNS.values()), "t CO2 a start"]
    print_table([list(map(printable, row)) for row in rows], header, left=(0, 1))
    print("\nCO2 = a x load + b. The spread is how far equally good fits stray from the chosen one.")
    for name, record in records.items():
        for note in record["notes"]:
            print(f"Unit {name!r}: {note}.")
