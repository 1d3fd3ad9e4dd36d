"""Bessel's two stages: the stations first, then the net with their weight coefficients (Jordan 1904, §§ 74-76)."""

from collections.abc import Iterator

import numpy as np

from geocalc.model.angles import positive
from geocalc.model.survey import Survey
from geocalc.report import document as doc
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table, fixed
from geocalc.report.forms.written_out import element_columns
from geocalc.results.conditions import Conditions, FirstStage

WIDEST = 12  # angles of one station, up to which all their weight coefficients are shown


def stations(part: Conditions, stage: FirstStage, survey: Survey, detail: Detail) -> Iterator[Block]:
    """The first stage: each station's conditions, and its [pvv]."""
    yield Heading("First stage: each station by itself", 3)
    yield Table(
        [
            doc.names("station", survey.points.names, stage.stations),
            doc.numbers("conditions", "", stage.counts, 0),
            doc.numbers("[pvv]", "", stage.pvv, 2),
            doc.numbers("m0", "", np.sqrt(np.maximum(stage.pvv, 0.0) / stage.counts), 2),
        ]
    )
    yield Paragraph("`geocalc station` shows this work.", "note")
    if not detail.too_long(len(part.elements.v)):
        yield Heading("The stations' angles, numbered, and their weight coefficients", 3)
        yield Table(element_columns(part.elements, survey, "adjusted there", 3), keys=3)
        yield Paragraph("Each row runs from the diagonal to the last angle of its station.", "note")
        yield _weight_coefficients(part, stage)
    if part.stated:
        yield Heading("Second stage: the net", 3)


def _weight_coefficients(part: Conditions, stage: FirstStage) -> Table:
    element = stage.rays[:, 2]
    q = part.elements.q
    bundle = np.cumsum(element < 0, dtype=np.intp)[element >= 0]
    # An observation that is no angle stands by itself.
    others = np.flatnonzero(part.elements.sigma[len(bundle) :]) + len(bundle)
    rows = np.append(np.arange(len(bundle)), others)
    lengths = np.append(np.searchsorted(bundle, bundle, "right") - np.arange(len(bundle)), np.ones_like(others))
    decimals = doc.decimals_for(float(q.diagonal()[: len(bundle)].max(initial=0.0)), 3, least=4)
    columns = [doc.Column("i", "", rows + 1, "({})".format, numeric=True)]
    for k in range(min(int(lengths.max(initial=0)), WIDEST)):
        values = np.where(k < lengths, q[rows, np.minimum(rows + k, len(q) - 1)], np.nan)
        columns.append(doc.numbers(f"[i, i+{k}]" if k else "[i, i]", "", values, decimals, True))
    return Table(columns, breaks=doc.first_of_groups(np.append(bundle, np.zeros_like(others) - 1)))


def shares(part: Conditions, stage: FirstStage, survey: Survey, detail: Detail) -> Iterator[Block]:
    """What the stations and the net each add to the corrections."""
    units = survey.units
    names = survey.points.names
    total = float(stage.pvv.sum())
    yield Paragraph(f"With {fixed(total, 3)} from the stations, [pvv] is {fixed(total + part.pvv, 3)} in all.")
    if not detail.too_long(len(stage.rays)):
        at, target, element = stage.rays.T
        before, moved = (np.append(values, 0.0)[element] for values in (part.elements.value, part.elements.v))
        yield Heading("What the net adds to each station", 3)
        yield Paragraph("Bessel's z spreads a station's corrections over all its rays, by their weights.", "note")
        yield Table(
            [
                doc.names("at", names, at),
                doc.names("to", [*names, "north"], np.where(target < 0, len(names), target)),
                doc.angles("station", before, units, 3),
                doc.numbers("net", units.second, np.where(element < 0, np.nan, moved), 3, True),
                doc.angles("adjusted", positive(before + moved / units.rho), units, 3),
                doc.numbers("z", units.second, np.where(element < 0, stage.z, np.nan), 3, True),
                doc.numbers("net + z", units.second, moved + stage.z, 3, True),
            ],
            keys=2,
            breaks=np.flatnonzero(element < 0).tolist(),
        )
    shown, note = detail.rows(np.abs(stage.shares).sum(axis=1), "with the largest corrections")
    rows = survey.observations.take(stage.rows[shown])
    station, net = stage.shares[shown].T
    yield Heading("The station's and the net's share of each correction", 3)
    yield from note
    yield Table(
        [
            doc.names("at", names, rows.start),
            *([doc.names("from", names, rows.back)] if (rows.back >= 0).any() else []),
            doc.names("to", names, rows.end),
            *([doc.texts("file", [survey.sources[file].name for file in rows.file])] if rows.file.any() else []),
            doc.numbers("line", "", rows.line, 0),
            *(
                doc.numbers(heading, units.second, values, 2, True)
                for heading, values in (("station", station), ("net", net), ("v", station + net))
            ),
        ],
        breaks=doc.first_of_groups(rows.start),
    )
