"""What the displacements of two epochs rest on, and how the marked points have fared, in words and in JSON."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Flags
from geocalc.model.units import SMALL_PER_LENGTH, Units
from geocalc.model.words import counted, listed, with_unit
from geocalc.report.document import Paragraph
from geocalc.results.displacements import PLAN_AND_HEIGHT, Displacements, Marks

MOST_NAMED = 6  # more points than this are counted


def names_of(part: Displacements, flags: Flags) -> list[str]:
    """Of the points that are flagged, as a whole or in any coordinate."""
    return [part.names[point] for point in np.flatnonzero(flags.reshape(len(flags), -1).any(axis=1))]


def have_moved(names: list[str]) -> str:
    """'A and B have moved'."""
    return f"{listed(names)} {'have' if len(names) > 1 else 'has'} moved"


def _some(part: Displacements, flags: Flags, adjective: str) -> str:
    """'the marked points A and B', 'the 12 stable points'."""
    names = names_of(part, flags)
    if len(names) > MOST_NAMED:
        return f"the {counted(len(names), f'{adjective} point')}"
    return f"the {adjective} {'points' if len(names) > 1 else 'point'} {listed(names)}"


def _marked(part: Displacements) -> Flags:
    return part.marks.marked if part.marks else np.zeros_like(part.basis.points)


def _compared_parts(part: Displacements) -> dict[str, Flags]:
    """Of plan and height, those that are compared, with their axes."""
    return {word: axes for word, axes in PLAN_AND_HEIGHT.items() if not np.isnan(part.shifts[:, axes]).all()}


def _where(part: Displacements, flags: Flags) -> str:
    """' in plan' or ' in height', if the flags are in only one of the two that are compared."""
    parts = _compared_parts(part)
    words = [word for word, axes in parts.items() if flags[:, axes].any()]
    return f" in {words[0]}" if len(words) < len(parts) else ""


def _supports(part: Displacements, axes: Flags) -> dict[str, str]:
    """What the plan or the height rests on: the words for each kind of support, by its name in the JSON."""
    basis = part.basis
    marks = basis.points & axes & _marked(part)
    others = basis.points & axes & ~_marked(part)
    supports = {
        "fixed": "the fixed points" if basis.fixed[axes].any() else "",
        "observed": "the observed coordinates" if basis.observed[axes].any() else "",
        "marked": _some(part, marks, "marked") if marks.any() else "",
        "stable": _some(part, others, "stable") if others.any() else "",
    }
    return {kind: words for kind, words in supports.items() if words}


def ambiguity(part: Displacements, units: Units) -> str:
    """Why it is open which points stood still, which are assumed to, and what another choice would change."""
    marks = part.marks
    if marks and marks.outcome == "undecided":
        text = (
            f"The epochs disagree on {_some(part, marks.marked, 'marked')}, and it cannot be told which of them moved."
        )
    else:
        text = "More than one group of points has kept its shape, and the observations cannot tell which stood still."
    if not part.basis.points.any():
        return f"{text} It is assumed that the given coordinates are right."
    if not part.basis.rivals:
        return f"{text} It is assumed that {listed(names_of(part, part.basis.points))} stood still."
    rival = max(part.basis.rivals, key=lambda rival: rival.difference)
    disputed = (rival.points != part.basis.points).any(axis=0)
    assumed, other = (listed(names_of(part, points & disputed)) for points in (part.basis.points, rival.points))
    difference = with_unit(f"{SMALL_PER_LENGTH * rival.difference:,.1f}", units.millimetre)
    text += f" It is assumed that {assumed} stood still{_where(part, disputed[None])}."
    return f"{text} If {other} did, the displacements differ by up to {difference}."


def paragraphs(part: Displacements) -> Iterator[Paragraph]:
    """The marks that moved, what the displacements rest on, and how far that can be trusted."""
    marks = part.marks
    if marks and marks.outcome == "moved":
        gone = marks.marked & ~marks.trusted
        verb = "have" if len(names_of(part, gone)) > 1 else "has"
        yield Paragraph(f"Not every mark stood still: {_some(part, gone, 'marked')} {verb} moved.", "bad")
    rests = {word: " and ".join(_supports(part, axes).values()) for word, axes in _compared_parts(part).items()}
    if len(set(rests.values())) == 1:
        text = f"The displacements rest on {next(iter(rests.values()))}."
    else:
        text = f"The displacements rest in plan on {rests['plan']}, and in height on {rests['height']}."
    yield Paragraph(" ".join([text, *(_checks_of_marks(part, marks) if marks else ())]))
    yield from _doubts_of_a_search(part)


def _checks_of_marks(part: Displacements, marks: Marks) -> Iterator[str]:
    if marks.outcome == "undecided":
        yield "A further mark, on firm ground, would help to decide."
        return
    if marks.outcome != "untested" and len(names_of(part, marks.trusted)) > 1:
        yield f"The {'other ' if marks.outcome == 'moved' else ''}marks agree among themselves."
    if names := listed(names_of(part, marks.unchecked)):
        where = _where(part, marks.unchecked)
        yield f"No other mark tests {names}{where}, and a movement there would pass into every displacement."
    others = part.moved[~marks.trusted.any(axis=1)]
    if marks.unchecked.any() and others.any() and others.all():
        yield "Every other point seems to have moved, so make sure that it was not the mark."
    if names := listed(names_of(part, marks.half_checked)):
        yield f"In plan the marks test {names} in one direction only, and a movement across it would go unseen."


def _doubts_of_a_search(part: Displacements) -> Iterator[Paragraph]:
    """Where the user's marks do not hold the net, it is only assumed that most points stood still."""
    found = part.basis.points & ~_marked(part)
    if found.any() and (part.moved.any() or part.marks):
        lack = "No point of both epochs is marked"
        if part.marks:
            lack = f"The marks do not hold the net{_where(part, found)}"
        choice = "" if part.is_ambiguous else ", so the largest group that kept its shape is taken as stable"
        yield Paragraph(f"{lack}{choice}. Mark {'more' if part.marks else 'the'} points on firm ground with `datum`.")
    searched = ~np.isnan(part.shifts) if found.any() else _marked(part)
    count = len(names_of(part, searched))
    if part.basis.points.any() and not part.is_ambiguous and 2 * len(names_of(part, part.basis.points)) <= count:
        text = f"Half the {'points' if found.any() else 'marks'} or more have moved"
        yield Paragraph(f"{text}: only other evidence can say which group stood still.", "bad")


def json_keys(part: Displacements) -> dict[str, Any]:
    """`rests_on`, `marks`, `ambiguous` and `rivals`."""
    rests_on = {
        word: {"kinds": list(_supports(part, axes)), "points": names_of(part, part.basis.points & axes)}
        for word, axes in _compared_parts(part).items()
    }
    rivals = [{"points": names_of(part, rival.points), "difference": rival.difference} for rival in part.basis.rivals]
    return {"rests_on": rests_on, "marks": _marks_keys(part), "ambiguous": part.is_ambiguous, "rivals": rivals}


def _marks_keys(part: Displacements) -> dict[str, Any] | None:
    marks = part.marks
    if marks is None:
        return None
    return {
        "points": names_of(part, marks.marked),
        "outcome": marks.outcome,
        "moved": names_of(part, marks.marked & ~marks.trusted) if marks.outcome == "moved" else [],
        "unchecked": names_of(part, marks.unchecked),
    }
