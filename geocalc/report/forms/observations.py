"""The corrections: each observation as measured and as adjusted."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, distinct
from geocalc.model.angles import positive
from geocalc.model.kinds import (
    AZIMUTHS,
    COMPONENTS,
    GEODETIC,
    GEOGRAPHIC,
    HORIZONTAL_ANGLES,
    OF_ONE_POINT,
    PLACES,
    Kind,
)
from geocalc.model.survey import Survey
from geocalc.model.units import Units
from geocalc.report import document as doc
from geocalc.report.decimals import extra_decimals
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.records import Lookup, Records
from geocalc.results import CommandResult
from geocalc.results.observations import Corrections
from geocalc.results.points import Coordinates
from geocalc.results.setups import DetailSurvey


def kinds_by_title() -> dict[str, list[Kind]]:
    """The kinds under each heading."""
    tables: dict[str, list[Kind]] = {}
    for kind in Kind:
        if kind in GEODETIC:
            title = "Observed latitudes and longitudes"
        elif kind in GEOGRAPHIC:
            title = "Astronomic latitudes and longitudes"
        elif kind in PLACES:
            title = "Observed coordinates"
        elif kind in COMPONENTS:
            title = "Vectors"
        else:
            title = f"{kind.noun[0].upper()}{kind.noun[1:]}s"
        tables.setdefault(title, []).append(kind)
    return tables


def _written(part: Corrections, survey: Survey) -> tuple[Floats, Floats, Floats]:
    """The observed value, v and the adjusted value, in the file's own sense of rotation."""
    rows = survey.observations
    adjusted = rows.value + part.v
    adjusted = np.where(rows.are(*HORIZONTAL_ANGLES), positive(adjusted), adjusted)
    return (
        survey.as_written(rows, rows.value),
        survey.as_written(rows, part.v, False),
        survey.as_written(rows, adjusted),
    )


def blocks(part: Corrections, result: CommandResult, detail: Detail) -> Iterator[Block]:
    tabled = part.listed & tabled_rows(result, detail)
    if detail.brief or not tabled.any():
        return
    survey = result.survey
    yield Heading("Corrections")
    legend = "v = adjusted - observed; m is the mean error of the adjusted value; r, the redundancy number, is"
    yield Paragraph(f"{legend} the share of a mistake that would show in v.", "note")
    written = _written(part, survey)
    for title, kinds in kinds_by_title().items():
        members = np.flatnonzero(tabled & survey.observations.are(*kinds))
        if len(members):
            shown, note = detail.rows(np.abs(part.v / part.sigma)[members], "with the largest v for their sigma")
            yield Heading(title, 3)
            if kinds[0] in AZIMUTHS and survey.units.quadrants:
                yield Paragraph("v turns the line clockwise, in every quadrant.", "note")
            yield from note
            yield _table(part, result, members[shown], written, grouped=not note)


def tabled_rows(result: CommandResult, detail: Detail) -> Flags:
    """Side shots have no corrections, so a detail survey's tables have only its net, unless the work is asked for."""
    survey = result.find(DetailSurvey)
    return survey.net if survey and not detail.steps else np.ones(result.survey.observations.size, bool)


def point_columns(survey: Survey, index: Ints) -> list[Column]:
    """The columns that name observations, which may be of several kinds."""
    rows = survey.observations.take(index)
    names = survey.points.names
    kinds = rows.kinds()
    if all(kind in OF_ONE_POINT for kind in kinds):
        columns = [doc.names("point", names, rows.start)]
    elif Kind.ANGLE in kinds:
        columns = [
            doc.names("at", names, rows.start),
            doc.names("from", names, rows.back),
            doc.names("to", names, rows.end),
        ]
    else:
        columns = [doc.names("from", names, rows.start), doc.names("to", names, rows.end)]
    if len(kinds) > 1 or kinds[0] in COMPONENTS:
        columns.append(Column("", "", rows.kind, lambda kind: Kind(kind).key))
    return columns


def _table(
    part: Corrections, result: CommandResult, index: Ints, written: tuple[Floats, Floats, Floats], grouped: bool
) -> Table:
    survey = result.survey
    rows = survey.observations.take(index)
    units = survey.units
    keys = point_columns(survey, index)
    observed, v, adjusted = (column[index] for column in written)
    if rows.kind[0] in GEODETIC:
        lengths = radian_lengths(result, index)
        columns = [doc.angles("observed", observed, Units("dms"), 5, wrap=False)]
        columns += [
            doc.millimetres("v", v * lengths, units, sign=True),
            doc.millimetres("m", part.m[index] * lengths, units),
        ]
    elif rows.kind[0] in GEOGRAPHIC:
        columns = [doc.angles("observed", observed, Units("dms"), wrap=False), doc.seconds("v", v, units, sign=True)]
        columns += [doc.angles("adjusted", adjusted, Units("dms"), wrap=False), doc.seconds("m", part.m[index], units)]
    elif rows.angular[0]:
        by_quadrants = rows.kind[0] in AZIMUTHS and units.quadrants
        angles = doc.bearings if by_quadrants else doc.angles
        if by_quadrants:  # which know no sense of rotation
            observed, v, adjusted = rows.value, part.v[index], rows.value + part.v[index]
        columns = [angles("observed", observed, units), doc.seconds("v", v, units, sign=True)]
        columns += [angles("adjusted", adjusted, units), doc.seconds("m", part.m[index], units)]
    else:
        fine = max(extra_decimals(result, part.m[index]), int(rows.kind[0] == Kind.LEVELLING))
        columns = [
            doc.lengths("observed", observed, units, decimals=4 + fine),
            doc.millimetres("v", v, units, sign=True, decimals=1 + fine),
            doc.lengths("adjusted", adjusted, units, decimals=4 + fine),
            doc.millimetres("m", part.m[index], units, decimals=1 + fine),
        ]
    columns.append(doc.numbers("r", "", np.where(rows.measured, part.redundancy[index], np.nan), 2))
    columns.append(Column("", "", np.where(rows.used, rows.held, 2), ("", "held", "unused").__getitem__))
    breaks = doc.first_of_groups(rows.set) if grouped and rows.size > 1.5 * len(distinct(rows.set)) else []
    return Table([*keys, *columns], len(keys), breaks)


def radian_lengths(result: CommandResult, index: Ints) -> Floats:
    """For these latitudes and longitudes."""
    from geocalc.model.crs import lengths_of_a_radian

    rows = result.survey.observations.take(index)
    return lengths_of_a_radian(result.survey.head, rows.kind, result.part(Coordinates).places[rows.start])


def keys(part: Corrections, result: CommandResult) -> dict[str, Any]:
    survey = result.survey
    units = result.survey.units
    rows = survey.observations
    whole = np.where(rows.angular, units.per_radian, 1.0)
    small = np.where(rows.angular, units.rho, 1.0)
    observed, v, adjusted = _written(part, survey)
    columns = {
        "value": observed * whole,
        "v": v * small,
        "adjusted": adjusted * whole,
        "m": part.m * small,
        "sigma": part.sigma * small,
        "redundancy": part.redundancy,
    }
    if survey.externs:
        columns["extern"] = np.full(rows.size, None, object)
        columns["extern"][list(survey.externs)] = list(survey.externs.values())
    return {"observations": records(survey, columns, part.listed)}


def records(survey: Survey, figures: dict[str, Any], listed: Flags | None = None) -> Records:
    """Each observation's figures, with what it is and where it stands."""
    rows = survey.observations
    names = Lookup(survey.points.names, np.arange(len(survey.points.names)))
    is_angle = rows.kind == Kind.ANGLE
    columns: dict[str, Any] = {
        "kind": Lookup([kind.key for kind in Kind], rows.kind),
        "at": names[rows.start],
        "from": names[np.where(is_angle, rows.back, rows.start)],
        "to": names[rows.end],
        "line": rows.line,
    }
    only = {"at": is_angle, "fixed": rows.held, "use": ~rows.used}
    if rows.file.any():
        columns["source"] = Lookup([source.name for source in survey.sources], rows.file)
        only["source"] = rows.file > 0
    columns |= figures | {"fixed": rows.held, "use": rows.used}
    if listed is not None and not listed.all():
        columns, only = ({key: column[listed] for key, column in table.items()} for table in (columns, only))
    return Records(columns, only=only)


FORM: Form[Corrections] = Form(lead=None, blocks=blocks, keys=keys)
