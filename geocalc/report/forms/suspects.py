"""The likely mistakes, in a surveyor's words."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.model.kinds import Kind
from geocalc.model.survey import Survey
from geocalc.model.units import to_book_axes
from geocalc.model.words import counted, listed
from geocalc.report import document as doc
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table, significant
from geocalc.report.form import Form
from geocalc.results import CommandResult
from geocalc.results.accusations import (
    accusation,
    as_written,
    is_angular,
    length_in_words,
    line_of,
    name_of,
    place_of,
    size_of,
)
from geocalc.results.suspects import Suspect, Suspects

MOST_TOLD = 10  # in sentences, unless the report is to be full; the table has them all
MOST_SLIPS = 3  # rivals that spoil several readings, and are explained
MOST_RIVALS = 30  # of one suspect, likewise

_IN_PPM = dict.fromkeys(("scale", "slope", "factor"), 1e6)


def lead(part: Suspects, result: CommandResult) -> Iterator[Paragraph]:
    if not part.found:
        return
    if part.tangled:
        yield Paragraph(_tangle(part) + _difference(part, result.survey), "bad")
        return
    first = part.found[0]
    count = len(part.found)
    done = "Allowed for" if first.shared else "Set aside"
    text = f"{done if part.set_aside else 'Suspect'}: {accusation(first, result.survey)}"
    m0 = part.found[-1].m0_without
    others = f"{count - 1:,} more (see Suspects)"
    if m0 is not None:
        change = f"is {significant(m0)}"
        if part.m0_with is not None:
            change = f"falls from {significant(part.m0_with)} to {significant(m0)}"
        without = "without that mistake" if first.shared else "without it"
        without += f" and {others}" if count > 1 else ""
        text += f"; {without} m0 {change}"
        if part.still_fails:
            text += ", which is still too large"
    elif count > 1:
        text += f"; and {others}"
    text += "." + (f" {first.remark}" if first.remark else "")
    if first.inseparable:
        text += f" The net cannot tell it from {_rivals(first, result.survey, 2)}."
    text += _difference(part, result.survey)
    if part.divided:
        text += " With half the fixed points suspect, the other half may as well be the wrong ones."
    elif part.crowded:
        text += " With so few checks, one slip of another kind could bring about so many suspects."
    if not part.set_aside:
        text += " Check the book." if result.command == "station" else " Check the book, or try --robust."
    elif part.ambiguous:
        text += " So these results may be wrong too: check the book, or measure again."
    yield Paragraph(text, "bad")


def _difference(part: Suspects, survey: Survey) -> str:
    """What the rivals would do to the result: the largest shift that any of them would bring."""
    pairs = [(one, rival) for one in part.found for rival in one.inseparable]
    shifts = [(rival.difference, one, rival) for one, rival in pairs if rival.difference and rival.difference.matters]
    if not shifts:
        is_alike = part.set_aside and pairs and all(rival.difference for _, rival in pairs)
        whose = "Whichever it is," if part.found[0].inseparable else "Some have rivals, with which"
        return f" {whose} the coordinates come out the same." if is_alike else ""
    difference, one, rival = max(shifts, key=lambda shift: float(f"{shift[0].length:.2g}"))
    instead = "" if one is part.found[0] else f", and not {name_of(one, survey)}"
    length = length_in_words(difference.length, 0.0, survey.units, 3)
    point = difference.point
    return f" If {name_of(rival, survey)} is the mistake{instead}, {point} lies {length} from where it would otherwise."


def _tangle(part: Suspects) -> str:
    count = len({one.key for leader in part.found for one in (leader, *leader.inseparable)})
    text = f"There is more than one mistake, and too few checks to locate them: any of {count:,} suspects may be wrong."
    if part.set_aside:
        text += f" Those set aside are one choice of {len(part.found):,} among many, so these results may be wrong too."
    return f"{text} Compare the lines under Suspects with your notes, or measure again."


def _rivals(suspect: Suspect, survey: Survey, most: int) -> str:
    return listed([f"{name_of(one, survey)} ({line_of(one, survey)})" for one in suspect.inseparable], most, "or")


def blocks(part: Suspects, result: CommandResult, detail: Detail) -> Iterator[Block]:
    if not part.found:
        return
    survey = result.survey
    yield Heading("Suspects")
    state = "They are set aside, except those after `or`." if part.set_aside else "All are still in the adjustment."
    if part.set_aside and not any(one.inseparable for one in part.found):
        state = "They are set aside; all else is the ordinary adjustment of the rest."
    if part.set_aside and any(one.shared for one in part.found):
        state += " A slip that spoils several readings is corrected, and they stay in use."
    legend = "Likeliest first. The mistake is observed - true, the test its size over its mean error, and m0 that"
    yield Paragraph(f"{legend} of the net without it and those above it. {state}", "note")
    if part.more:
        yield Paragraph(f"The search stopped at {counted(len(part.found), 'suspect')}; --robust goes on.", "note")
    yield _table(part, survey, None if detail.full else MOST_RIVALS)
    told: dict[str, list[str]] = {}
    for number, one in enumerate(part.found, 1):
        if one.remark:
            told.setdefault(one.remark, []).append(str(number))
    for remark, numbers in list(told.items())[: None if detail.full else MOST_TOLD]:
        yield Paragraph(f"{listed(numbers, 12)}: {remark}")
    slips = [rival for one in part.found for rival in one.inseparable if rival.shared and rival.remark]
    for rival in slips[:MOST_SLIPS]:
        yield Paragraph(f"If it is {name_of(rival, survey)}: {rival.remark}")
    if any(one.inseparable for one in part.found):
        alike = "A mistake in a line marked `or` would give the same corrections as that above it."
        moves = any(rival.difference for one in part.found for rival in one.inseparable)
        yield Paragraph(f"{alike} The shift is the most by which it would move a point." if moves else alike)
    if not detail.full and any(len(one.inseparable) > MOST_RIVALS for one in part.found):
        yield Paragraph(f"Only {MOST_RIVALS} of them are listed. For all, use --full or -o FILE.", "note")


def _table(part: Suspects, survey: Survey, most: int | None) -> Table:
    numbers = []
    all_of = []
    for number, one in enumerate(part.found, 1):
        numbers += [str(number), *["or"] * len(one.inseparable[:most])]
        all_of += [one, *(rival._replace(m0_without=None) for rival in one.inseparable[:most])]
    m0 = ["" if one.m0_without is None else significant(one.m0_without) for one in all_of]
    shifts = [_shift(one, survey) for one in all_of]
    return Table(
        [
            doc.texts("", numbers),
            doc.texts("suspect", [name_of(one, survey).removeprefix("the ") for one in all_of]),
            doc.texts("line", [line_of(one, survey).removeprefix("line ") for one in all_of]),
            doc.texts("mistake", [_mistake(one, survey) for one in all_of])._replace(numeric=True),
            doc.numbers("test", "", [one.test for one in all_of], 1),
            doc.texts("m0", m0)._replace(numeric=True),
            *([doc.texts("shift", shifts)._replace(numeric=True)] if any(shifts) else []),
        ],
        2,
    )


def _shift(rival: Suspect, survey: Survey) -> str:
    if rival.difference is None:
        return ""
    return length_in_words(rival.difference.length, 0.0, survey.units, 3) if rival.difference.matters else "none"


def _mistake(suspect: Suspect, survey: Survey) -> str:
    if shared := suspect.shared:
        is_signed = shared.measure in ("length", "angle", "scale", "number")
        sign = "+" if shared.amount > 0 else "-"
        return (sign if is_signed else "") + size_of(suspect, survey)
    if math.isnan(suspect.estimate):
        return "gross"
    sign = "" if suspect.row < 0 else "+" if as_written(suspect, survey) > 0 else "-"
    return sign + size_of(suspect, survey)


def keys(part: Suspects, result: CommandResult) -> dict[str, Any]:
    survey = result.survey
    return {
        "suspects": [
            _record(one, survey)
            | {"m0_without": one.m0_without, "set_aside": part.set_aside}
            | {"inseparable": [_record(rival, survey) for rival in one.inseparable]}
            for one in part.found
        ]
    }


def _record(suspect: Suspect, survey: Survey) -> dict[str, Any]:
    rows = survey.observations
    names = survey.points.names
    file, line = place_of(suspect, survey)
    record: dict[str, Any]
    if suspect.row < 0:
        shift = to_book_axes(np.array([suspect.shift or (math.nan,) * 3]), survey.head.axes)[0]
        record = {"kind": "point", "point": names[suspect.point], "shift": dict(zip("xyz", shift.tolist()))}
    else:
        kind = Kind(rows.kind[suspect.row])
        start = names[rows.start[suspect.row]]
        ends = {"at": start, "from": names[rows.back[suspect.row]]} if kind == Kind.ANGLE else {"from": start}
        record = {"kind": "rise" if suspect.whole_vector else kind.key, **ends, "to": names[rows.end[suspect.row]]}
    small = survey.units.rho if is_angular(suspect, survey) else 1.0
    figures = {"estimate": as_written(suspect, survey) * small, "m": suspect.m * small, "test": suspect.test}
    record |= {"source": survey.sources[file].name, "line": line} | figures | {"cause": suspect.cause}
    if shared := suspect.shared:
        unit = (dict.fromkeys(("angle", "north"), survey.units.rho) | _IN_PPM).get(shared.measure, 1.0)
        record["slip"] = {
            "name": shared.name,
            "amount": shared.amount * unit,
            "m": shared.m * unit,
            "readings": shared.readings,
        }
    if difference := suspect.difference:
        record["difference"] = {"point": difference.point, "length": difference.length, "matters": difference.matters}
    return record


FORM: Form[Suspects] = Form(lead=lead, blocks=blocks, keys=keys)
