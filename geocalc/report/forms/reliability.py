"""The test value of each observation, and the mistake that could hide in it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Ints
from geocalc.model.kinds import GEODETIC
from geocalc.model.words import counted, listed
from geocalc.report import document as doc
from geocalc.report.decimals import extra_decimals
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.forms.observations import kinds_by_title, point_columns, radian_lengths
from geocalc.report.records import Records
from geocalc.results import CommandResult
from geocalc.results.observations import Corrections
from geocalc.results.reliability import Reliability
from geocalc.results.setups import DetailSurvey


def lead(part: Reliability, result: CommandResult) -> Iterator[Paragraph]:
    if result.find(DetailSurvey):  # side shots are unchecked by their nature, and its checks name those on a mark
        return
    if part.too_thin:
        yield Paragraph(
            "The redundancy is too small to test single observations against m0, so even a large mistake may not "
            "show. State the book's `sigma`, or measure more."
        )
    rows = np.flatnonzero(part.unchecked)
    if len(rows) and result.summary and result.summary.redundancy:
        first = result.survey.describe(int(rows[0]))
        which = first if len(rows) == 1 else f"{counted(len(rows), 'observation')}, such as {first}"
        yield Paragraph(f"Nothing checks {which}: a mistake there would not show.")
    if part.twins:
        names = result.survey.points.names
        pairs = listed([f"{names[one]} lies on {names[other]}" for one, other in part.twins], 3)
        yield Paragraph(f"{pairs}. If that is one mark under two names, mend the name, and the sight will be checked.")


def blocks(part: Reliability, result: CommandResult, detail: Detail) -> Iterator[Block]:
    if detail.brief or part.limit is None or part.too_thin:
        return
    if result.find(DetailSurvey) is not None and not detail.steps:
        return
    survey = result.survey
    rows = result.survey.observations
    effects = not np.isnan(part.effect).all()
    source = "the book's sigmas" if part.statistic == "w" else "m0"
    legend = f"{part.statistic} is v over its own mean error, from {source}; * marks those beyond {part.limit:.2f}. "
    legend *= not np.isnan(part.test).all()
    legend += "A mistake of the detectable size is found four times in five."
    if effects:
        legend += " Unfound, it would shift the ends of its line against each other by the effect."
    yield Heading("Reliability")
    yield Paragraph(legend, "note")
    for title, kinds in kinds_by_title().items():
        if len(members := np.flatnonzero(rows.measured & rows.are(*kinds))):
            weakness = np.where(part.unchecked, np.inf, part.effect if effects else part.detectable)
            shown, note = detail.rows(weakness[members], "that are checked worst")
            keys = point_columns(survey, members[shown])
            yield Heading(title, 3)
            yield from note
            yield Table([*keys, *_columns(part, result, members[shown], effects)], len(keys))


def _columns(part: Reliability, result: CommandResult, index: Ints, effects: bool) -> list[Column]:
    survey = result.survey
    units = result.survey.units
    test = survey.as_written(survey.observations.take(index), part.test[index], False)
    marks = np.where(part.unchecked[index], 2, np.abs(test) > (part.limit or np.inf))
    columns = []
    if not np.isnan(part.test).all():
        columns.append(doc.numbers(part.statistic, "", test, 2, sign=True))
    detectable = part.detectable[index]
    is_geodetic = survey.observations.kind[index[0]] in GEODETIC
    if is_geodetic:
        detectable = detectable * radian_lengths(result, index)
    if survey.observations.angular[index[0]] and not is_geodetic:
        columns.append(doc.seconds("detectable", detectable, units, decimals=1))
    else:
        decimals = 1 + extra_decimals(result, detectable)
        columns.append(doc.millimetres("detectable", detectable, units, decimals=decimals))
    if effects:
        columns.append(doc.millimetres("effect", part.effect[index], units, decimals=1 + extra_decimals(result)))
    columns.append(Column("", "", marks, ("", "*", "unchecked").__getitem__))
    return columns


def keys(part: Reliability, result: CommandResult) -> dict[str, Any]:
    survey = result.survey
    rows = result.survey.observations
    listed = result.part(Corrections).listed
    columns = {
        "test": survey.as_written(rows, part.test, False),
        "detectable": part.detectable * np.where(rows.angular, survey.units.rho, 1.0),
        "effect": part.effect,
    }
    return {
        "observations": Records({key: column[listed] for key, column in columns.items()}),
        "verdict": {"statistic": part.statistic, "test_limit": part.limit},
    }


FORM: Form[Reliability] = Form(lead=lead, blocks=blocks, keys=keys)
