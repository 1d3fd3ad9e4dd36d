"""The observations of a net that is not yet measured: how well each will be known, and checked."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Ints
from geocalc.model.words import counted, listed
from geocalc.report import document as doc
from geocalc.report.decimals import extra_decimals
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.forms.observations import point_columns, records
from geocalc.results import CommandResult
from geocalc.results.planned import Planned

WEAK = 0.1  # a redundancy number below which an observation is hardly checked


def lead(part: Planned, result: CommandResult) -> Iterator[Paragraph]:
    survey = result.survey
    measured = survey.observations.measured
    unchecked = np.flatnonzero(measured & np.isnan(part.detectable))
    if len(unchecked) == measured.sum():
        yield Paragraph("Nothing will be checked: with no redundancy, a mistake will not show.", "bad")
        return
    if len(unchecked):
        some = listed([survey.describe(row) for row in unchecked[:3].tolist()])
        if len(unchecked) > 3:
            some += f", nor {len(unchecked) - 3:,} more"
        yield Paragraph(f"Nothing will check {some}.", "bad")
    checked = np.flatnonzero(measured & ~np.isnan(part.detectable))
    row = int(checked[np.argmin(part.redundancy[checked])])
    weak = int((part.redundancy[checked] < WEAK).sum())
    which = "The least checked of the rest" if len(unchecked) else "The least checked"
    text = f"{which} is {survey.describe(row)}, "
    text += f"with r = {part.redundancy[row]:.2f}."
    yield Paragraph(text + (f" r is below {WEAK} for {counted(weak, 'observation')}." if weak > 1 else ""))


def blocks(part: Planned, result: CommandResult, detail: Detail) -> Iterator[Block]:
    if detail.brief:
        return
    rows = result.survey.observations
    yield Heading("Observations")
    yield Paragraph(
        "m is the mean error of the adjusted value; r, the redundancy number, the share of a mistake that will show. "
        "A detectable mistake is found four times in five; its effect is how far it would shift the points.",
        "note",
    )
    for kind in rows.kinds():
        members = np.flatnonzero(rows.kind == kind)
        shown, note = detail.rows(-np.where(rows.measured, part.redundancy, 1.0)[members], "that are least checked")
        noun = kind.noun
        if len(kind.key) > 2:
            noun += "s"
        yield Heading(noun[0].upper() + noun[1:], 3)
        yield from note
        yield _table(part, result, members[shown])


def _table(part: Planned, result: CommandResult, index: Ints) -> Table:
    survey = result.survey
    units = result.survey.units
    rows = survey.observations.take(index)
    keys = point_columns(survey, index)
    fine = 1 + extra_decimals(result)
    small, decimals, rough = (doc.seconds, 2, 1) if rows.angular[0] else (doc.millimetres, fine, fine)
    columns = [small("sigma", part.sigma[index], units, decimals=decimals)]
    columns.append(small("m", part.m[index], units, decimals=decimals))
    columns.append(doc.numbers("r", "", np.where(rows.measured, part.redundancy[index], np.nan), 2))
    columns.append(small("detectable", part.detectable[index], units, decimals=rough))
    columns.append(doc.millimetres("effect", part.effect[index], units, decimals=fine))
    columns.append(Column("", "", np.where(rows.used, rows.held, 2), ("", "held", "unused").__getitem__))
    return Table([*keys, *columns], len(keys))


def keys(part: Planned, result: CommandResult) -> dict[str, Any]:
    survey = result.survey
    rows = result.survey.observations
    small = np.where(rows.angular, survey.units.rho, 1.0)
    columns = {
        "m": part.m * small,
        "sigma": part.sigma * small,
        "weight": rows.weight,
        "redundancy": part.redundancy,
        "detectable": part.detectable * small,
        "effect": part.effect,
    }
    return {"observations": records(survey, columns)}


FORM: Form[Planned] = Form(lead=lead, blocks=blocks, keys=keys)
