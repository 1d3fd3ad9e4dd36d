"""The abstract of each station (Jordan 1904, § 65)."""

from collections.abc import Iterator

from geocalc.report import document as doc
from geocalc.report.decimals import extra_decimals
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.results import CommandResult
from geocalc.results.sights import Abstracts


def blocks(abstracts: Abstracts, result: CommandResult, detail: Detail) -> Iterator[Block]:
    if detail.brief:
        return
    survey = result.survey
    units = result.survey.units
    yield Heading("Station abstracts")
    if detail.too_long(abstracts.rays):
        yield Paragraph(f"For these {abstracts.rays:,} rays, use --full or -o FILE.", "note")
        return
    part = abstracts.sights()
    extra = extra_decimals(result)
    legend = "T and S are the adjusted bearing and length of each ray, v the mean correction of its directions"
    columns = [
        doc.names("station", survey.points.names, part.station),
        doc.names("target", survey.points.names, part.target),
        doc.bearings("T", part.bearing, units),
        doc.seconds("v", part.v, units, sign=True),
        doc.lengths("S", part.length, units, decimals=3 + extra),
    ]
    if survey.head.surface.is_ellipsoid:
        legend += ". T counts from the north of the map that is named under the coordinates, and S is the geodesic"
    elif survey.head.surface.scales_lengths:
        legend += "; t and s are the same between the plane coordinates"
        columns += [
            doc.seconds("t - T", part.turn, units, True),
            doc.millimetres("s - S", part.stretch, units, True, 1 + extra),
        ]
    yield Paragraph(f"{legend}.", "note")
    yield Table(columns, 2, doc.first_of_groups(part.station))


FORM: Form[Abstracts] = Form(lead=None, blocks=blocks, keys=None)
