"""The corrections of geocentric vectors and positions, in north, east and up."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.report import document as doc
from geocalc.report.decimals import extra_decimals
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.records import Records
from geocalc.results import CommandResult
from geocalc.results.horizon import HorizonCorrections

_WAYS = ("north", "east", "up")


def blocks(part: HorizonCorrections, result: CommandResult, detail: Detail) -> Iterator[Block]:
    if detail.brief:
        return
    survey = result.survey
    names = survey.points.names
    is_position = np.isnan(part.lengths)
    for of_positions in (False, True):
        if not len(members := np.flatnonzero(is_position == of_positions)):
            continue
        shown, note = detail.rows(np.linalg.norm(part.v[members], axis=1), "with the largest v")
        members = members[shown]
        rows = survey.observations.take(part.rows[members])
        keys = [doc.names("point" if of_positions else "from", names, rows.start)]
        keys += [] if of_positions else [doc.names("to", names, rows.end)]
        columns = [] if of_positions else [doc.lengths("length", part.lengths[members], survey.units, decimals=1)]
        for way, v in zip(_WAYS, part.v[members].T):
            columns.append(doc.millimetres(f"v {way}", v, survey.units, sign=True, decimals=1 + extra_decimals(result)))
        columns.append(Column("", "", np.where(rows.used, rows.held, 2), ("", "held", "unused").__getitem__))
        yield Heading(f"{'Positions' if of_positions else 'Vectors'} in north, east and up", 3)
        where = "point" if of_positions else "vector's start"
        yield Paragraph(f"The same corrections, in the horizon of each {where}. North is true north.", "note")
        yield from note
        yield Table([*keys, *columns], len(keys))


def keys(part: HorizonCorrections, result: CommandResult) -> dict[str, Any]:
    survey = result.survey
    rows = survey.observations.take(part.rows)
    names = np.array(survey.points.names, object)
    columns = {
        "kind": np.where(np.isnan(part.lengths), "position", "vector").astype(object),
        "from": names[rows.start],
        "to": names[rows.end],
        "source": np.array([source.name for source in survey.sources], object)[rows.file],
        "line": rows.line,
        "length": part.lengths,
        **dict(zip(_WAYS, part.v.T)),
        "use": rows.used,
    }
    return {"horizon_corrections": Records(columns, only={"source": rows.file > 0, "use": ~rows.used})}


FORM: Form[HorizonCorrections] = Form(lead=None, blocks=blocks, keys=keys)
