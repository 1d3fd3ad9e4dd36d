"""The sheet of one area: its corners, its sides, and the two sums."""

from collections.abc import Iterator

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.angles import positive
from geocalc.model.survey import DerivedQuantity, Survey
from geocalc.model.units import COMPASS_WORDS, Units
from geocalc.report import document as doc
from geocalc.report.areas import area_decimals, area_words
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table
from geocalc.results.derived import AreaSheet, BySides, OnTheGround


def bearing_column(heading: str, bearings: Floats, survey: Survey, decimals: int = 2) -> Column:
    """By their quadrants if the book has such, and else in its own sense of rotation."""
    as_they_are = survey.head.clockwise or survey.units.quadrants
    return doc.bearings(heading, bearings if as_they_are else positive(-bearings), survey.units, decimals)


def area_sentence(area: float, m: float, sheet: AreaSheet, units: Units, has_grid: bool = True) -> str:
    """'77,873.83 m^2, or 7.7874 ha (m = 1.29 m^2)', and what that is on the ground. Without a grid, that alone."""
    if sheet.ground and not has_grid:
        on_ground = area_sentence(sheet.ground.area, m * sheet.ground.area / area, sheet._replace(ground=None), units)
        return f"{on_ground} on the ground"
    text = area_words(area, units)
    if m > 0:
        text += f" (m = {doc.significant(m)} {units.length}^2)"
    return f"{text} on the grid; on the ground {area_words(sheet.ground.area, units)}" if sheet.ground else text


def area_blocks(
    quantity: DerivedQuantity, area: float, m: float, sheet: AreaSheet, survey: Survey, detail: Detail, extra: int
) -> Iterator[Block]:
    """`extra` are the decimals that lengths need beyond those of an ordinary job."""
    units = survey.units
    decimals = area_decimals(area, units)
    square = f"{units.length}^2"
    corners = [survey.points.names[point] for point in quantity.points]
    yield Heading(f"The area of {quantity.name}", 3)
    if detail.too_long(len(corners)):
        yield Paragraph(f"It has {len(corners):,} corners. For their tables, use --full or -o FILE.", "note")
    else:
        yield from _corners(corners, sheet, survey, 4 + extra, decimals)
        yield from _sides(corners, sheet, survey, 4 + extra, decimals)
    yield Paragraph(f"F = {area_sentence(area, m, sheet, units)}.")
    yield Paragraph(f"Check: the sides give F = {sheet.by_sides.area:,.{decimals}f} {square}.")
    if sheet.ground:
        yield Paragraph(_on_the_ground(sheet.ground, area, units), "note")


def _corners(corners: list[str], sheet: AreaSheet, survey: Survey, fine: int, decimals: int) -> Iterator[Block]:
    units = survey.units
    table = sheet.by_coordinates
    x, y = (COMPASS_WORDS[way] for way in survey.head.axes)
    legend = "By Gauss's formula 2 F = [x dy], whatever its sign; dy is y of the next corner less y of the one before."
    if taken := [f"{size:,.0f} is taken off {axis}" for axis, size in zip("xy", table.origin) if size]:
        legend += f" To shorten the products, {' and '.join(taken)}."
    yield Paragraph(legend, "note")
    yield Table(
        [
            doc.texts("corner", [*corners, "sum"]),
            doc.lengths(f"x ({x})", np.append(table.x, np.nan), units, decimals=fine),
            doc.lengths(f"y ({y})", np.append(table.y, np.nan), units, decimals=fine),
            doc.lengths("dy", _with_sum(table.spans), units, True, fine),
            doc.numbers("x dy", f"{units.length}^2", _with_sum(table.products), decimals, True),
        ],
        breaks=[len(corners)],
    )


def _sides(corners: list[str], sheet: AreaSheet, survey: Survey, fine: int, decimals: int) -> Iterator[Block]:
    """Two tables, so that a deed's bearings and lengths stand by themselves."""
    units = survey.units
    table = sheet.by_sides
    legend = "The sides, whose sum is the perimeter."
    if not survey.head.clockwise and not units.quadrants:
        legend += " The bearings run anticlockwise from north, as the book's do."
    columns = [bearing_column("bearing", np.append(table.bearings, np.nan), survey, 1)]
    if sheet.ground:
        legend += " The bearings are those of the straight lines on the grid."
        columns.append(doc.lengths("on the grid", _with_sum(table.lengths), units, decimals=fine))
        columns.append(doc.lengths("on the ground", _with_sum(sheet.ground.lengths), units, decimals=fine))
    else:
        columns.append(doc.lengths("length", _with_sum(table.lengths), units, decimals=fine))
    yield Paragraph(legend, "note")
    yield Table([*_ends(corners), *columns], 2, [len(corners)])
    yield from meridian_distances(corners, table, units, fine, decimals)


def meridian_distances(corners: list[str], table: BySides, units: Units, fine: int, decimals: int) -> Iterator[Block]:
    """Lengths get `fine` decimals, and the products `decimals`."""
    yield Paragraph(
        "From the sides, 2 F = [DMD latitude]. A side's double meridian distance, DMD, is that of the side before, "
        "plus the departures of both.",
        "note",
    )
    columns = [
        doc.lengths("latitude", _with_sum(table.latitudes), units, True, fine),
        doc.lengths("departure", _with_sum(table.departures), units, True, fine),
        doc.lengths("DMD", np.append(table.meridian_distances, np.nan), units, True, fine),
        doc.numbers("product", f"{units.length}^2", _with_sum(table.products), decimals, True),
    ]
    yield Table([*_ends(corners), *columns], 2, [len(corners)])


def _ends(corners: list[str]) -> list[Column]:
    return [doc.texts("from", [*corners, "sum"]), doc.texts("to", [*corners[1:], corners[0], ""])]


def _with_sum(values: Floats) -> Floats:
    return np.append(values, values.sum())


def _on_the_ground(ground: OnTheGround, area: float, units: Units) -> str:
    text = f"The area on the ground is {ground.area / area:.8f} times that on the grid"
    if ground.height is None:
        return f"{text}, by the square of the book's scale factor."
    return f"{text}, by the scale of the map and for level ground at a height of {ground.height:,.1f} {units.length}."
