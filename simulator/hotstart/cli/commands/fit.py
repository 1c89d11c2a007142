"""`hotstart fit FILE`."""

from typing import TYPE_CHECKING, Annotated

import typer

from hotstart.cli import table_options as options
from hotstart.cli.options import JsonOption

if TYPE_CHECKING:
    from hotstart.unit_data.fitting import Fit

_UNIT_HELP = "Such as MW, GJ, mmBtu or '10.5 kWh'. Default: the header's, else MW."


def command(
    file: options.Files,
    power: Annotated[str | None, typer.Option(help="The column of electric output.")] = None,
    fuel: Annotated[str | None, typer.Option(help="The column of fuel, or of steam into a turbine.")] = None,
    heat: Annotated[str | None, typer.Option(help="The column of heat output, for a CHP unit.")] = None,
    ambient: Annotated[str | None, typer.Option(help="The column of air temperature.")] = None,
    operating_time: Annotated[
        str | None, typer.Option(help="The column of how long the unit ran in each interval.")
    ] = None,
    power_unit: Annotated[str | None, typer.Option(help=_UNIT_HELP)] = None,
    fuel_unit: Annotated[str | None, typer.Option(help=_UNIT_HELP)] = None,
    heat_unit: Annotated[str | None, typer.Option(help=_UNIT_HELP)] = None,
    model: Annotated[
        str | None, typer.Option(metavar="thermal|coupled|decoupled", help="Default: what the data shows.")
    ] = None,
    segments: Annotated[
        int | None, typer.Option(help="Straight pieces of a thermal unit's curve. Default: as needed.")
    ] = None,
    min_mw: Annotated[
        float | None, typer.Option(help="Least stable output; lower points are left out.")
    ] = None,
    settle: Annotated[str, typer.Option(help="How long after a start to leave out; 0 keeps all.")] = "2h",
    name: Annotated[str, typer.Option(help="The unit's name in the YAML.")] = "fitted",
    where: options.Where = None,
    sheet: options.Sheets = None,
    step: options.Step = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    as_json: JsonOption = False,
) -> None:
    """Fit a thermal or CHP unit to measured operation, and print its YAML."""
    from hotstart.unit_data.fitting import fit_unit

    found = fit_unit(
        file,
        power=power,
        fuel=fuel,
        heat=heat,
        ambient=ambient,
        operating_time=operating_time,
        units={"power": power_unit, "fuel": fuel_unit, "heat": heat_unit},
        model=model,
        segments=segments,
        min_mw=min_mw,
        settle=settle,
        name=name,
        where=options.parse_where(where),
        sheet=sheet or None,
        step=step,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
    )
    options.show(found.to_dict() if as_json else _lines(found))


def _lines(found: "Fit") -> list[str]:
    left_out = ", ".join(f"{count:,} {reason.replace('_', ' ')}" for reason, count in found.left_out.items())
    power_r2 = "" if found.r2_power is None else f", {found.r2_power:.4f} for power"
    facts = [
        ("file", found.file),
        *(
            (role.replace("_", " "), column + (f", in {found.units[role]}" if role in found.units else ""))
            for role, column in found.columns.items()
        ),
        ("model", found.model),
        ("points", f"{found.points:,}"),
        ("left out", left_out or "none"),
        ("R²", f"{found.r2:.4f} for fuel{power_r2}"),
        ("RMS error", f"{found.rmse_mw:.4g} MW of fuel"),
        *(("coefficient", f"{name} = {value:g}") for name, value in found.coefficients.items()),
        *(("note", note) for note in found.notes),
    ]
    band = "{from_mw:>9g}{to_mw:>9g}{points:>9,}{efficiency:>12.1%}{error:>+12.2%}"
    return [
        *(f"{name:<16}{fact}" for name, fact in facts),
        "",
        f"{'from MW':>9}{'to MW':>9}{'points':>9}{'efficiency':>12}{'fuel error':>12}",
        *(band.format(**one) for one in found.bands),
        "",
        *found.yaml.split("\n"),
    ]
