"""A series: its members with their errors, and its mean errors (Jordan 1904, §§ 3, 7, 8, 11)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.problem import Series
from geocalc.report import plain_numbers as plain
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table, texts
from geocalc.report.form import Form
from geocalc.report.records import Records
from geocalc.results import CommandResult
from geocalc.results.series import Averaged

# The letter of an error, what m is the mean error of, and its formula.
_WORDS = {
    "values": ("v", "one measurement", "sqrt([pvv] / (n - 1))"),
    "true_errors": ("e", "one measurement", "sqrt([pee] / n)"),
    "misclosures": ("w", "one angle", "sqrt([pww] / 3n), Ferrero's formula"),
    "pairs": ("d", "one measurement", "sqrt([pdd] / 2n)"),
}


def _series(result: CommandResult) -> Series:
    assert result.survey.series
    return result.survey.series


def _weighted(part: Averaged) -> bool:
    return bool((part.p != 1).any())


def lead(part: Averaged, result: CommandResult) -> Iterator[Paragraph]:
    series = _series(result)
    rows = series.measurements
    angular = bool(series.measurements.angular[0])
    mark = '"' if angular else ""
    sentences = []
    if part.mean is not None:
        mean, m = plain.with_error(part.mean, part.m_mean or 0.0, angular)
        if part.m_mean is not None:
            mean += f" ± {m}"
        if part.apriori:
            mean += " (a priori)"
        sentences.append(f"The mean is {mean}.")
    if part.m is not None:
        of = _WORDS[series.kind][1]
        if _weighted(part):
            of += " of weight 1"
        sentences.append(f"m = {plain.digits_of(part.m)}{mark}, the mean error of {of}.")
    yield Paragraph(" ".join(sentences))
    if outlier := part.outlier:
        text = f"Suspect: {rows.label(outlier.row)}, line {rows.line[outlier.row]}, is out by about "
        text += f"{plain.digits_of(outlier.estimate, sign=True)}{mark}; without it m is "
        text += plain.digits_of(outlier.without.m or 0.0) + mark
        if outlier.without.mean is not None:
            text += f" and the mean {plain.with_error(outlier.without.mean, outlier.without.m_mean or 0.0, angular)[0]}"
        yield Paragraph(f"{text}. `use: false` would leave it out.", "bad")


def blocks(part: Averaged, result: CommandResult, detail: Detail) -> Iterator[Block]:
    series = _series(result)
    if not detail.brief:
        yield from _members(part, series, detail)
    if part.m is None:
        return
    letter, of, formula = _WORDS[series.kind]
    weighted = _weighted(part)
    lines = [
        (f"mean error of {of}", part.m, f"m = {formula}"),
        ("its own mean error", part.m_of_m, "m / sqrt(2n)" if part.mean is None else "m / sqrt(2 (n - 1))"),
        (
            "average error",
            part.average_error,
            f"the mean of |{letter}| sqrt(p)" if weighted else f"the mean of |{letter}|",
        ),
        ("probable error", part.probable_error, "0.67449 m"),
    ]
    if part.divisor > 1:
        lines[2] = (*lines[2][:2], f"{lines[2][2]} / sqrt({part.divisor:g})")
    scale = "sigma" if part.apriori else "m"
    if part.mean is not None:
        lines.append(("mean error of the mean", part.m_mean, f"{scale} / sqrt({'[p]' if weighted else 'n'})"))
    elif part.m_mean is not None:
        lines.append(("mean error of a pair's mean", part.m_mean, f"{scale} / sqrt(2)"))
    names, values, formulas = zip(*lines)
    mark = '"' if series.measurements.angular[0] else ""
    figures = plain.aligned("", (plain.digits_of(value or 0.0) + mark for value in values))
    yield Heading("Mean errors")
    yield Table(
        [texts("", names), figures, texts("", [text if weighted else text.replace("[p", "[") for text in formulas])]
    )


def _members(part: Averaged, series: Series, detail: Detail) -> Iterator[Block]:
    rows = series.measurements
    letter = _WORDS[series.kind][0]
    weighted = _weighted(part)
    shown, note = detail.rows(np.abs(part.errors) * np.sqrt(part.p), "with the largest errors for their weight")
    angular = bool(rows.angular[0])
    p = np.where(rows.used, part.p, np.nan)
    errors = part.errors
    decimals = plain.places(float(np.sqrt((errors[rows.used] ** 2).mean())) or 1e-4 * abs(rows.value[0]))
    squares = plain.places(part.pvv / part.size, 4)

    def values(heading: str, figures: Floats) -> Column:
        return plain.aligned(heading, [*(plain.value_text(x, decimals, angular) for x in figures[shown].tolist()), ""])

    def summed(heading: str, figures: Floats, places: int, sign: bool = True, total: bool = True) -> Column:
        cells = [*figures[shown].tolist(), float(figures[rows.used].sum()) if total else np.nan]
        return plain.aligned(heading, (plain.number(cell, places, sign) for cell in cells))

    columns = [texts("", [*map(rows.label, shown.tolist()), "sum of all" if note else "sum"])]
    if series.second is not None:
        columns += [values("first", rows.value), values("second", series.second)]
        columns.append(values("mean", rows.value - errors / 2 / rows.small))
    elif part.mean is not None:
        columns.append(values("value", rows.value))
    if weighted:
        columns.append(summed("p", p, plain.places(float(np.nanmin(p))), False))
    columns.append(summed(letter + (' (")' if angular else ""), errors, decimals, total=not weighted))
    if weighted:
        columns.append(summed(f"p{letter}", p * errors, plain.places(float(np.nanmax(np.abs(p * errors))))))
    columns.append(summed(("p" if weighted else "") + letter * 2, p * errors**2, squares, False))
    columns.append(texts("", ["" if used else "unused" for used in [*rows.used[shown].tolist(), True]]))
    yield Heading("The series")
    yield from note
    yield Table(columns, breaks=[len(shown)])
    if part.pvv_again is not None and part.redundancy:
        check = f"v = mean - value. The check: [pll] - [pl]^2 / [p] = {plain.number(part.pvv_again, squares)}, "
        check = check if weighted else check.replace("[p]", "n").replace("[p", "[")
        yield Paragraph(check + "with l counted from one of the values.", "note")
    elif series.second is not None:
        yield Paragraph("d = first - second.", "note")


def keys(part: Averaged, result: CommandResult) -> dict[str, Any]:
    series = _series(result)
    rows = series.measurements
    data: dict[str, Any] = {
        "kind": series.kind,
        "count": part.size,
        "redundancy": part.redundancy,
        "mean": part.mean,
        "m": part.m,
        "m_mean": part.m_mean,
        "average_error": part.average_error,
        "probable_error": part.probable_error,
        "m_of_m": part.m_of_m,
    }
    members = {"line": rows.line, "value": rows.value, "error": part.errors, "p": part.p, "use": rows.used}
    if series.second is not None:
        members["second"] = series.second
    data["members"] = Records(members, only={"use": ~rows.used})
    suspects = [
        {"kind": "value", "observation": one.row, "name": rows.names[one.row] or None, "line": rows.line[one.row]}
        | {"estimate": one.estimate, "cause": None, "test": one.test, "m0_without": one.without.m}
        for one in ([part.outlier] if part.outlier else [])
    ]
    return {"series": data, "suspects": suspects}


FORM: Form[Averaged] = Form(lead=lead, blocks=blocks, keys=keys)
