"""The closed triangles (Jordan 1904, §§ 64, 110)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.words import counted, with_unit
from geocalc.report import document as doc
from geocalc.report.decimals import extra_decimals
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.records import Lookup, Records
from geocalc.results import CommandResult
from geocalc.results.triangles import Triangles


def blocks(part: Triangles, result: CommandResult, detail: Detail) -> Iterator[Block]:
    if detail.brief or part.ferrero is None:
        return
    survey = result.survey
    units = result.survey.units
    shown, note = detail.rows(np.abs(part.w), "with the largest misclosure")

    def lines(corners: Floats | float, closing: Floats | float) -> Floats:
        """Four lines to a triangle: its corners, and their sum."""
        table = np.empty((len(shown), 4))
        table[:, :3] = corners
        table[:, 3] = closing
        return table.ravel()

    measured = part.measured[shown]
    adjusted = part.adjusted[shown]
    labels = [*survey.points.names, "  sum"]
    yield Heading("Triangles")
    yield Paragraph("w = the sum of the measured angles - half a circle - the spherical excess.", "note")
    yield from note
    yield Table(
        [
            doc.names("corner", labels, lines(part.corners[shown].astype(float), len(labels) - 1).astype(np.intp)),
            doc.angles("measured", lines(measured, measured.sum(axis=1)), units, wrap=False),
            doc.seconds("excess", lines(np.nan, part.excess[shown]), units),
            doc.seconds("w", lines(np.nan, part.w[shown]), units, sign=True),
            doc.angles("adjusted", lines(adjusted, adjusted.sum(axis=1)), units, wrap=False),
            doc.lengths("side opposite", lines(part.sides[shown], np.nan), units, decimals=3 + extra_decimals(result)),
        ],
        breaks=range(0, 4 * len(shown), 4),
    )
    error = with_unit(f"{part.ferrero * units.rho:.2f}", units.second)
    yield Paragraph(
        f"Ferrero's mean error of an angle, sqrt([ww] / 3n), is {error} from {counted(len(part.w), 'triangle')}."
    )


def keys(part: Triangles, result: CommandResult) -> dict[str, Any]:
    rho = result.survey.units.rho
    corners = Lookup(result.survey.points.names, part.corners)
    return {
        "triangles": Records({"points": corners, "excess": part.excess * rho, "w": part.w * rho}),
        "accuracy": {"ferrero": None if part.ferrero is None else part.ferrero * rho},
    }


FORM: Form[Triangles] = Form(lead=None, blocks=blocks, keys=keys)
