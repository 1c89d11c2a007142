"""The results file. `docs/results.md` describes its layout."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import h5py
import numpy as np

from hotstart.case.case import Case
from hotstart.case.schema import CaseSpec
from hotstart.errors import InputError
from hotstart.io.writing import replacing
from hotstart.results.quantities import unit_of
from hotstart.results.totals import start_type_names
from hotstart.run_data import Columns, Finding, RunData
from hotstart.solve.plan import RUNGS

FORMAT, FORMAT_VERSION = "hotstart-run", 1
_TIME_UNITS = "minutes since 1970-01-01 00:00:00"
_RESERVED_GROUPS = ("inputs", "tables")


def escape(name: str) -> str:
    """A user's name as one HDF5 name: `/`, `%`, a leading dot and the reserved `time` are percent-encoded."""
    return re.sub(
        r"[/%\x00-\x1f]|^\.|^t(?=ime$)",
        lambda m: f"%{ord(m[0]):02X}" if m[0] in ".t" else quote(m[0], safe=""),
        name,
    )


@contextmanager
def creating(path: Path, format_name: str, format_version: int) -> Iterator[Any]:
    """A new HDF5 file that appears at `path` only once it is whole."""
    with replacing(path) as temporary, h5py.File(temporary, "w", track_order=True) as file:
        file.attrs.update(
            format=format_name, format_version=format_version, hotstart_version=version("hotstart")
        )
        yield file


@contextmanager
def opening(path: Path, versions: Mapping[str, int]) -> Iterator[Any]:
    """An HDF5 file whose format is one of `versions`, at that version or an earlier one."""
    if not path.is_file():
        unfinished = path.with_name(path.name + ".partial").is_dir()
        raise InputError(
            f"{path}: "
            + ("the run is unfinished; continue it with --resume" if unfinished else "no such file")
        )
    try:
        with h5py.File(path, "r") as file:
            found = str(file.attrs.get("format"))
            if found not in versions:
                what = f"is a {found} file" if found.startswith("hotstart") else "was not written by Hotstart"
                raise InputError(f"{path}: {what}; expected {' or '.join(versions)}")
            if file.attrs["format_version"] > versions[found]:
                raise InputError(
                    f"{path}: format version {file.attrs['format_version']} needs a newer Hotstart"
                )
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError) as error:
        raise InputError(
            f"{path}: is not a results file, or is damaged ({str(error).splitlines()[0]})"
        ) from None


def write_array(group: Any, name: str, values: Any, units: str) -> Any:
    values = np.asarray(values)
    if values.dtype.kind in "UO":
        dataset = group.create_dataset(name, data=values.astype(object), dtype=h5py.string_dtype())
    else:
        packing = {"compression": "gzip", "compression_opts": 1, "shuffle": True} if values.size > 200 else {}
        dataset = group.create_dataset(
            name, data=values.astype(np.int8) if values.dtype == bool else values, **packing
        )
    dataset.attrs["units"] = units
    return dataset


def write_text(group: Any, name: str, text: str) -> None:
    group.create_dataset(name, data=text).attrs["units"] = "JSON"


def write_columns(
    group: Any, columns: Columns, minutes: Any, axis: str = "time", units: str | None = None
) -> None:
    """Each group has its own axis, so that xarray opens any of them alone."""
    scale = write_array(group, axis, minutes, _TIME_UNITS)
    scale.make_scale(axis)
    for name, values in columns.items():
        write_array(group, escape(name), values, units or unit_of(name)).dims[0].attach_scale(scale)


def read_columns(group: Any) -> Columns:
    datasets = {
        name: item for name, item in group.items() if isinstance(item, h5py.Dataset) and not item.is_scale
    }
    return {
        unquote(n): (d.asstr() if h5py.check_string_dtype(d.dtype) else d)[()] for n, d in datasets.items()
    }


def write_case(file: Any, case: Case) -> None:
    inputs = file.create_group("inputs")
    write_text(inputs, "case", case.to_json())
    write_text(inputs, "filled_steps", json.dumps(dict(case.filled_steps)))
    series = inputs.create_group("series", track_order=True)
    write_columns(series, dict(case.series), case.grid.minutes, units="as in the case")
    data = inputs.create_group("data")
    for name, values in case.data.items():
        write_array(data.create_group(escape(name)), "values", values, "as in the case")


def read_case(file: Any) -> Case:
    inputs = file["inputs"]
    data = {unquote(name): group["values"][()] for name, group in inputs["data"].items()}
    spec = CaseSpec.model_validate(json.loads(inputs["case"][()]))
    return Case(spec, read_columns(inputs["series"]), json.loads(inputs["filled_steps"][()]), data)


def write_run(path: Path, data: RunData) -> None:
    with creating(path, FORMAT, FORMAT_VERSION) as file:
        write_run_group(file, data)


def write_run_group(file: Any, data: RunData) -> None:
    """Write a run into a file's root, or into a group of a study."""
    grid, minutes = data.case.grid, data.case.grid.minutes[: data.steps]
    file.attrs.update(name=data.case.name, timezone=grid.timezone, step_minutes=grid.step_minutes)
    file.attrs.update(summary=json.dumps(data.summary), findings=json.dumps(data.findings))
    write_case(file, data.case)
    write_columns(file, data.system, minutes)
    for section, entries in data.sections.items():
        parent = file.create_group(section, track_order=True)
        for name, columns in entries.items():
            group = parent.create_group(escape(name), track_order=True)
            group.attrs["name"] = name
            if (section, name) in data.sums:
                group.attrs["sum_of"] = json.dumps(data.sums[section, name])
            write_columns(group, columns, minutes)
    tables = file.create_group("tables", track_order=True)
    for name, columns in data.tables.items():
        write_columns(
            tables.create_group(name, track_order=True), columns, grid.minutes[columns["step"]], "start"
        )
    _describe_codes(file, data.case)


def _describe_codes(file: Any, case: Case) -> None:
    windows = file["tables/windows"]
    codes = [(windows["status"], ["proven", "time_limit"]), (windows["rung"], list(RUNGS))]
    for name in ("objective", "bound", "scale"):
        windows[name].attrs["units"] = "currency" if case.spec.objective == "cost" else "t"
    for name, unit in case.spec.units.items():
        for group in (file["units"][escape(member)] for member in unit.member_names(name)):
            if "start_type" in group:
                codes.append((group["status"], ["offline", "starting", "dispatchable", "stopping"]))
                codes.append((group["start_type"], ["none", *start_type_names(unit)]))
    for dataset, meanings in codes:
        dataset.attrs["flag_values"] = np.arange(len(meanings), dtype=dataset.dtype)
        dataset.attrs["flag_meanings"] = " ".join("_".join(meaning.split()) for meaning in meanings)


def read_run(path: Path) -> RunData:
    with opening(path, {FORMAT: FORMAT_VERSION}) as file:
        return read_run_group(file)


def read_run_group(file: Any) -> RunData:
    data = RunData(read_case(file), len(file["time"]), read_columns(file))
    data.summary = json.loads(file.attrs["summary"])
    data.findings = [Finding(*finding) for finding in json.loads(file.attrs["findings"])]
    data.tables = {name: read_columns(group) for name, group in file["tables"].items()}
    for section, parent in file.items():
        if isinstance(parent, h5py.Group) and section not in _RESERVED_GROUPS:
            data.sections[section] = {unquote(name): read_columns(group) for name, group in parent.items()}
            sums = {
                unquote(n): group.attrs["sum_of"] for n, group in parent.items() if "sum_of" in group.attrs
            }
            data.sums |= {(section, name): json.loads(members) for name, members in sums.items()}
    return data
