"""The coordinates, with their mean errors and ellipses."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.model.units import COMPASS_WORDS, to_book_axes
from geocalc.report import document as doc
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table
from geocalc.report.records import Records
from geocalc.results import Result
from geocalc.results.points import Coordinates


def blocks(part: Coordinates, result: Result, detail: Detail) -> Iterator[Block]:
    survey, units, axes = result.survey, result.survey.units, result.survey.head.axes
    members = np.flatnonzero(~np.isnan(part.places).all(axis=1))
    shown, note = detail.rows(np.nansum(part.m[members] ** 2, axis=1), "with the largest mean errors")
    points = members[shown]
    places, m = to_book_axes(part.places[points], axes), np.abs(to_book_axes(part.m[points], axes))
    adjusted = part.adjusted[points]
    m[~adjusted] = np.nan
    headings = [f"x ({COMPASS_WORDS[axes[0]]})", f"y ({COMPASS_WORDS[axes[1]]})", "z (height)"]
    present = [axis for axis in range(3) if not np.isnan(places[:, axis]).all()]
    if part.adjusted.any():  # coordinates that are merely fixed, and play no part, are not listed
        present = [axis for axis in present if part.adjusted[:, axis].any()]
    fine = int(present == [2])
    held = (~adjusted & ~np.isnan(places))[:, [0, 2]] & [0 in present, 2 in present]
    both = ("", "fixed xy", "fixed z", "fixed") if len(present) == 3 else ("", "fixed", "fixed")
    yield Heading("Heights" if fine else "Coordinates")
    yield from note
    yield Table(
        [
            doc.names("point", survey.points.names, points),
            *(doc.lengths(headings[axis], places[:, axis], units, decimals=4 + fine) for axis in present),
            *(doc.millimetres(f"m{'xyz'[axis]}", m[:, axis], units, decimals=1 + fine) for axis in present),
            Column("", "", held @ np.array([1, 2]), both.__getitem__),
        ]
    )
    if len(points := points[adjusted[:, 0]]):
        a, b, bearing = part.ellipses[points].T
        yield Heading("Error ellipses")
        yield Paragraph("The mean error ellipses (39%). M = sqrt(mx^2 + my^2) is the point's mean error.", "note")
        yield Table(
            [
                doc.names("point", survey.points.names, points),
                doc.millimetres("a", a, units),
                doc.millimetres("b", b, units),
                doc.numbers("bearing of a", "gon" if units.angle == "gon" else "deg", bearing * units.per_radian, 1),
                doc.millimetres("M", np.hypot(a, b), units),
            ]
        )


def keys(part: Coordinates, result: Result) -> dict[str, Any]:
    survey = result.survey
    points = np.flatnonzero(~np.isnan(part.places).all(axis=1))
    places, m = (to_book_axes(values[points], survey.head.axes) for values in (part.places, part.m))
    a, b, bearing = part.ellipses[points].T
    columns: dict[str, Any] = dict(zip(("x", "y", "z", "mx", "my", "mz"), np.hstack([places + 0.0, np.abs(m)]).T))
    columns["ellipse"] = Records({"a": a, "b": b, "bearing": bearing * survey.units.per_radian})
    columns["fixed"] = ~part.adjusted[points].any(axis=1)
    return {"points": Records(columns, [survey.points.names[point] for point in points.tolist()])}
