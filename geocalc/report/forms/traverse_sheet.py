"""The sheet of one traverse, in the order in which it is computed by hand."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.survey import Survey
from geocalc.model.units import COMPASS_WORDS, EAST, NORTH, UP, to_book_axes
from geocalc.model.words import counted
from geocalc.report import document as doc
from geocalc.report.areas import area_decimals, area_words
from geocalc.report.document import Block, Column, Heading, Paragraph, Table
from geocalc.report.forms.area_sheet import meridian_distances
from geocalc.report.forms.traverse_angles import angle_blocks
from geocalc.report.forms.traverse_words import judgement, length_decimals, length_words, precision_words
from geocalc.results.derived import BySides
from geocalc.results.traverses import TraverseSheet

MOST_NAMES = 12
_STARTS = {
    "adjustment": "No point of it is known, so it starts from the place that least squares gives.",
    "book": "No point of it is fixed, so it starts from the given coordinates.",
    "assumed": "No point of it is known, so it starts from 0, 0.",
}


def sheet_blocks(sheet: TraverseSheet, survey: Survey) -> Iterator[Block]:
    """All its steps."""
    names = [survey.points.names[point] for point in sheet.points]
    route = names if len(names) <= MOST_NAMES else [*names[:4], "...", *names[-4:]]
    what = "A ring" if sheet.is_ring else "A line"
    yield Heading(f"Traverse {sheet.name}")
    text = f"{what} of {counted(len(sheet.lengths), 'leg')}: {' - '.join(route)}."
    yield Paragraph(" ".join(filter(None, [text, _STARTS.get(sheet.start), _reductions(survey), *sheet.remarks])))
    yield from angle_blocks(sheet, survey)
    yield from _latitudes(sheet, survey)
    yield from _corrections(sheet, survey)
    yield from _coordinates(sheet, survey)
    if not np.isnan(sheet.steps[:, UP]).any():
        yield from _heights(sheet, survey)
    if sheet.area is not None and sheet.by_sides:
        yield from _area(sheet, sheet.area, sheet.by_sides, survey)


def _reductions(survey: Survey) -> str:
    surface = survey.head.surface
    sentences = []
    if survey.is_eccentric:
        sentences.append("Eccentric sights are reduced to the centres, by the coordinates of least squares.")
    if surface.is_ellipsoid:
        from geocalc.model.crs import grid_of

        sentences.append(f"Its angles, bearings and lengths are reduced to {grid_of(survey.head).name}.")
    elif surface.is_grid:
        sentences.append("Its angles and lengths are reduced to the map grid.")
    elif surface.scale != 1:
        sentences.append(f"Its lengths are multiplied by the scale factor {surface.scale:.9g}.")
    return " ".join(sentences)


def _leg_names(sheet: TraverseSheet, survey: Survey) -> Column:
    names = survey.points.names
    return doc.texts("leg", [*(f"{names[start]} - {names[end]}" for start, end in pairwise(sheet.points)), "sum"])


def _summed(heading: str, values: Floats, survey: Survey, sign: bool = True) -> Column:
    """A column of lengths, with their sum beneath."""
    return doc.lengths(heading, np.append(values, values.sum()), survey.units, sign, length_decimals(survey.units))


def _latitudes(sheet: TraverseSheet, survey: Survey) -> Iterator[Block]:
    units = survey.units
    names = survey.points.names
    yield Heading("Latitudes and departures", 3)
    legend = "A length is the mean of the leg's horizontal distances. Latitude = length x cos bearing, to the north;"
    yield Paragraph(f"{legend} departure = length x sin bearing, to the east.", "note")
    columns = [_leg_names(sheet, survey), doc.bearings("bearing", np.append(sheet.bearings, np.nan), units)]
    if survey.head.surface.scales_lengths or survey.is_eccentric:
        columns.append(_summed("measured", sheet.measured, survey, sign=False))
    columns.append(_summed("length", sheet.lengths, survey, sign=False))
    columns += [_summed("latitude", sheet.steps[:, NORTH], survey), _summed("departure", sheet.steps[:, EAST], survey)]
    yield Table(columns, breaks=[len(sheet.lengths)])
    text = "Round a ring both sums should be 0."
    if not sheet.is_ring:
        north, east = (length_words(part, units, sign=True) for part in (sheet.known[-1] - sheet.known[0])[:UP])
        text = f"By their coordinates, {names[sheet.points[-1]]} lies {north} north and {east} east of "
        text += f"{names[sheet.points[0]]}."
    north, east = (length_words(part, units, sign=True) for part in (sheet.north, sheet.east))
    text += f" So the gap is {north} north and {east} east, or {length_words(sheet.linear.w, units)}."
    if sheet.precision:
        text += f" Over {length_words(sheet.length, units)} that is {precision_words(sheet)}."
    if sheet.orientation == "swing" and not sheet.is_ring:
        text += " It shows only the error along the line between the ends, since the swing takes up the rest."
    yield Paragraph(text + judgement(sheet.linear, survey))


def _corrections(sheet: TraverseSheet, survey: Survey) -> Iterator[Block]:
    adjusted = np.diff(sheet.places, axis=0)
    v = adjusted - sheet.steps
    yield Heading("The compass rule", 3)
    if sheet.sections:
        yield Paragraph("The route passes known points, which keep their places. So each section has its own gap.")
        yield _sections(sheet, survey)
    whole = "its section" if sheet.sections else "the traverse"
    yield Paragraph(f"A leg's correction is v = -gap x its length / the length of {whole}.", "note")
    columns = [
        _leg_names(sheet, survey),
        _summed("v north", v[:, NORTH], survey),
        _summed("v east", v[:, EAST], survey),
    ]
    columns += [
        _summed("latitude + v", adjusted[:, NORTH], survey),
        _summed("departure + v", adjusted[:, EAST], survey),
    ]
    yield Table(columns, breaks=[len(v)])


def _sections(sheet: TraverseSheet, survey: Survey) -> Table:
    units = survey.units
    decimals = length_decimals(units)
    starts, ends, lengths, north, east = map(np.array, zip(*sheet.sections))
    columns = [doc.names("from", survey.points.names, starts), doc.names("to", survey.points.names, ends)]
    columns.append(doc.lengths("length", lengths, units, decimals=decimals))
    columns.append(doc.lengths("gap north", north, units, sign=True, decimals=decimals))
    columns.append(doc.lengths("gap east", east, units, sign=True, decimals=decimals))
    return Table(columns, keys=2)


def _coordinates(sheet: TraverseSheet, survey: Survey) -> Iterator[Block]:
    units = survey.units
    decimals = length_decimals(units)
    places = to_book_axes(sheet.places, survey.head.axes)
    sides = np.append(sheet.adjusted_sides, np.nan)
    yield Heading("Coordinates, and the adjusted legs", 3)
    yield Paragraph("The bearing and the length are from each point to the next, by the coordinates.", "note")
    columns = [doc.names("point", survey.points.names, np.array(sheet.points))]
    for axis, way in enumerate(survey.head.axes):
        columns.append(doc.lengths(f"{'xy'[axis]} ({COMPASS_WORDS[way]})", places[:, axis], units, decimals=decimals))
    columns.append(doc.bearings("bearing", np.angle(sides), units, 1))
    columns.append(doc.lengths("length", np.abs(sides), units, decimals=decimals))
    yield Table([*columns, doc.texts("", ["" if is_new else "known" for is_new in sheet.is_new])])


def _heights(sheet: TraverseSheet, survey: Survey) -> Iterator[Block]:
    units = survey.units
    heights = sheet.places[:, UP]
    rises = sheet.steps[:, UP]
    yield Heading("Heights", 3)
    text = f"They start from {length_words(heights[0], units)} at {survey.points.names[sheet.points[0]]}."
    if sheet.height:
        text += f" The misclosure, carried less known, is {length_words(sheet.height.w, units, sign=True)}."
        text += f"{judgement(sheet.height, survey)} It is spread by the lengths of the legs"
        passes = not np.isnan(sheet.known[1:-1, UP]).all()
        text += ", from each known height to the next." if passes else "."
    else:
        text += " No second height is known, so nothing checks them."
    yield Paragraph(text)
    columns = [
        _leg_names(sheet, survey),
        _summed("rise", rises, survey),
        _summed("v", np.diff(heights) - rises, survey),
    ]
    columns.append(
        doc.lengths("height at its end", np.append(heights[1:], np.nan), units, False, length_decimals(units))
    )
    yield Table(columns, breaks=[len(rises)])


def _area(sheet: TraverseSheet, area: float, sides: BySides, survey: Survey) -> Iterator[Block]:
    units = survey.units
    decimals = area_decimals(area, units)
    corners = [survey.points.names[point] for point in sheet.points[: len(sides.lengths)]]
    yield Heading("Area", 3)
    yield from meridian_distances(corners, sides, units, length_decimals(units), decimals)
    text = f"F = {area_words(sides.area, units)}. "
    text += f"Gauss's formula gives {area:,.{decimals}f} {units.length}^2 from the coordinates."
    if survey.head.surface.scales_lengths:
        text += f" That is on the grid; on the ground it is {area_words(sheet.ground_area or area, units)}."
    yield Paragraph(text)
