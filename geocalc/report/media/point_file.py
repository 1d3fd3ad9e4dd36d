"""The points as CSV in the columns that the user chose: with a header, or as the bare point file that CAD imports."""

import re
from typing import Any

from geocalc.model.point_columns import PLANE
from geocalc.model.units import COMPASS_WORDS
from geocalc.model.words import counted, listed
from geocalc.report.chosen_columns import ChosenColumns
from geocalc.report.decimals import extra_decimals
from geocalc.report.document import printable
from geocalc.report.media.csv import Columns, csv_lines, encoded_rows, of_the_map, point_columns
from geocalc.report.media.rendering import Rendering, nothing_for
from geocalc.results import CommandResult
from geocalc.results.points import Coordinates

_OPPOSITE = {"north": "south", "south": "north", "east": "west", "west": "east"}
# A formula that could do harm in a spreadsheet. A code such as -EP must reach CAD as it is.
_CALL = re.compile(r"\s*(?:[=@]|[-+].*[(|!])")


def point_file(result: CommandResult, chosen: ChosenColumns) -> Rendering:
    """The points in the chosen columns. A result without points is refused."""
    table = point_columns(result) if result.find(Coordinates) else {}
    if not table:
        raise nothing_for("csv", result, "table of points", "Leave out --columns.")
    columns = {key: _column(table, key, result.survey.head.axes) for key in chosen.keys}
    warnings = of_the_map(result) if columns.keys() & set(PLANE) else []
    if chosen.headings:
        return Rendering(csv_lines(dict(zip(chosen.headings, columns.values()))), warnings)
    pieces, of_rows = _for_cad(result, table["point"], columns)
    return Rendering(pieces, [*warnings, *of_rows])


def _column(table: Columns, key: str, axes: str) -> list[Any]:
    """North is north also in a book whose axis runs south. What the result lacks is blank."""
    key = {"name": "point", "x": COMPASS_WORDS[axes[0]], "y": COMPASS_WORDS[axes[1]]}.get(key, key)
    blank = [None] * len(table["point"])
    way = key.removeprefix("m_")
    if key in table or way not in _OPPOSITE:
        return table.get(key, blank)
    if key != way:
        return table.get(f"m_{_OPPOSITE[way]}", blank)
    return [value and -value for value in table.get(_OPPOSITE[way], blank)]


def _for_cad(result: CommandResult, names: list[str], columns: Columns) -> Rendering:
    """No header, no byte order mark, and no row without a place, which CAD would put at the origin."""
    plane = [columns[key] for key in PLANE if key in columns]
    placed = [all(column[row] is not None for column in plane) for row in range(len(names))]
    if not any(placed):
        raise nothing_for("csv", result, "coordinates in plan", "For its heights, give --columns PZD.")
    warnings = []
    if unplaced := [name for name, has_place in zip(names, placed) if not has_place]:
        warnings.append(f"Heights only, and not in the point file: {printable(listed(unplaced, 4))}.")
    heights = [height for height, has_place in zip(columns.get("height", ()), placed) if has_place]
    if lacking := heights.count(None):
        warnings.append(f"In the point file Z is blank for {counted(lacking, 'point')} with no height.")
    decimals = 4 + extra_decimals(result)
    rows = [row for row, has_place in zip(zip(*columns.values()), placed) if has_place]
    return Rendering([encoded_rows([[_cell(value, decimals) for value in row] for row in rows])], warnings)


def _cell(value: str | float | None, decimals: int) -> str:
    if isinstance(value, str):
        text = printable(value)
        return f"'{text}" if _CALL.match(text) else text
    return "" if value is None else f"{value:z.{decimals}f}"
