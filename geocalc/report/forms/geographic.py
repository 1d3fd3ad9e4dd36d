"""Latitudes and longitudes, and the heights above the geoid and the ellipsoid."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.report import document as doc
from geocalc.report.decimals import extra_decimals
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.forms.points import degree_columns
from geocalc.report.records import Records
from geocalc.results import CommandResult
from geocalc.results.geographic import Geographic
from geocalc.results.points import Coordinates


def blocks(part: Geographic, result: CommandResult, detail: Detail) -> Iterator[Block]:
    if not result.survey.head.surface.is_ellipsoid:
        yield from _of_a_grid(part, result, detail)
    if part.geoid is not None and part.h is not None and len(points := np.flatnonzero(~np.isnan(part.geoid[:, 0]))):
        points = points[np.isin(points, _listed(result))]
        yield Heading("Geoid")
        if detail.too_long(len(points)):
            yield Paragraph(f"For these {len(points):,} points, use --full or -o FILE.", "note")
        else:
            yield from _of_the_geoid(part.geoid[points], part.h[points], points, result)


def _of_a_grid(part: Geographic, result: CommandResult, detail: Detail) -> Iterator[Block]:
    points = np.flatnonzero(~np.isnan(part.latitude))
    yield Heading("Latitudes and longitudes")
    if detail.too_long(len(points)):
        yield Paragraph(f"For these {len(points):,} points, use --full or -o FILE.", "note")
        return
    yield Paragraph(f"On the datum of {part.grid}. The convergence is the azimuth of grid north.", "note")
    yield Table(
        [
            doc.names("point", result.survey.points.names, points),
            *degree_columns(part.latitude[points], part.longitude[points], 5),
            doc.angles("convergence", part.convergence[points], result.survey.units, 1, wrap=False),
            doc.numbers("scale", "", part.scale[points], 8),
        ]
    )


def _of_the_geoid(geoid: Floats, h: Floats, points: Ints, result: CommandResult) -> Iterator[Block]:
    units = result.survey.units
    decimals = 4 + extra_decimals(result)
    legend = "The ellipsoidal height h is the levelled height z plus the undulation N, whose own error is not known."
    columns = [
        doc.names("point", result.survey.points.names, points),
        doc.lengths("z (levelled)", result.part(Coordinates).places[points, 2], units, decimals=decimals),
        doc.lengths("N", geoid[:, 0], units, decimals=decimals),
        doc.lengths("h (ellipsoidal)", h, units, decimals=decimals),
    ]
    if geoid[:, 1:].any():
        legend += " The zenith leans north of the ellipsoid's normal by xi, and east by eta."
        columns += [doc.seconds("xi", geoid[:, 1], units, sign=True), doc.seconds("eta", geoid[:, 2], units, sign=True)]
    yield Paragraph(legend, "note")
    yield Table(columns)


def _listed(result: CommandResult) -> Ints:
    points = result.part(Coordinates)
    return np.flatnonzero((points.adjusted | ~np.isnan(points.places)).any(axis=1))


def keys(part: Geographic, result: CommandResult) -> dict[str, Any]:
    points = _listed(result)
    columns = {"latitude": part.latitude[points], "longitude": part.longitude[points]}
    if part.h is not None:
        columns["h"] = part.h[points]
    if part.geoid is not None:
        columns["undulation"] = part.geoid[points, 0]
        columns["xi"], columns["eta"] = part.geoid[points, 1:].T * result.survey.units.rho
    return {"points": Records(columns, [result.survey.points.names[point] for point in points.tolist()])}


FORM: Form[Geographic] = Form(lead=None, blocks=blocks, keys=keys)
