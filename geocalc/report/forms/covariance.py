"""The covariance of the coordinates. It is for programs, so a report only says that it is there."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.model.units import axes_matrix
from geocalc.model.words import counted
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph
from geocalc.report.form import Form
from geocalc.results import CommandResult
from geocalc.results.covariance import CoordinateCovariance


def blocks(part: CoordinateCovariance, result: CommandResult, detail: Detail) -> Iterator[Block]:
    yield Heading("Covariance")
    what = f"{counted(len(part.matrix), 'coordinate')} of {counted(len(part.points), 'point')}"
    yield Paragraph(f"The covariance of {what} is written by -o FILE.json, and by -o FILE.snx.", "note")


def keys(part: CoordinateCovariance, result: CommandResult) -> dict[str, Any]:
    """Each point's north and east become the book's x and y."""
    survey = result.survey
    names = [survey.points.names[point] for point in part.points.tolist()]
    point, axis = np.nonzero(part.adjusted)
    turn = np.eye(3)
    turn[:2, :2] = axes_matrix(survey.head.axes)
    source = np.abs(turn).argmax(axis=1)[axis]  # of x, y or z: north, east or height
    rows = np.arange(len(axis)) + source - axis
    signs = turn[axis, source]
    return {
        "covariance": {
            "points": names,
            "coordinates": [[names[one], "xyz"[way]] for one, way in zip(point.tolist(), axis.tolist())],
            "variance_factor": part.variance_factor,
            "matrix": part.matrix[np.ix_(rows, rows)] * np.outer(signs, signs) + 0.0,
        }
    }


FORM: Form[CoordinateCovariance] = Form(lead=None, blocks=blocks, keys=keys)
