"""The reductions to the centre, for height, and for the map's scale."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from geocalc.model.survey import Survey
from geocalc.report import document as doc
from geocalc.report.decimals import extra_decimals
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.forms.observations import point_columns, tabled_rows
from geocalc.results import CommandResult
from geocalc.results.reductions import Reductions


def blocks(part: Reductions, result: CommandResult, detail: Detail) -> Iterator[Block]:
    if detail.brief:
        return
    survey = result.survey
    units = result.survey.units
    table = result.survey.observations
    extra = extra_decimals(result)
    lengths = partial(doc.lengths, decimals=4 + extra)
    millimetres = partial(doc.millimetres, decimals=1 + extra)
    if len(part.centred):
        yield Heading("Reduction to the centre")
    for angular in (True, False):
        members = np.flatnonzero(table.angular[part.centred] == angular)
        if len(members):
            shown, note = detail.rows(np.abs(part.centring[members]), "largest")
            rows = part.centred[members[shown]]
            added = part.centring[members[shown]]
            whole, small = (doc.angles, doc.seconds) if angular else (lengths, millimetres)
            keys = point_columns(survey, rows)
            some = table.take(rows)
            value, centred = (survey.as_written(some, some.value + more) for more in (0.0, added))
            added = survey.as_written(some, added, wrap=False)
            columns = [whole("observed", value, units), small("reduction", added, units, sign=True)]
            yield from note
            yield Table([*keys, *columns, whole("centred", centred, units)], len(keys))
    if len(members := np.flatnonzero(tabled_rows(result, detail)[part.distances])):
        shown, note = detail.rows(np.abs(part.for_height + part.for_scale)[members], "largest")
        shown = members[shown]
        keys = point_columns(survey, part.distances[shown])
        ground = table.value[part.distances[shown]]
        height = part.for_height[shown]
        scale = part.for_scale[shown]
        yield Heading("Reduction of the distances")
        yield Paragraph(_legend(survey), "note")
        yield from note
        columns = [
            lengths("ground", ground, units),
            millimetres("height", height, units, sign=True),
            millimetres("scale", scale, units, sign=True),
            lengths("grid", ground + height + scale, units),
        ]
        if survey.head.surface.scale != 1:
            del columns[1]  # the factor holds the height's share
        yield Table([*keys, *columns], len(keys))


def _legend(survey: Survey) -> str:
    surface = survey.head.surface
    unit = survey.units.length
    if surface.scale != 1:
        return f"By the combined scale factor {surface.scale:.10g}."
    legend = f"For height, by those of the two ends, else by {surface.height or 0:g} {unit}"
    if survey.has_undulations:
        legend += ", with the undulations of the ends"
    elif surface.crs or surface.undulation:
        legend += f", with the geoid {surface.undulation:g} {unit} above the ellipsoid (`undulation`)"
    return f"{legend}; then for the map's scale."


FORM: Form[Reductions] = Form(lead=None, blocks=blocks, keys=None)
