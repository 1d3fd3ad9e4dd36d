"""The coordinates, with their codes, mean errors and ellipses."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.model.survey import Survey
from geocalc.model.units import COMPASS_WORDS, Units, to_book_axes
from geocalc.report import document as doc
from geocalc.report.decimals import extra_decimals
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.records import Records
from geocalc.results import CommandResult
from geocalc.results.datum import DatumReport
from geocalc.results.points import Coordinates, RelativeEllipses
from geocalc.results.setups import DetailSurvey

_STATUS = ("", "fixed xy", "fixed z", "fixed", "given", "stored")
FIXED_XY, FIXED_Z, FIXED, GIVEN, STORED = range(1, 6)


def blocks(part: Coordinates, result: CommandResult, detail: Detail) -> Iterator[Block]:
    survey = result.survey
    detailed = result.find(DetailSurvey)
    if part.side_shots is not None:  # they have a table of their own
        part = part._replace(
            places=np.where(part.side_shots, np.nan, part.places), adjusted=part.adjusted & ~part.side_shots
        )
    points = _listed(part)
    note: list[Block] = []
    is_list = bool(detailed) or not _has_errors(part)  # then the coordinates themselves are what is wanted
    if not is_list:
        points, note = _shown(part, points, detail)
    axes = _axes(part, points, result)
    yield Heading("Heights" if axes == [2] else "Coordinates")
    if 0 in axes and survey.head.surface.is_ellipsoid:
        yield Paragraph(_on_the_ellipsoid(survey, has_errors=not is_list), "note")
    yield from note
    if is_list:
        yield _list(part, points, axes, survey, extra_decimals(result))
    else:
        yield _table(part, points, axes, survey, extra_decimals(result))
    points = points[part.adjusted[points, 0]]
    if detailed:
        points = points[~detailed.side_shots[points]]
    if len(points) and _has_errors(part):
        yield from _ellipses(part, points, result, detail)


def _on_the_ellipsoid(survey: Survey, has_errors: bool) -> str:
    from geocalc.model.crs import grid_of

    x, y = (COMPASS_WORDS[way] for way in survey.head.axes)
    errors = f"mx is to the {x} and my to the {y}, in each point's own horizon. " if has_errors else ""
    return f"{errors}Drawings, and x and y in files, are on {grid_of(survey.head).name}."


def _has_errors(part: Coordinates) -> bool:
    """A mere list has no mean errors, nor has a traverse by the compass rule."""
    return not np.isnan(part.m[part.adjusted]).all()


def _shown(part: Coordinates, points: Ints, detail: Detail) -> tuple[Ints, list[Block]]:
    """Of a large net only the worst. The points that it leaves as they are do not make it large."""
    if not detail.too_long(int(part.adjusted.any(axis=1).sum())):
        return points, []
    shown, note = detail.rows(np.nansum(part.m[points] ** 2, axis=1), "with the largest mean errors")
    return points[shown], note


def _axes(part: Coordinates, points: Ints, result: CommandResult) -> list[int]:
    """The book's axes that have a column. Only `net` and `transform` list coordinates that they do not adjust."""
    present = part.adjusted[points]
    if result.command in ("net", "transform") or not _has_errors(part):
        present = present | ~np.isnan(part.places[points])
    return [axis for axis in range(3) if present[:, axis].any()]


def _list(part: Coordinates, points: Ints, axes: list[int], survey: Survey, extra: int) -> Table:
    """To millimetres in an ordinary job, with no mean errors."""
    decimals = 3 + extra
    columns = [doc.names("point", survey.points.names, points), *place_columns(part, points, axes, survey, decimals)]
    return Table([*columns, _status(part, points, axes, survey), *_codes(points, survey)])


def _table(part: Coordinates, points: Ints, axes: list[int], survey: Survey, extra: int) -> Table:
    adjusted = [axis for axis in axes if part.adjusted[:, axis].any()]
    fine = max(extra, int(adjusted == [2]))
    m = np.abs(to_book_axes(part.m[points], survey.head.axes))
    m[~part.adjusted[points]] = np.nan
    columns = [doc.names("point", survey.points.names, points), *place_columns(part, points, axes, survey, 4 + fine)]
    columns += [doc.millimetres(f"m{'xyz'[axis]}", m[:, axis], survey.units, decimals=1 + fine) for axis in adjusted]
    return Table([*columns, _status(part, points, axes, survey), *_codes(points, survey)])


def place_columns(part: Coordinates, points: Ints, axes: list[int], survey: Survey, decimals: int) -> list[Column]:
    """The coordinates of these points, in these of the book's axes."""
    x, y = (COMPASS_WORDS[way] for way in survey.head.axes)
    headings = [f"x ({x})", f"y ({y})", "z (height)"]
    places = to_book_axes(part.places[points], survey.head.axes)
    columns = [doc.lengths(headings[axis], places[:, axis], survey.units, decimals=decimals) for axis in axes]
    if 0 in axes and survey.head.surface.is_ellipsoid:
        from geocalc.model.crs import grid_of

        columns[:2] = degree_columns(*grid_of(survey.head).geographic(part.places[points]), decimals + 1)
    return columns


def degree_columns(latitude: Floats, longitude: Floats, decimals: int) -> list[Column]:
    """From degrees. The fifth decimal of a second is 0.3 mm."""
    pairs = (("latitude (N)", latitude), ("longitude (E)", longitude))
    return [doc.angles(heading, np.radians(degrees), Units("dms"), decimals, wrap=False) for heading, degrees in pairs]


def _status(part: Coordinates, points: Ints, axes: list[int], survey: Survey) -> Column:
    """Which of each point's coordinates are not adjusted, and why. A list of points that are all alike needs none."""
    adjusted = part.adjusted[points].any(axis=1)
    in_plan = part.fixed[points, 0] & (0 in axes)
    in_height = part.fixed[points, 2] & (2 in axes)
    status = FIXED_XY * in_plan + FIXED_Z * in_height
    if not part.adjusted.any(axis=0).all():  # only a net in space has to say which
        status[(status > 0) & ~adjusted] = FIXED
    status[~adjusted & ~part.fixed[points].any(axis=1)] = GIVEN
    status[(survey.stored & survey.unobserved)[points]] = STORED
    if not survey.observations.size and (status == status[0]).all():
        status[:] = 0
    return Column("", "", status, _STATUS.__getitem__)


def _codes(points: Ints, survey: Survey) -> list[Column]:
    codes = survey.points.codes
    return [doc.remarks("code", [codes.get(point, "") for point in points.tolist()])] if codes else []


def _ellipses(part: Coordinates, points: Ints, result: CommandResult, detail: Detail) -> Iterator[Block]:
    units = result.survey.units
    decimals = 1 + extra_decimals(result)
    yield Heading("Error ellipses")
    yield Paragraph(_legend(part, result), "note")
    shown, note = detail.rows(part.ellipses[points, 0], "with the largest a")
    yield from note
    points = points[shown]
    a, b, _ = part.ellipses[points].T
    columns = [doc.names("point", result.survey.points.names, points)]
    columns += _ellipse_columns(part, part.ellipses[points], units, decimals)
    yield Table([*columns, doc.millimetres("M", np.hypot(a, b), units, decimals=decimals)])
    if not detail.brief:
        yield from _relative(part, result, detail)


def _listed(part: Coordinates) -> Ints:
    """A planned levelling has mean errors, but no heights yet."""
    return np.flatnonzero((part.adjusted | ~np.isnan(part.places)).any(axis=1))


def _legend(part: Coordinates, result: CommandResult) -> str:
    frame = result.find(DatumReport)
    apriori = bool(result.summary and result.summary.apriori)
    datum = "the common points" if result.command == "transform" else "the fixed points"
    if frame and set(frame.datum_defect) - {"height"}:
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


def _ellipse_columns(part: Coordinates, ellipses: Floats, units: Units, decimals: int) -> list[Column]:
    a, b, bearing = ellipses.T
    columns = [
        doc.millimetres("a", a, units, decimals=decimals),
        doc.millimetres("b", b, units, decimals=decimals),
        doc.numbers("bearing of a", "gon" if units.angle == "gon" else "deg", bearing * units.per_radian, 1),
    ]
    if part.factor:
        level = f"{100 * part.confidence:g}%"
        for name, axis in zip("ab", (a, b)):
            columns.append(doc.millimetres(f"{name} {level}", axis * part.factor, units, decimals=decimals))
    return columns


def _relative(part: Coordinates, result: CommandResult, detail: Detail) -> Iterator[Block]:
    if part.relative is None:
        yield Paragraph("In a net of this size the relative ellipses are computed only with --full.", "note")
        return
    start, end, ellipses, lengths = part.relative
    pairs = np.arange(len(start))
    if detailed := result.find(DetailSurvey):
        pairs = pairs[~detailed.side_shots[start] & ~detailed.side_shots[end]]
    if len(pairs):
        ppm = 1e6 * ellipses[:, 0] / np.where(lengths > 0, lengths, np.nan)
        worst, note = detail.rows(ppm[pairs], "with the largest a for their length")
        shown = pairs[worst]
        names = result.survey.points.names
        yield Heading("Relative ellipses", 3)
        legend = "Of one new point against another that an observation joins it to, with the same scale and datum."
        yield Paragraph(legend, "note")
        yield from note
        columns = _ellipse_columns(part, ellipses[shown], result.survey.units, 1 + extra_decimals(result))
        keys = [doc.names("from", names, start[shown]), doc.names("to", names, end[shown])]
        yield Table([*keys, *columns, doc.numbers("a", "ppm", ppm[shown], 1)], 2)


def keys(part: Coordinates, result: CommandResult) -> dict[str, Any]:
    survey = result.survey
    points = _listed(part)
    places, m = (to_book_axes(values[points], survey.head.axes) for values in (part.places, part.m))
    a, b, bearing = part.ellipses[points].T
    columns: dict[str, Any] = dict(zip(("x", "y", "z", "mx", "my", "mz"), np.hstack([places + 0.0, np.abs(m)]).T))
    columns["ellipse"] = Records({"a": a, "b": b, "bearing": bearing * survey.units.per_radian})
    columns["fixed"] = part.fixed[points].any(axis=1) & ~part.adjusted[points].any(axis=1)
    if survey.points.codes:
        columns["code"] = [survey.points.codes.get(point) for point in points.tolist()]
    entries: dict[str, Any] = {"points": Records(columns, [survey.points.names[point] for point in points.tolist()])}
    if part.adjusted[:, 0].any() and _has_errors(part):
        entries["ellipses"] = {"confidence": part.confidence, "factor": part.factor}
        entries["relative_ellipses"] = part.relative and _relative_records(part.relative, survey)
    return entries


def _relative_records(relative: RelativeEllipses, survey: Survey) -> Records:
    names = np.array(survey.points.names, object)
    a, b, bearing = relative.ellipses.T
    ends = {"from": names[relative.start], "to": names[relative.end]}
    return Records(ends | {"a": a, "b": b, "bearing": bearing * survey.units.per_radian})


FORM: Form[Coordinates] = Form(lead=None, blocks=blocks, keys=keys)
