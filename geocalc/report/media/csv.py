"""A result's points, observations or checks as CSV (RFC 4180). The figures and their units are those of the JSON."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from geocalc.model.kinds import Kind
from geocalc.model.units import COMPASS_WORDS, Units
from geocalc.report.decimals import extra_decimals, extra_for_unit
from geocalc.report.detail import Detail
from geocalc.report.document import printable
from geocalc.report.media.json import entries, plain
from geocalc.report.media.rendering import Rendering, nothing_for
from geocalc.report.media.text import CHUNK
from geocalc.report.records import Records
from geocalc.results import CommandResult
from geocalc.results.closures import Checks

Columns = dict[str, list[Any]]
_FORMULA = re.compile(r"\s*[=+@-]")  # how a spreadsheet knows one
_DECIMALS = dict.fromkeys(("value", "adjusted", "v", "w", "tolerance", "m", "sigma", "detectable", "effect"), 9)
_DECIMALS |= {"redundancy": 6, "test": 4}
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def render(medium: str, result: CommandResult, detail: Detail) -> Rendering:
    """The table of points, or what stands for it; or that of the observations."""
    wanted = "observations" if medium.startswith("observations") else "points"
    if wanted == "observations":
        columns = _observation_columns(result) or _residual_columns(result)
    else:
        columns = point_columns(result) or _unknowns(result) or _checks(result)
    if not columns:
        raise nothing_for(medium, result, f"table of {wanted}", "Write it as .json, .html or .txt.")
    return Rendering(csv_lines(columns), of_the_map(result) if "latitude" in columns else [])


def of_the_map(result: CommandResult) -> list[str]:
    """A warning, where the plane coordinates are on a map that only this result has."""
    if not result.survey.head.surface.is_ellipsoid:
        return []
    from geocalc.model.crs import grid_of

    name = grid_of(result.survey.head).name
    return [f"In the CSV, north and east are on {name}. For those of a map grid, name that as the book's `crs`."]


def point_columns(result: CommandResult) -> Columns:
    """The axes are named by the compass, since most programs take x for east and most books do not."""
    data = entries(result)
    columns = _columns(data.get("displacements") or data.get("points") or {}, "point")
    words = [*(COMPASS_WORDS[way] for way in result.survey.head.axes), "height"]
    renamed = {
        f"{prefix}{letter}": f"{prefix}_{word}".lstrip("_")
        for prefix in ("", "m", "d")
        for letter, word in zip("xyz", words)
    }
    decimals = 6 + max(extra_decimals(result) - 1, extra_for_unit(result.survey.units))
    for key in columns.keys() & {*renamed, "a", "b", "bearing", "h", "undulation", "xi", "eta"}:
        rounded = (np.array(columns[key], float).round(decimals) + 0.0).tolist()
        columns[key] = [None if given is None else value for given, value in zip(columns[key], rounded)]
    for key in ("code", "h", "undulation", "xi", "eta"):  # after the latitude and longitude, in this order
        if key in columns:
            columns[key] = columns.pop(key)
    return {renamed.get(key, key): values for key, values in columns.items()}


def _unknowns(result: CommandResult) -> Columns:
    """What stands for the points in a result that has none."""
    data = entries(result)
    whole, small = _angle_units(result.survey.units)
    rows = [
        {"station": name, "target": target, **direction, "unit": whole, "v_unit": small}
        for name, station in plain(data.get("stations", {})).items()
        for target, direction in station["directions"].items()
    ]
    rows += [
        {"name": name, **entry} for key in ("unknowns", "derived") for name, entry in plain(data.get(key, {})).items()
    ]
    return _columns(rows or ([plain(data["series"])] if "series" in data else []))


def _checks(result: CommandResult) -> Columns:
    part = result.find(Checks)
    units = result.survey.units
    if not part or not (columns := _columns(entries(result)["checks"])):
        return {}
    columns["points"] = [" - ".join(names) for names in columns["points"]]
    small = _angle_units(units)[1]
    columns["unit"] = [small if group.angular else units.length for group in part.groups for _ in group.points]
    return _without_noise(columns, units)


def _observation_columns(result: CommandResult) -> Columns:
    columns = _columns(entries(result).get("observations", []))
    units = result.survey.units
    for key, usual in {"fixed": False, "use": True}.items():  # the JSON has these only where they are unusual
        if key in columns:
            columns[key] = [usual if value is None else value for value in columns[key]]
    known = {kind.key: kind.angular for kind in Kind}
    whole, small = _angle_units(units)
    if columns and known.keys() >= set(columns.get("kind", [None])):
        columns["unit"] = [whole if known[kind] else units.length for kind in columns["kind"]]
        columns["v_unit"] = [small if known[kind] else units.length for kind in columns["kind"]]
    return columns if result.survey.problem else _without_noise(columns, units)


def _residual_columns(result: CommandResult) -> Columns:
    """What stands for the observations of a transformation."""
    columns = _columns(entries(result).get("residuals", {}), "point")
    words = dict(zip("xyz", (*(COMPASS_WORDS[way] for way in result.survey.head.axes), "height")))
    for key in columns.keys() & words.keys():
        columns[key] = np.array(columns[key], float).round(6 + extra_for_unit(result.survey.units)).tolist()
    return {f"v_{words[key]}" if key in words else key: values for key, values in columns.items()}


def _angle_units(units: Units) -> tuple[str, str]:
    """Of an angle, and of its correction."""
    return ("gon", "cc") if units.angle == "gon" else ("deg", "arcsec")


def _without_noise(columns: Columns, units: Units) -> Columns:
    """For the figures of a survey, whose sizes are known: a correction of 5e-17 is 0."""
    for key in columns.keys() & _DECIMALS.keys():
        columns[key] = np.array(columns[key], float).round(_DECIMALS[key] + extra_for_unit(units)).tolist()
    return columns


def _columns(table: Any, name: str = "name") -> Columns:
    """A list of JSON objects, or an object of objects, as flat columns. Those that are wholly empty are left out."""
    if isinstance(table, Records):
        columns = ({} if table.names is None else {name: list(table.names)}) | _of_records(table)
    else:
        table = plain(table)
        rows = [{name: key, **row} for key, row in table.items()] if isinstance(table, dict) else table
        rows = [{key: value for outer in row.items() for key, value in _flat(*outer).items()} for row in rows]
        columns = {key: [row.get(key) for row in rows] for key in dict.fromkeys(key for row in rows for key in row)}
    return {key: values for key, values in columns.items() if any(value is not None for value in values)}


def _of_records(records: Records) -> Columns:
    columns: Columns = {}
    for key, column in records.columns.items():
        if isinstance(column, Records):
            columns |= {_inner(key, inner): values for inner, values in _of_records(column).items()}
            continue
        values = column.tolist() if isinstance(column, np.ndarray) else list(column)
        present = records.only[key].tolist() if key in records.only else [True] * len(values)
        columns[key] = [value if there and value == value else None for value, there in zip(values, present)]
    return columns


def _flat(key: str, value: Any) -> dict[str, Any]:
    """A list has no place in a cell."""
    if isinstance(value, dict):
        return {_inner(key, inner): item for pair in value.items() for inner, item in _flat(*pair).items()}
    return {} if isinstance(value, list) else {key: value}


def _inner(outer: str, key: str) -> str:
    return key if outer == "ellipse" else f"{outer}_{key}"


def _cell(value: Any) -> str:
    if isinstance(value, str):
        text = printable(value)
        return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):  # 13 digits keep a micrometre in any grid, and show no noise of binary fractions
        text = f"{value:z.13g}"
        if "e" in text:
            return np.format_float_positional(float(text), trim="-")
        return text if math.isfinite(value) else ""
    return "" if value is None else str(value)


def _cells(values: list[Any]) -> Iterable[str]:
    """As `_cell` gives each. A column of plain numbers is formatted at once, which is several times faster."""
    if set(map(type, values)) == {float}:
        text = "%.13g\n" * len(values) % tuple(values)
        if "e" not in text and "n" not in text and "-0\n" not in text:  # no exponent, nan, inf or negative zero
            return text.splitlines()
    return map(_cell, values)


def csv_lines(columns: Columns) -> Iterator[bytes]:
    """A header, and then the rows."""
    if not all(value.isascii() for values in columns.values() for value in values if isinstance(value, str)):
        yield "\ufeff".encode()  # without this mark, Excel does not take the file for UTF-8
    yield encoded_rows([list(map(_cell, columns))])
    for start in range(0, len(next(iter(columns.values()))), CHUNK):
        yield encoded_rows(list(zip(*(_cells(values[start : start + CHUNK]) for values in columns.values()))))


def encoded_rows(rows: list[Any]) -> bytes:
    """As RFC 4180 has them, in UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()
