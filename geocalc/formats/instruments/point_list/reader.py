"""A list of control points, as a spreadsheet or a data collector saves it."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath

import numpy as np

from geocalc.formats.instruments.account import finish
from geocalc.formats.instruments.cells import (
    DECIMAL,
    LENGTH_UNITS,
    NUMBER,
    SPLIT_CELLS,
    cells_of,
    name_unread,
    parted,
    refuse_mixed_marks,
    too_wide,
    ungrouped,
    unguarded,
    warn_of_cut,
)
from geocalc.formats.instruments.fields import Line
from geocalc.formats.instruments.job import Job
from geocalc.formats.instruments.naming import Names
from geocalc.formats.instruments.options import ImportOptions, require_listed
from geocalc.formats.instruments.point_list.columns import TEXTS, ListLayout, with_stated_units
from geocalc.formats.instruments.point_list.doubts import warn_of_feet, warn_of_rivals, warn_of_status
from geocalc.formats.instruments.point_list.heights import with_ellipsoidal_height, with_kind_of_heights
from geocalc.formats.instruments.point_list.status import status_of
from geocalc.formats.instruments.point_list.titles import UnitStatement, statements_in, warn_of_unused
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import GeocalcError
from geocalc.model.head import Head
from geocalc.model.kinds import COORDINATES
from geocalc.model.point_columns import PLANE
from geocalc.model.spelling import parse_length_sigma
from geocalc.model.survey import Survey
from geocalc.model.units import COMPASS_WORDS, from_book_axes, to_book_axes

_SUBHEADING = re.compile(r"[^0-9]*[ :][^0-9]*")  # several words, or one with a colon


def read_control(
    job: Job, layout: ListLayout, options: ImportOptions, head: Head, inherited: Sequence[UnitStatement] = ()
) -> Survey:
    """In the units and axes of the book that it goes with. `inherited` is what the top of its file says of units."""
    layout = _with_columns(job, with_ellipsoidal_height(layout, head), options, head)
    builder = SurveyBuilder(job.source, Head(PurePath(job.source.name).name, head.units, head.axes))
    names = Names(options)
    rows = list(_rows(job, layout, is_told=options.fixed is not None or layout.says_which_are_fixed))
    first = layout.header or (rows[0][0].at if rows else 0)
    titles = [*range(1, first), *job.skipped.get("texts", ())]
    statements = [*statements_in((at, job.source.line(at)) for at in titles), *inherited]
    layout = with_stated_units(layout, statements)
    _warn_of_texts(job, layout, statements, head)
    refuse_mixed_marks(rows, [key for key in layout.columns if key not in (*TEXTS, "sigma")], "list")
    warn_of_cut(job, [line.at for line, _ in rows[-2:]], layout.delimiter)
    earlier: dict[str, tuple[int, dict[str, str]]] = {}
    sources = _coordinate_columns(layout, head)
    for line, cells in rows:
        if not cells["name"]:
            raise line.error("this point has no name", mend="Give it one, or delete the row.")
        name = names(unguarded(cells["name"]))
        if names.omits(line.at, name, cells["name"]):
            job.skip("omitted", line.at)
        elif earlier.setdefault(name, (line.at, cells))[0] == line.at:
            xyz = [math.nan if (value := line.number(cells.get(key), by)) is None else value for key, by in sources]
            _point(line, name, cells, xyz, layout=layout, builder=builder, options=options)
        elif earlier[name][1] | {"name": ""} == cells | {"name": ""}:
            job.skip("repeated rows", line.at)
        else:
            raise line.error(f"{name} is given twice (first on line {earlier[name][0]})", cells["name"], "Keep one.")
    if not rows:
        raise job.source.error("this list has no points", layout.header, "Give one point to a row.")
    require_listed(job.source, options, earlier)
    if not options.columns:
        warn_of_rivals(job, layout, [line.at for line, _ in rows])
    if not options.columns and options.fixed is None:
        warn_of_status(job, layout, [line.at for line, _ in rows])
    survey = with_kind_of_heights(job, layout, builder.build(), head)
    warn_of_feet(job, layout, survey.points.given, head.units)
    finish(job, builder, names)
    job.source.is_list = True
    return survey._replace(warnings=builder.warnings)


def _warn_of_texts(job: Job, layout: ListLayout, statements: list[UnitStatement], head: Head) -> None:
    used = [layout.units.get(key, head.units.length) for key in (*PLANE, "height") if key in layout.columns]
    warn_of_unused(job, [one for one in statements if one.unit in LENGTH_UNITS and one.subject != "readings"], used)


def _with_columns(job: Job, layout: ListLayout, options: ImportOptions, head: Head) -> ListLayout:
    if options.columns:
        columns = {key: column for column, key in enumerate(options.columns) if key != "skip"}
        units = {
            key: unit for old, unit in layout.units.items() for key in columns if columns[key] == layout.columns[old]
        }
        layout = layout._replace(columns=columns, units=units, width=layout.width or len(options.columns))
    elif not layout.header:
        first = next(at for at, text in enumerate(job.source.text.split("\n"), 1) if text.strip())
        message = "this list has no header that says which column is north and which east"
        raise job.source.error(message, first, _how_to_give_columns(job.source.name, layout.delimiter))
    elif "x" in layout.columns:
        x, y = (COMPASS_WORDS[way] for way in head.axes)
        text = f"x is taken as {x} and y as {y}, as in the book. Say which they are in the header, or with `columns`."
        job.warn(text, layout.header)
    plane = "".join(key[0] for key in PLANE if key in layout.columns)
    is_place = plane in ("ne", "nw", "es", "sw", "xy") or (not plane and "height" in layout.columns)
    if "name" not in layout.columns or not is_place:
        mend = "A list has a name, and north and east (or x and y), or a height. Name them in the header or `columns`."
        raise job.source.error(f"the columns {', '.join(layout.columns)} make no point", layout.header, mend)
    if unread := [
        text for column, text in enumerate(layout.headings) if text and column not in layout.columns.values()
    ]:
        name_unread(job, unread)
        if not plane and any(text.lower().startswith("lat") for text in unread):
            job.warn("latitudes and longitudes are not read from a list. Give them under `points`.", layout.header)
        elif not plane and not options.columns and len(unread) > 1:
            job.warn("only heights are read from this list. If it has north and east, give `columns`.", layout.header)
    return layout


def _how_to_give_columns(file: str, delimiter: str) -> str:
    header = delimiter.replace("\t", " ").join(("name", "north", "east", "height", "code"))
    word = "-" if file == "<stdin>" else f'"{file}"' if " " in file else file
    return (
        f"Add a first line such as `{header}`. Or make a book of it: "
        f"`geocalc convert {word} --columns PNEZD -o points.yaml`, with PENZD if east comes first. "
        "Under `include`, write `columns: PNEZD`. "
        "If it is a table of observations, its columns are such as `station,target,direction,zenith,slope` "
        "or `from,to,dh,length km`."
    )


def _rows(job: Job, layout: ListLayout, is_told: bool) -> Iterator[tuple[Line, dict[str, str]]]:
    """`is_told`: a column or the user says which points are fixed, so that no subheading can."""
    numeric = layout.numeric
    lines = job.source.text.rstrip("\x1a").split("\n")
    above = layout.header + layout.second_row
    for line, cells, delimiter in parted(job.source, lines, above, lambda text: _delimiter(text, layout)):
        if not any(cells):
            continue
        job.records += 1
        values = (cells[column] for column in numeric if column < len(cells))
        title = not layout.header and job.records == len(job.skipped.get("texts", ())) + 1
        if (cells[0].startswith("#") or title) and not any(map(NUMBER.fullmatch, values)):
            job.skip("texts", line.at)
            continue
        if cells[0].startswith("#") and not layout.columns["name"]:
            job.lose("rows that begin with #", line.at)
            continue
        if not any(cells[1:]) and _SUBHEADING.fullmatch(cells[0]):
            _pass_subheading(job, line, cells[0], is_told)
            continue
        _refuse_split(line, cells, delimiter, layout, numeric)
        found = {key: cells[column] if column < len(cells) else "" for key, column in layout.columns.items()}
        if layout.columns.get("code") == layout.width - 1:  # the last column runs to the end of the row
            found["code"] = delimiter.replace("\t", " ").join(filter(None, cells[layout.width - 1 :]))
        yield line, {key: text if key in TEXTS else ungrouped(text) for key, text in found.items()}


def _pass_subheading(job: Job, line: Line, text: str, is_told: bool) -> None:
    """It may say that the points beneath it are only approximate, and these must not be fixed unawares."""
    if not is_told:
        mend = (
            "Name the control with `fixed: [A, B]` under `include`, or add a column `fixed`. "
            "If all are control, write `fixed: true`. If this row is a point, give its coordinates."
        )
        raise line.error(f"'{text}' has no coordinates. Is it a subheading, and which points are fixed?", text, mend)
    job.skip("texts", line.at)
    job.warn("this row has no coordinates, and is taken as a subheading.", line.at)


def _delimiter(text: str, layout: ListLayout) -> str:
    """Spaces and tabs are both blanks. But tabs that put each number in its column are taken alone.

    Then a cell may be empty, and a name may have spaces.
    """
    if layout.delimiter not in " \t":
        return layout.delimiter
    if "\t" not in text.strip():
        return " "
    cells = cells_of(text, "\t")
    places = [layout.columns[key] for key in (*PLANE, "height") if key in layout.columns]
    if any(" " in ungrouped(cells[column]) for column in places if column < len(cells)):
        return " "
    if len(cells) <= max(places) and " " in cells[0] and DECIMAL.search(cells[0].split()[-1]):
        return " "
    if layout.delimiter == " " and any(cells[layout.width :]):  # lined up by several tabs
        return " "
    return "\t"


def _refuse_split(line: Line, cells: list[str], delimiter: str, layout: ListLayout, numeric: list[int]) -> None:
    """A decimal comma, or a space in a name, can part one cell into two and shift all the others."""
    if delimiter == " ":
        beyond = cells[max(numeric) + 1 :]
        surplus = layout.header and len(cells) > layout.width
        if surplus and beyond and NUMBER.fullmatch(beyond[0]) and not beyond[0].isdigit():
            mend = "Put a name that has a space in quotes, or name the further column."
            raise too_wide(line, layout.width, mend)
        return
    if layout.header and any(cells[layout.width :]):
        raise too_wide(line, layout.width)
    if layout.header or delimiter != ",":
        return
    halves = [cell.lstrip("-") for cell in cells[min(numeric) :][: 2 * len(numeric)]]
    if sum(map(str.isdigit, halves)) == 2 * len(numeric) > 2:
        raise line.error("the commas of this row may be decimal commas, or may part its cells", mend=SPLIT_CELLS)


def _coordinate_columns(layout: ListLayout, head: Head) -> list[tuple[str, float]]:
    """For the book's x, y and z: the column that holds it, and the factor that gives it the book's sense and unit."""
    keys = [*([key for key in PLANE if key in layout.columns] or ["x", "y"]), "height"]
    signed = np.array([[1.0, 2.0, 3.0]])  # the numbers of these keys, which a change of axes moves and negates
    if keys[0] != "x":
        signed = to_book_axes(from_book_axes(signed, keys[0][0] + keys[1][0]), head.axes)
    found = [(keys[int(abs(number)) - 1], math.copysign(1.0, number)) for number in signed[0].tolist()]
    return [(key, sign * layout.metres(key, head.units) / head.units.metres) for key, sign in found]


def _point(
    line: Line,
    name: str,
    cells: dict[str, str],
    xyz: list[float],
    *,
    layout: ListLayout,
    builder: SurveyBuilder,
    options: ImportOptions,
) -> None:
    head = builder.head
    has = not math.isnan(xyz[0]), not math.isnan(xyz[2])
    if has[0] == math.isnan(xyz[1]) or not any(has):
        raise line.error(f"{name} lacks a coordinate", cells["name"], "Give north and east, or a height, or all three.")
    wanted = status_of(line, name, cells, has, options)
    fixed = wanted[0] and has[0], wanted[1] and has[1]
    point = builder.list_point(name, line.at, xyz, fixed)
    if cells.get("code"):
        builder.codes[point] = unguarded(cells["code"])
    for place in range(3) if cells.get("sigma") else ():
        if has[place // 2] and not fixed[place // 2]:
            builder.rows.add(
                COORDINATES[place], point, point, xyz[place], line.at, sigma=_sigma(line, cells, layout, head)
            )


def _sigma(line: Line, cells: dict[str, str], layout: ListLayout, head: Head) -> float:
    try:
        size = parse_length_sigma(cells["sigma"], head.units)[0]
    except GeocalcError as error:
        raise line.error(f"sigma: {error.message}", cells["sigma"], error.mend) from None
    size *= 1000 * layout.metres("sigma", head.units) / head.units.metres if "sigma" in layout.units else 1
    is_bare = "sigma" not in layout.units and not any(map(str.isalpha, cells["sigma"].lower().replace("e-", "")))
    if is_bare and size < 0.1:
        mend = "A bare sigma is in mm. Give it with its unit, here or in the heading: `sigma [mm]`."
        raise line.error(f"a sigma of {size:g} mm is too small", cells["sigma"], mend)
    return size
