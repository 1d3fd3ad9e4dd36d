"""The verdict on a book whose readings disagree, or whose figures are far from closing."""

from collections.abc import Iterator
from typing import Any

from geocalc.model.words import counted, listed
from geocalc.report.document import Paragraph
from geocalc.report.form import Form
from geocalc.results import CommandResult
from geocalc.results.disagreements import Disagreements


def lead(part: Disagreements, result: CommandResult) -> Iterator[Paragraph]:
    faults = []
    if part.readings:
        faults.append(f"{counted(part.readings, 'mean')} of readings that disagree")
    if part.gross:
        faults.append(f"{counted(part.gross, 'figure')} with a gross misclosure")
    yield Paragraph(f"Verdict: failed. The book has {listed(faults)}; the warnings give the lines.", "bad")


def keys(part: Disagreements, result: CommandResult) -> dict[str, Any]:
    return {"disagreements": {"readings": part.readings, "gross": part.gross}}


FORM: Form[Disagreements] = Form(lead=lead, blocks=None, keys=keys)
