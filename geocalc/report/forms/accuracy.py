"""The kinds of mean error, side by side (Wittstein 1867; Jordan 1904, §§ 110, 111)."""

import math
from collections.abc import Iterator
from typing import Any

from geocalc.model.words import with_unit
from geocalc.report import document as doc
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.results import CommandResult
from geocalc.results.accuracy import Accuracy, Estimate
from geocalc.results.setups import DetailSurvey

RARE = 0.05
_OF_DIRECTIONS = {
    "reading": "1. One reading, from the stations",
    "station": "2. Adjusted on its station",
    "net": "3. The same, from the net alone",
    "total": "4. One reading, from all conditions",
}
_OF_ANGLES = {"ferrero": "Ferrero's, from the triangles", "quadrilaterals": "The same, a quadrilateral as three"}


def _estimates(part: Accuracy) -> dict[str, Estimate | None]:
    """By their keys in the JSON."""
    return {
        "reading": part.reading,
        "station": part.station,
        "net": part.net,
        "total": part.total,
        "ferrero": part.ferrero,
        "quadrilaterals": part.quadrilaterals,
    }


def blocks(part: Accuracy, result: CommandResult, detail: Detail) -> Iterator[Block]:
    labels = _OF_DIRECTIONS | _OF_ANGLES
    if not part.station:
        labels["net"] = "3. A station's result, from the net"
    if part.ferrero and part.quadrilaterals and part.ferrero.redundancy == part.quadrilaterals.redundancy:
        del labels["quadrilaterals"]
    kinds = {key: one for key, one in _estimates(part).items() if one and key in labels}
    if detail.brief or not kinds or (result.find(DetailSurvey) is not None and not detail.steps):
        return
    second = result.survey.units.second
    directions = [one.m / (math.sqrt(2) if key in _OF_ANGLES else 1) for key, one in kinds.items()]
    yield Heading("Which mean error?")
    yield Table(
        [
            doc.texts("", [labels[key] for key in kinds]),
            doc.numbers("direction", second, directions, 2),
            doc.numbers("angle", second, [m * math.sqrt(2) for m in directions], 2),
            doc.numbers("uncertain by", "%", [100 / math.sqrt(2 * one.redundancy) for one in kinds.values()], 0),
            doc.numbers("conditions", "", [one.redundancy for one in kinds.values()], 0),
        ]
    )
    notes = ["1 to 4 are Wittstein's kinds; a reading has the weight 1."]
    if not part.reading:
        notes.append("The stations have no conditions of their own, which 1 and 2 would need.")
    if part.mixed:
        notes.append("3 and 4 draw on the other observations too, and so on the book's sigmas.")
    yield Paragraph(" ".join(notes), "note")
    if part.reading and part.net_reading and part.reading.m > 1e-6:
        text = with_unit(f"For one reading the net alone gives {part.net_reading.m:.2f}", second)
        text += f", {part.net_reading.m / part.reading.m:.1f} times the stations' figure."
        if part.chance is not None and part.chance < RARE:
            text += (
                f" Chance gives so much in less than {RARE:.0%} of nets: there may be errors that no station can see,"
            )
            text += " as of centring."
        elif part.chance is not None:
            text += f" Chance gives so much in {part.chance:.0%} of nets."
        yield Paragraph(text)


def keys(part: Accuracy, result: CommandResult) -> dict[str, Any]:
    estimates = _estimates(part).items()
    accuracy: dict[str, Any] = {key: one and one.m for key, one in estimates}
    accuracy["uncertainty"] = {key: one and one.uncertainty for key, one in estimates}
    accuracy["redundancy"] = {key: one and one.redundancy for key, one in estimates}
    return {"accuracy": accuracy}


FORM: Form[Accuracy] = Form(lead=None, blocks=blocks, keys=keys)
