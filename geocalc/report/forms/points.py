"""The coordinates, with their mean errors and ellipses."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.model.survey import Survey
from geocalc.model.units import COMPASS_WORDS, Units, to_book_axes
from geocalc.report import document as doc
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table
from geocalc.report.records import Records
from geocalc.results import Result
from geocalc.results.frame import Frame
from geocalc.results.points import Coordinates, RelativeEllipses


def blocks(part: Coordinates, result: Result, detail: Detail) -> Iterator[Block]:
    survey, units, axes = result.survey, result.survey.units, result.survey.head.axes
    members = _listed(part)
    shown, note = detail.rows(np.nansum(part.m[members] ** 2, axis=1), "with the largest mean errors")
    points = members[shown]
    places, m = to_book_axes(part.places[points], axes), np.abs(to_book_axes(part.m[points], axes))
    adjusted = part.adjusted[points]
    m[~adjusted] = np.nan
    headings = [f"x ({COMPASS_WORDS[axes[0]]})", f"y ({COMPASS_WORDS[axes[1]]})", "z (height)"]
    present = [axis for axis in range(3) if (adjusted | ~np.isnan(places))[:, axis].any()]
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
        a, b, _ = part.ellipses[points].T
        yield Heading("Error ellipses")
        yield Paragraph(_legend(part, result), "note")
        columns = _ellipse_columns(part, part.ellipses[points], units)
        yield Table(
            [doc.names("point", survey.points.names, points), *columns, doc.millimetres("M", np.hypot(a, b), units)]
        )
        if not detail.brief:
            yield from _relative(part, result, detail)


def _listed(part: Coordinates) -> Ints:
    """A planned levelling has mean errors, but no heights yet."""
    return np.flatnonzero((part.adjusted | ~np.isnan(part.places)).any(axis=1))


def _legend(part: Coordinates, result: Result) -> str:
    frame, apriori = result.find(Frame), bool(result.summary and result.summary.apriori)
    datum = "the fixed points"
    if frame and set(frame.freedom) - {"height"}:
        datum = "the net as a whole" if frame.whole[0] else "the datum points of the free net"
    elif frame and frame.observed[:, 0].any():
        datum = "the frame of the given points"
    scale = "the a priori sigmas" if apriori else "m0"
    text = f"a and b are the semi-axes of the mean error ellipse (one sigma), from {scale}, relative to {datum}."
    if part.factor:
        text += (
            f" Enlarged {part.factor:.2f} times, it holds the true place with {100 * part.confidence:g}% confidence."
        )
    return f"{text} M = sqrt(mx^2 + my^2) is the point's mean error."


def _ellipse_columns(part: Coordinates, ellipses: Floats, units: Units) -> list[Column]:
    a, b, bearing = ellipses.T
    columns = [
        doc.millimetres("a", a, units),
        doc.millimetres("b", b, units),
        doc.numbers("bearing of a", "gon" if units.angle == "gon" else "deg", bearing * units.per_radian, 1),
    ]
    if part.factor:
        level = f"{100 * part.confidence:g}%"
        columns += [doc.millimetres(f"{name} {level}", axis * part.factor, units) for name, axis in zip("ab", (a, b))]
    return columns


def _relative(part: Coordinates, result: Result, detail: Detail) -> Iterator[Block]:
    if part.relative is None:
        yield Paragraph("In a net of this size the relative ellipses are computed only with --full.", "note")
    elif len(part.relative.start):
        start, end, ellipses, lengths = part.relative
        ppm = 1e6 * ellipses[:, 0] / np.where(lengths > 0, lengths, np.nan)
        shown, note = detail.rows(ppm, "with the largest a for their length")
        names = result.survey.points.names
        yield Heading("Relative ellipses", 3)
        legend = "Of one new point against another that an observation joins it to, with the same scale and datum."
        yield Paragraph(legend, "note")
        yield from note
        columns = _ellipse_columns(part, ellipses[shown], result.survey.units)
        keys = [doc.names("from", names, start[shown]), doc.names("to", names, end[shown])]
        yield Table([*keys, *columns, doc.numbers("a", "ppm", ppm[shown], 1)], 2)


def keys(part: Coordinates, result: Result) -> dict[str, Any]:
    survey = result.survey
    points = _listed(part)
    places, m = (to_book_axes(values[points], survey.head.axes) for values in (part.places, part.m))
    a, b, bearing = part.ellipses[points].T
    columns: dict[str, Any] = dict(zip(("x", "y", "z", "mx", "my", "mz"), np.hstack([places + 0.0, np.abs(m)]).T))
    columns["ellipse"] = Records({"a": a, "b": b, "bearing": bearing * survey.units.per_radian})
    columns["fixed"] = ~part.adjusted[points].any(axis=1)
    entries: dict[str, Any] = {"points": Records(columns, [survey.points.names[point] for point in points.tolist()])}
    if part.adjusted[:, 0].any():
        entries["ellipses"] = {"confidence": part.confidence, "factor": part.factor}
        entries["relative_ellipses"] = part.relative and _relative_records(part.relative, survey)
    return entries


def _relative_records(relative: RelativeEllipses, survey: Survey) -> Records:
    names, (a, b, bearing) = np.array(survey.points.names, object), relative.ellipses.T
    ends = {"from": names[relative.start], "to": names[relative.end]}
    return Records(ends | {"a": a, "b": b, "bearing": bearing * survey.units.per_radian})
