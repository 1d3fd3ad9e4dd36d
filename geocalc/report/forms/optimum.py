"""The best weights for one quantity (Jordan 1904, §§ 48, 81)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.model.words import counted, with_unit
from geocalc.report import plain_numbers as plain
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table, numbers, texts
from geocalc.report.form import Form
from geocalc.report.records import Records
from geocalc.results import CommandResult
from geocalc.results.optimum import Optimum

ALL_UP_TO = 20  # observations; of more, those that get no weight are not listed
BULK = 0.999  # of the effort; in a large net the rest is spread thinly over very many


def _errors(part: Optimum) -> tuple[str, str]:
    factor, unit = part.unit
    before, after = (with_unit(plain.digits_of(m * factor), unit) for m in (part.m_before, part.m_after))
    return before, after


def lead(part: Optimum, result: CommandResult) -> Iterator[Paragraph]:
    before, after = _errors(part)
    weights = np.sort(part.after[np.isfinite(part.after)])[::-1]
    most = int(np.searchsorted(np.cumsum(weights), BULK * weights.sum())) + 1
    share = "all" if most == np.count_nonzero(weights) else f"{BULK:.1%}"
    yield Paragraph(
        f"With the best weights the mean error of {part.name} goes from {before} to {after}, for the same effort; "
        f"{share} of it goes to {most:,} of the {counted(len(weights), 'observation')}. "
        "All the other figures are those of the book's own weights.",
        "good",
    )


def blocks(part: Optimum, result: CommandResult, detail: Detail) -> Iterator[Block]:
    measured = np.isfinite(part.after)
    members = np.flatnonzero(measured if measured.sum() <= ALL_UP_TO else part.after > 0)
    shown, note = detail.rows(part.after[members], "that get most")
    rows = members[shown]
    total = float(part.after[measured].sum())
    yield Heading(f"The best weights for {part.name}")
    yield Paragraph(
        f"Schreiber's theorem (Jordan, § 48). A weight counts repetitions; their sum stays {total:g}. The best plan "
        "measures no more than the quantity needs, so as a rule nothing checks it: keep some effort for that.",
        "note",
    )
    yield from note
    decimals = max(plain.places(float(part.after[rows].max()), 4), 1)
    yield Table(
        [
            texts("observation", [part.labels[row] for row in rows.tolist()]),
            numbers("before", "", part.before[rows], max(decimals, plain.places(float(part.before[rows].min()), 2))),
            numbers("after", "", part.after[rows], decimals),
            numbers("share", "%", 100 * part.after[rows] / total, 1),
        ]
    )
    if idle := int(measured.sum()) - len(members):
        yield Paragraph(f"The other {idle:,} get no weight." if idle > 1 else "The other one gets no weight.")
    yield Paragraph("The mean error of {}: {} before, {} after.".format(part.name, *_errors(part)))
    if part.excess > 1e-3:
        yield Paragraph(
            f"In a net so large the search ends short: other weights may gain up to {part.excess:.1%} more."
        )


def keys(part: Optimum, result: CommandResult) -> dict[str, Any]:
    return {
        "observations": Records({"weight": part.after, "weight_before": part.before}),
        "derived": Records({"m": part.errors}),
        "optimum": {"name": part.name, "m_before": part.m_before, "m": part.m_after, "excess": part.excess},
    }


FORM: Form[Optimum] = Form(lead=lead, blocks=blocks, keys=keys)
