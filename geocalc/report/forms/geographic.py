"""Latitudes and longitudes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.model.units import Units
from geocalc.report import document as doc
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.records import Records
from geocalc.results import CommandResult
from geocalc.results.geographic import Geographic
from geocalc.results.points import Coordinates


def blocks(part: Geographic, result: CommandResult, detail: Detail) -> Iterator[Block]:
    points = np.flatnonzero(~np.isnan(part.latitude))
    yield Heading("Latitudes and longitudes")
    if detail.too_long(len(points)):
        yield Paragraph(f"For these {len(points):,} points, use --full or -o FILE.", "note")
        return
    yield Paragraph(f"On the datum of {part.grid}. The convergence is the azimuth of grid north.", "note")
    yield Table(
        [
            doc.names("point", result.survey.points.names, points),
            doc.angles("latitude (N)", np.radians(part.latitude[points]), Units("dms"), 5, wrap=False),
            doc.angles("longitude (E)", np.radians(part.longitude[points]), Units("dms"), 5, wrap=False),
            doc.angles("convergence", part.convergence[points], result.survey.units, 1, wrap=False),
            doc.numbers("scale", "", part.scale[points], 8),
        ]
    )


def keys(part: Geographic, result: CommandResult) -> dict[str, Any]:
    points = np.flatnonzero(~np.isnan(result.part(Coordinates).places).all(axis=1))
    columns = {"latitude": part.latitude[points], "longitude": part.longitude[points]}
    return {"points": Records(columns, [result.survey.points.names[point] for point in points.tolist()])}


FORM: Form[Geographic] = Form(lead=None, blocks=blocks, keys=keys)
