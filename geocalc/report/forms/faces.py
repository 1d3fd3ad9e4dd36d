"""The face differences."""

from collections.abc import Iterator

import numpy as np

from geocalc.model.kinds import ZENITHS, among
from geocalc.model.words import with_unit
from geocalc.report import document as doc
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.forms.observations import point_columns
from geocalc.results import CommandResult
from geocalc.results.faces import Faces


def blocks(part: Faces, result: CommandResult, detail: Detail) -> Iterator[Block]:
    if detail.brief:
        return
    survey = result.survey
    units = result.survey.units
    vertical = among(survey.observations.kind[part.rows], ZENITHS)
    yield Heading("Faces")
    for members, error in ((np.flatnonzero(~vertical), "collimation"), (np.flatnonzero(vertical), "index")):
        if not len(members):
            continue
        difference = part.first[members] - part.second[members]
        shown, note = detail.rows(np.abs(difference - difference.mean()), "farthest from the mean difference")
        keys = point_columns(survey, part.rows[members[shown]])
        yield from note
        columns = [
            doc.angles("face I", part.first[members[shown]], units),
            doc.angles("face II, reduced", part.second[members[shown]], units),
            doc.seconds("I - II", difference[shown], units, sign=True),
        ]
        yield Table([*keys, *columns], len(keys))
        mean = with_unit(f"{difference.mean() * units.rho:+.2f}", units.second)
        yield Paragraph(f"I - II is {mean} on average: twice the {error} error.")


FORM: Form[Faces] = Form(lead=None, blocks=blocks, keys=None)
