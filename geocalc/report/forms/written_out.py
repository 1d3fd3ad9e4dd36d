"""Each condition written out: its terms before and after, and its linear equation (Jordan 1904, §§ 62, 64, 69)."""

import math
from collections.abc import Iterator

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.model.angles import format_angle
from geocalc.model.survey import Survey
from geocalc.report import document as doc
from geocalc.report.document import Block, Column, Heading, Paragraph, Table, fixed
from geocalc.results.conditions import Conditions, Elements, PrintedCondition, PrintedTerm

MOST_SUMMANDS = 6  # of an angle; the numbers of more are left to the equation


def unit_of(one: PrintedCondition, survey: Survey) -> str:
    """That of a condition's misclosure."""
    return {"angles": survey.units.second, "logarithms": "log"}.get(one.form, survey.units.millimetre)


def number_column(count: int) -> Column:
    """(1), (2), ..."""
    return Column("", "", np.arange(1, count + 1), "({})".format, numeric=True)


def element_columns(elements: Elements, survey: Survey, heading: str, decimals: int = 2) -> list[Column]:
    """The names and the values of what the conditions are written in."""
    at, to, kinds = zip(*elements.labels)
    values = [
        format_angle(value, survey.units, decimals) if angular else fixed(value, 4)
        for value, angular in zip(elements.value.tolist(), elements.angular)
    ]
    held = ["" if sigma else "held" for sigma in elements.sigma]
    columns = [
        number_column(len(at)),
        doc.texts("at" if elements.angular.any() else "from", at),
        doc.texts("to", to),
        doc.texts("", kinds),
    ]
    return [*columns, Column(heading, "", values, numeric=True), doc.texts("", held)]


def blocks(part: Conditions, letters: list[str], survey: Survey) -> Iterator[Block]:
    for letter, one, b in zip(letters, part.stated, part.b):
        yield Heading(f"({letter}) {one.kind.capitalize()}: {one.title}", 3)
        if one.poles:
            yield from _poles(one)
        if one.entries:
            yield _terms(one, survey, "first stage" if part.first_stage else "observed")
        if abs(one.reduction) >= 0.005:
            what = "the spherical excess and other reductions" if one.form == "angles" else "the reductions"
            size = f"{fixed(one.reduction, 2, True)} {unit_of(one, survey)}".replace(' "', '"')
            yield Paragraph(f"'should be' has {size} for {what}.", "note")
        yield Paragraph(equation(b, one.w, part.elements.sigma))


def decimals_of(b: Floats, sigma: Floats) -> Ints:
    """What each coefficient needs. That of a loosely measured length may be tiny, and still count."""
    reach = float(np.linalg.norm(b * sigma)) or 1.0
    return np.array([doc.decimals_for(reach / one if one else 0.0, 3) for one in sigma.tolist()], np.intp)


def equation(b: Floats, w: float, sigma: Floats) -> str:
    """One linear condition as text, from its coefficients and its misclosure."""
    terms = []
    present = np.flatnonzero(b * sigma)
    for k, decimals in zip(present.tolist(), decimals_of(b[present], sigma[present]).tolist()):
        if round(b[k], decimals):
            size = "" if abs(abs(b[k]) - 1) < 1e-9 else fixed(abs(b[k]), decimals)
            terms.append(f"{'-' if b[k] < 0 else '+'}{size}v{k + 1}")
    return f"{' '.join(terms)} {w:+z.2f} = 0"


def _poles(one: PrintedCondition) -> Iterator[Block]:
    names, sines, favourability, chosen = zip(*one.poles)
    yield Table(
        [
            doc.texts("pole", names),
            doc.numbers("sines", "", sines, 0),
            doc.numbers("favourability", "", favourability, 3),
            doc.texts("", [("taken" if taken else "") for taken in chosen]),
        ]
    )
    yield Paragraph("The favourability goes by the area round the pole. --pole takes another.", "note")


def _made_of(entry: PrintedTerm, survey: Survey) -> str:
    if len(entry.elements) > MOST_SUMMANDS:
        return "..."
    halves = entry.constant / math.pi
    constant = "fixed"
    if abs(halves - round(halves)) < 1e-12:
        constant = f"{survey.units.circle / 2:g}" if round(halves) % 2 == 1 else ""
    if entry.angle and not constant and max(entry.elements.values(), default=0) < 0:
        constant = f"{survey.units.circle:g}"
    ordered = sorted(entry.elements.items(), key=lambda item: (-item[1], item[0]))
    terms = "".join(f"{'-' if sign < 0 else '+'}({k + 1})" for k, sign in ordered)
    return (constant + terms).removeprefix("+") if terms else ""


def _sizes(heading: str, one: PrintedCondition, stage: int, survey: Survey) -> Column:
    """Each term's angle, or else its length."""
    cells = [
        format_angle(entry.angle[stage], survey.units)
        if entry.angle
        else fixed(entry.length and entry.length[stage], 4)
        for entry in one.entries
    ]
    return Column(heading, "", [*cells, "", "", ""], numeric=True)


def _terms(one: PrintedCondition, survey: Survey, start: str) -> Table:
    units = survey.units
    entries = one.entries
    blank = [np.nan] * 3
    signed = any(entry.sign < 0 for entry in entries)
    labels = [("- " if entry.sign < 0 else "+ ") * signed + entry.label for entry in entries]
    columns = [doc.texts("", [*labels, "sum", "should be", "w"])]
    if one.form not in ("north", "east"):
        columns.append(doc.texts("", [*(_made_of(entry, survey) for entry in entries), "", "", ""]))
    parts = np.array([entry.part for entry in entries])
    total = np.array([entry.sign for entry in entries]) @ parts
    before, after = np.vstack([parts, total, one.should, total - one.should]).T
    if one.form == "angles":
        columns += [doc.angles(*column, units, wrap=False) for column in ((start, before), ("adjusted", after))]
    elif one.form == "logarithms":
        least = min((abs(entry.rate) for entry in entries if entry.length and entry.elements), default=1.0)
        per = [entry.rate if entry.elements else np.nan for entry in entries] + blank
        rates = doc.numbers("per", f"1{units.second}", per, doc.decimals_for(least, 2), True)
        if any(entry.length for entry in entries):
            rates = rates._replace(unit=f"{units.second}, {units.millimetre}")
        columns += [_sizes(start, one, 0, survey), doc.numbers("log", "", before, 8), rates]
        columns += [_sizes("adjusted", one, 1, survey), doc.numbers("log", "", after, 8)]
    else:
        if one.form != "lengths":
            columns.append(_sizes("bearing t", one, 0, survey))
            columns.append(doc.lengths("s", [entry.length and entry.length[0] for entry in entries] + blank, units))
        heading = "observed" if one.form == "lengths" else {"north": "s cos t", "east": "s sin t"}[one.form]
        columns += [doc.lengths(*column, units, True) for column in ((heading, before), ("adjusted", after))]
    return Table(columns)
