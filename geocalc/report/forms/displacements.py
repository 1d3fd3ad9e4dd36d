"""Two epochs compared: the congruence tests and the displacements."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from geocalc.model.units import COMPASS_WORDS, to_book_axes
from geocalc.model.words import listed
from geocalc.report import document as doc
from geocalc.report.decimals import extra_decimals
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.forms import displacement_basis as basis
from geocalc.report.records import Records
from geocalc.results import CommandResult
from geocalc.results.displacements import Congruence, Displacements, Epoch


def lead(part: Displacements, result: CommandResult) -> Iterator[Paragraph]:
    unsound = listed([epoch.source for epoch in part.epochs if epoch.suspects])
    start = "Verdict:"
    if unsound:
        text = f"Verdict: failed. There is a likely mistake in {unsound}, which can feign a movement or hide one."
        yield Paragraph(f"{text} Mend it, and compare again.", "bad")
        start = "As the books stand,"
    if part.is_ambiguous:
        yield Paragraph(f"{start} it is ambiguous what has moved. {basis.ambiguity(part, result.survey.units)}", "bad")
        start = "On this assumption,"
    tone: Literal["good", "bad"] = "bad" if part.failed or part.whole is None else "good"
    yield Paragraph(f"{start} {_finding(part)}", tone)
    yield from basis.paragraphs(part)
    if local := listed(basis.names_of(part, part.local)):
        text = f"The movement of {local} shows against the other stable points, and F is of that test."
        yield Paragraph(f"{text} The displacements themselves are too uncertain to show it.")
    if part.moved.any() and part.stable and not part.stable.passed:
        text = "Together the stable points still fail the congruence test: several may have moved a little."
        yield Paragraph(text, "bad")


def _finding(part: Displacements) -> str:
    level = f"at {100 * part.confidence:g}%"
    if moved := basis.names_of(part, part.moved):
        return f"{basis.have_moved(moved)} ({level})."
    if part.whole is None:
        return "nothing is checked. The common points only suffice to join the epochs."
    if part.whole.passed:
        return f"no point has moved significantly ({level})."
    text = f"the net has changed ({level}), but no one point stands out."
    return f"{text} Several may have moved a little, or the scale of the distances may differ."


def blocks(part: Displacements, result: CommandResult, detail: Detail) -> Iterator[Block]:
    units = result.survey.units
    axes = result.survey.head.axes
    if not detail.brief:
        yield from _tests(part)
    shown, note = detail.rows(part.statistic / part.limit, "most significant")
    shifts = to_book_axes(part.shifts[shown], axes)
    m = np.abs(to_book_axes(part.m[shown], axes))
    headings = [f"dx ({COMPASS_WORDS[axes[0]]})", f"dy ({COMPASS_WORDS[axes[1]]})", "dz"]
    present = [axis for axis in range(3) if not np.isnan(shifts[:, axis]).all()]
    decimals = 1 + extra_decimals(result, part.m.ravel())
    is_marked = part.marks.marked.any(axis=1) if part.marks else False
    remarks = part.moved + 2 * is_marked
    yield Heading("Displacements")
    source = "the books' sigmas" if part.apriori else "the m0 of both epochs"
    legend = f"Second epoch - first, with mean errors from {source}. F tests each point against what they rest on"
    stricter = "; the limit is higher for points that agree on the whole" if part.stable and part.stable.passed else ""
    yield Paragraph(f"{legend}{stricter}.", "note")
    yield from note
    yield Table(
        [
            doc.names("point", part.names, shown),
            *(
                doc.millimetres(headings[axis], shifts[:, axis], units, sign=True, decimals=decimals)
                for axis in present
            ),
            *(doc.millimetres(f"m{'xyz'[axis]}", m[:, axis], units, decimals=decimals) for axis in present),
            doc.numbers("F", "", part.statistic[shown], 1),
            doc.numbers("limit", "", part.limit[shown], 1),
            Column("", "", remarks[shown].tolist(), ("", "moved", "mark", "mark, moved").__getitem__),
        ]
    )


def _tests(part: Displacements) -> Iterator[Block]:
    _, counts, redundancies, m0, _ = zip(*part.epochs)
    sources = [epoch.source for epoch in part.epochs]
    yield Heading("Epochs")
    figures = [doc.numbers("observations", "", counts, 0), doc.numbers("redundancy", "", redundancies, 0)]
    yield Table(
        [doc.texts("", ["first", "second"]), *figures, doc.numbers("m0", "", m0, 2), doc.texts("book", sources)]
    )
    tests = {
        "all": part.whole,
        "marked": part.marks.congruence if part.marks else None,
        "stable": part.stable if part.moved.any() else None,
    }
    made = {name: test for name, test in tests.items() if test}
    if made:
        points, statistic, limit, dof = zip(*made.values())
        yield Heading("Congruence")
        variance = "sigma" if part.apriori else "m0"
        legend = f"F is the rise of [pvv] when the epochs share these points, for each degree, over {variance}^2."
        yield Paragraph(legend, "note")
        yield Table(
            [
                doc.texts("points", list(made)),
                doc.numbers("count", "", points, 0),
                doc.numbers("degrees", "", dof, 0),
                doc.numbers("F", "", statistic, 2),
                doc.numbers("limit", "", limit, 2),
                doc.texts("", ["same shape" if test.passed else "changed" for test in made.values()]),
            ]
        )


def _test(test: Congruence | None) -> dict[str, Any] | None:
    if test is None:
        return None
    return {
        "points": test.points,
        "statistic": test.statistic,
        "limit": test.limit,
        "freedom": test.dof,
        "passed": test.passed,
    }


def _epoch_keys(epoch: Epoch) -> dict[str, Any]:
    return {
        "source": epoch.source,
        "observations": epoch.observations,
        "redundancy": epoch.redundancy,
        "m0": epoch.m0,
        "suspects": epoch.suspects,
    }


def keys(part: Displacements, result: CommandResult) -> dict[str, Any]:
    axes = result.survey.head.axes
    figures = np.hstack([to_book_axes(part.shifts, axes), np.abs(to_book_axes(part.m, axes))])
    columns = dict(zip(("dx", "dy", "dz", "mx", "my", "mz"), figures.T))
    columns |= {"statistic": part.statistic, "limit": part.limit, "moved": part.moved}
    return {
        "moved": basis.names_of(part, part.moved),
        "displacements": Records(columns, part.names),
        "congruence": {
            "all": _test(part.whole),
            "marked": _test(part.marks.congruence if part.marks else None),
            "stable": _test(part.stable),
        },
        **basis.json_keys(part),
        "not_compared": part.not_compared,
        "epochs": [_epoch_keys(epoch) for epoch in part.epochs],
    }


FORM: Form[Displacements] = Form(lead=lead, blocks=blocks, keys=keys)
