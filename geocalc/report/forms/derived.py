"""The derived quantities."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.model.angles import positive
from geocalc.model.survey import ANGLES, AREA, ELLIPSE, OBSERVABLE, Survey
from geocalc.report import document as doc
from geocalc.report.areas import area_decimals, land_measure
from geocalc.report.decimals import extra_decimals
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.forms.area_sheet import area_blocks, area_sentence, bearing_column
from geocalc.report.records import Records
from geocalc.results import CommandResult
from geocalc.results.datum import DatumReport
from geocalc.results.derived import DerivedValues

MOST_IN_LEAD = 3  # areas
MOST_SHEETS = 20  # areas, beyond which their sheets wait for --full


def lead(part: DerivedValues, result: CommandResult) -> Iterator[Paragraph]:
    survey = result.survey
    if len(part.areas) > MOST_IN_LEAD:
        return
    for number, sheet in part.areas.items():
        words = area_sentence(
            part.value[number], part.m[number], sheet, survey.units, survey.head.surface.has_grid_lengths
        )
        yield Paragraph(f"The area of {survey.derived.quantities[number].name} is {words}.")


def blocks(part: DerivedValues, result: CommandResult, detail: Detail) -> Iterator[Block]:
    survey = result.survey
    derived = survey.derived
    yield Heading("Derived quantities")
    yield from (Paragraph(note, "note") for note in _notes(part, survey))
    for key in sorted(OBSERVABLE, key=OBSERVABLE.__getitem__):
        if (members := derived.are(key)).any():
            names = _names(survey, OBSERVABLE[key].noun, members)
            figures = _angles if key in ANGLES else _lengths
            yield Table([*names, *figures(part, result, key, members)])
    if (pairs := derived.are(ELLIPSE)).any():
        yield from _ellipses(part, result, pairs)
    if (areas := derived.are(AREA)).any():
        yield from _areas(part, result, areas, detail)


def _notes(part: DerivedValues, survey: Survey) -> Iterator[str]:
    derived = survey.derived
    if survey.head.surface.is_ellipsoid and derived.are("distance", "azimuth").any():
        yield "As they would be measured: distances are on the ground, and azimuths from true north."
    elif survey.head.surface.scales_lengths and derived.are("distance", "azimuth").any():
        note = "As they would be measured: distances are on the ground, and azimuths are T, from grid north."
        yield f"{note} The columns 'on the grid' are of the straight line between the coordinates."
    has_value = ~np.isnan(part.value) | ~np.isnan(part.lengths)
    if (has_value & np.isnan(part.m) & np.isnan(part.ellipses[:, 0])).any():
        yield "A mean error is blank where a point is merely given, so that its own is not known."
    if (derived.are(AREA) & (part.m == 0)).any():
        yield "Fixed points are taken as free of error, so an area that has no other corners has m = 0."


def _names(survey: Survey, heading: str, members: Flags) -> list[Column]:
    """Of these quantities, which are of one kind, and of their points."""
    quantities = survey.derived.take(members)
    points = np.array([quantity.points for quantity in quantities]).T
    headings = ("at", "from", "to")[-len(points) :]
    columns = [doc.names(word, survey.points.names, column) for word, column in zip(headings, points)]
    return [doc.names(heading, survey.derived.names, np.flatnonzero(members)), *columns]


def _angles(part: DerivedValues, result: CommandResult, key: str, members: Flags) -> list[Column]:
    survey = result.survey
    m = doc.seconds("m", part.m[members], survey.units)
    if key == "angle":
        return [doc.angles("value", _as_written(part.value, survey)[members], survey.units), m]
    columns = [bearing_column("value", part.value[members], survey), m]
    if survey.head.surface.is_grid and not survey.head.surface.is_ellipsoid:
        columns.append(bearing_column("on the grid", part.bearings[members], survey))
    return columns


def _lengths(part: DerivedValues, result: CommandResult, key: str, members: Flags) -> list[Column]:
    units = result.survey.units
    value = part.value[members]
    m = part.m[members]
    extra = extra_decimals(result, m)
    has_two = key == "distance" and result.survey.head.surface.has_grid_lengths
    columns = [doc.lengths("on the ground" if has_two else "value", value, units, decimals=4 + extra)]
    columns.append(doc.millimetres("m", m, units, decimals=1 + extra))
    if key == "distance":
        columns.append(_one_in(value, m))
    if has_two:
        columns.append(doc.lengths("on the grid", part.lengths[members], units, decimals=4 + extra))
    return columns


def _one_in(value: Floats, m: Floats) -> Column:
    ratio = value / np.where(m > 1e-9 * value, m, np.nan)
    return Column("1 in", "", ratio, lambda n: f"{float(f'{n:.2g}'):,.0f}" if n == n else "", numeric=True)


def _ellipses(part: DerivedValues, result: CommandResult, pairs: Flags) -> Iterator[Block]:
    survey = result.survey
    units = survey.units
    a, b, bearing = part.ellipses[pairs].T
    extra = extra_decimals(result, a)
    legend = "a and b are the semi-axes of the mean error ellipse (one sigma) of one point against the other."
    yield Paragraph(f"{legend} {datum_note(result)}".strip(), "note")
    heading = "on the grid" if survey.head.surface.has_grid_lengths else "distance"
    yield Table(
        [
            *_names(survey, "ellipse", pairs),
            doc.lengths(heading, part.lengths[pairs], units, decimals=2 + extra),
            doc.millimetres("a", a, units, decimals=1 + extra),
            doc.millimetres("b", b, units, decimals=1 + extra),
            doc.numbers("bearing of a", "gon" if units.angle == "gon" else "deg", bearing * units.per_radian, 1),
        ]
    )


def datum_note(result: CommandResult) -> str:
    """A sentence for a net whose relative ellipses depend on its datum. A shift of the whole net leaves them alone."""
    frame = result.find(DatumReport)
    if not frame or "rotation" not in frame.datum_defect:
        return ""
    return "The net is free to turn, so the error across each line depends on its datum."


def _areas(part: DerivedValues, result: CommandResult, areas: Flags, detail: Detail) -> Iterator[Block]:
    survey = result.survey
    units = survey.units
    square = f"{units.length}^2"
    value, m, perimeters = (figures[areas] for figures in _leading(part, survey))
    decimals = max(area_decimals(area, units) for area in value)
    columns = [doc.names("area", survey.derived.names, np.flatnonzero(areas))]
    sizes = {"on the ground" if survey.head.surface.is_ellipsoid else "value": value}
    if survey.head.surface.has_grid_lengths:
        sizes = {"on the grid": value, "on the ground": _ground_areas(part)[areas]}
    for heading, size in sizes.items():
        per_square, name = land_measure(1.0, units)
        columns += [doc.numbers(heading, square, size, decimals), doc.numbers("", name, size * per_square, 4)]
    finest = doc.decimals_for(float(m[m > 0].min(initial=np.inf)), 2, least=decimals, most=decimals + 2)
    columns.append(doc.numbers("m", square, m, finest))
    heading = "grid perimeter" if survey.head.surface.has_grid_lengths else "perimeter"
    columns.append(doc.lengths(heading, perimeters, units, decimals=3 + extra_decimals(result)))
    yield Table(columns)
    if detail.brief:
        return
    if len(part.areas) > MOST_SHEETS and not detail.full:
        yield Paragraph(f"For the sheets of the {len(part.areas):,} areas, use --full or -o FILE.", "note")
        return
    extra = extra_decimals(result)
    for number, sheet in part.areas.items():
        quantity = survey.derived.quantities[number]
        yield from area_blocks(quantity, part.value[number], part.m[number], sheet, survey, detail, extra)


def _leading(part: DerivedValues, survey: Survey) -> tuple[Floats, Floats, Floats]:
    """Each quantity's value, mean error and perimeter. An area's are on the grid, or without one on the ground."""
    value, m, perimeters = part.value.copy(), part.m.copy(), np.full(len(part.value), np.nan)
    for number, sheet in part.areas.items():
        perimeters[number] = sheet.by_sides.lengths.sum()
        if sheet.ground and survey.head.surface.is_ellipsoid:
            m[number] *= sheet.ground.area / value[number]
            value[number], perimeters[number] = sheet.ground.area, sheet.ground.lengths.sum()
    return value, m, perimeters


def _ground_areas(part: DerivedValues) -> Floats:
    """For each quantity."""
    areas = np.full(len(part.value), np.nan)
    for number, sheet in part.areas.items():
        areas[number] = sheet.ground.area if sheet.ground else np.nan
    return areas


def _as_written(values: Floats, survey: Survey) -> Floats:
    """With angles and azimuths in the book's sense of rotation."""
    return values if survey.head.clockwise else np.where(survey.derived.are(*ANGLES), positive(-values), values)


def keys(part: DerivedValues, result: CommandResult) -> dict[str, Any]:
    survey = result.survey
    units = survey.units
    derived = survey.derived
    angular = derived.are(*ANGLES)
    pairs = derived.are(ELLIPSE)
    areas = derived.are(AREA)
    reduced = survey.head.surface.scales_lengths
    a, b, bearing = part.ellipses.T
    value, m, perimeters = _leading(part, survey)
    value = _as_written(value, survey) * np.where(angular, units.per_radian, 1.0)
    on_grid = np.where(angular, _as_written(part.bearings, survey) * units.per_radian, part.lengths)
    figures = {  # each with the quantities that have it
        "grid": (on_grid, derived.are("distance", "azimuth") & survey.head.surface.has_grid_lengths),
        "ground": (_ground_areas(part), areas & reduced),
        "perimeter": (perimeters, areas),
        "a": (a, pairs),
        "b": (b, pairs),
        "bearing": (bearing * units.per_radian, pairs),
        "distance": (part.lengths, pairs),
    }
    columns = {"value": value, "m": m * np.where(angular, units.rho, 1.0)}
    columns |= {key: column for key, (column, _) in figures.items()}
    return {"derived": Records(columns, derived.names, {key: only for key, (_, only) in figures.items()})}


FORM: Form[DerivedValues] = Form(lead=lead, blocks=blocks, keys=keys)
