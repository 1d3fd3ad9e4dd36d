"""The results of a general problem: corrections, unknowns, weight coefficients and functions."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.problem import Measurements, Problem
from geocalc.model.words import listed
from geocalc.report import plain_numbers as plain
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table, numbers, texts
from geocalc.report.form import Form
from geocalc.report.records import Records
from geocalc.results import CommandResult
from geocalc.results.problem import AdjustedValues, ConditionClosures, Quantities, Solved

MOST_COEFFICIENTS = 8  # unknowns whose weight coefficients are shown unasked


def _problem(result: CommandResult) -> Problem:
    assert result.survey.problem
    return result.survey.problem


def lead(part: Solved, result: CommandResult) -> Iterator[Paragraph]:
    problem = _problem(result)
    rows = problem.observations
    for mistake in part.mistakes:
        row = mistake.row
        size = plain.digits_of(abs(mistake.estimate))
        if rows.angular[row]:
            size += '"'
        text = f"Suspect: {rows.label(row)}, line {rows.line[row]}, is about {size} too "
        text += "large" if mistake.estimate > 0 else "small"
        text += f"; without it m0 is {plain.digits_of(mistake.m0_without)}." if mistake.m0_without is not None else "."
        if mistake.inseparable:
            text += f" The mistake may as well be in {listed([*map(rows.label, mistake.inseparable)], joiner='or')}."
        yield Paragraph(text, "bad")
    if len(problem.models) == 1:
        yield Paragraph(f"The model: {problem.models[0].formula.text}")


def blocks(part: Solved, result: CommandResult, detail: Detail) -> Iterator[Block]:
    problem = _problem(result)
    scale = result.summary.scale if result.summary else 1.0
    p = problem.observations.p(result.survey.head.sigmas.unit)
    if part.slopes is not None and not detail.brief:
        yield from _propagation(part, problem.observations, scale / np.sqrt(p), detail)
    elif part.slopes is None and part.observations and not (detail.brief and (part.unknowns.names or part.planned)):
        yield from _corrections(
            part.observations, rows=problem.observations, p=p, scale=scale, planned=part.planned, detail=detail
        )
    if problem.conditions and not (detail.brief or part.planned):
        yield from _conditions(part.conditions, problem)
    if part.unknowns.names:
        yield Heading("The unknowns, as planned" if part.planned else "The unknowns, adjusted")
        yield _quantities("unknown", part.unknowns)
        yield from _cofactors(part, detail)
    if part.derived.names:
        yield Heading("Derived quantities")
        yield _quantities("quantity", part.derived)


def _quantities(heading: str, part: Quantities) -> Table:
    values, errors = zip(*map(plain.with_error, part.value.tolist(), part.m.tolist(), part.angular.tolist()))
    columns = [plain.aligned("value", values)] if any(values) else []
    return Table(
        [texts(heading, part.names), *columns, plain.aligned("m", errors), plain.column("weight", part.weight, 4)]
    )


def _cofactors(part: Solved, detail: Detail) -> Iterator[Block]:
    names = part.unknowns.names
    q = part.cofactors
    if detail.brief or q is None or len(names) < 2 or (len(names) > MOST_COEFFICIENTS and not detail.steps):
        return
    yield Heading("Weight coefficients", 3)
    yield Paragraph("Q, the inverse of the normal equations: m = m0 sqrt(Q), and the weight is 1/Q.", "note")
    root = np.sqrt(np.abs(q.diagonal()))
    q = np.where(np.abs(q) > 1e-9 * np.outer(root, root), q, 0.0)
    q[np.tril_indices(len(q), -1)] = np.nan
    yield Table([texts("", names), *(plain.column(name, values, 4, sign=True) for name, values in zip(names, q.T))])


def _corrections(
    part: AdjustedValues, rows: Measurements, p: Floats, scale: float, planned: bool, detail: Detail
) -> Iterator[Block]:
    badness = -part.redundancy if planned else np.abs(part.v) * np.sqrt(p)
    shown, note = detail.rows(badness, "that are least checked" if planned else "with the largest v for their weight")
    value, v, m, small = (each[shown] for each in (rows.value, part.v, part.m, rows.small))
    angular = rows.angular[shown]
    sizes = np.maximum(scale / np.sqrt(p[shown]), 1e-9 * np.nanmax(np.abs(np.append(value * small, 0.0))))
    decimals = plain.row_places(sizes, [angular, ~angular])

    def values(heading: str, figures: Floats) -> Column:
        return plain.aligned(heading, map(plain.value_text, figures.tolist(), decimals, angular.tolist()))

    def errors(heading: str, figures: Floats, sign: bool = False) -> Column:
        cells = (plain.number(figure, places, sign) for figure, places in zip(figures.tolist(), decimals))
        return plain.aligned(
            heading, (cell and cell + ('"' if mark else "") for cell, mark in zip(cells, angular.tolist()))
        )

    columns = [texts("observation", [*map(rows.label, shown.tolist())])]
    if (p != 1).any():
        columns.append(plain.column("p", np.where(rows.measured, p, np.nan)[shown]))
    if not planned:
        columns += [values("observed", value), errors("v", v, True), values("adjusted", value + v / small)]
    columns += [errors("m", m), numbers("r", "", np.where(rows.measured, part.redundancy, np.nan)[shown], 2)]
    legend = (
        "m is the mean error of the adjusted value; r, the redundancy number, the share of a mistake that shows in v"
    )
    if part.limit is not None and planned:
        columns.append(errors("detectable", part.detectable[shown]))
        legend += "; a detectable mistake is found four times in five"
    elif part.limit is not None:
        columns.append(numbers(part.statistic, "", part.test[shown], 1, sign=True))
        legend += f"; {part.statistic} is v over its own mean error, and suspect beyond {part.limit:.1f}"
    columns.append(Column("", "", np.where(rows.used, rows.held, 2)[shown], ("", "held", "unused").__getitem__))
    yield Heading("Observations" if planned else "Corrections")
    yield Paragraph(f"{'' if planned else 'v = adjusted - observed; '}{legend}.", "note")
    yield from note
    yield Table(columns)


def _conditions(part: ConditionClosures, problem: Problem) -> Iterator[Block]:
    yield Heading("Conditions")
    yield Paragraph("The left side less the right: w at the start, and recomputed from the adjusted values.", "note")
    decimals = [min(max(plain.places(abs(w), 4), 2), 10) for w in np.where(np.abs(part.w) > 1e-9, part.w, 0).tolist()]
    marks = [('"' if angular else "") for angular in part.angular.tolist()]
    columns = [
        plain.aligned(
            heading, (plain.number(w, n, True) + mark for w, n, mark in zip(values.tolist(), decimals, marks))
        )
        for heading, values in (("w", part.w), ("after", part.after))
    ]
    written = [each.formula.text for each in problem.conditions]
    lines = numbers("line", "", [each.line for each in problem.conditions], 0)
    yield Table(
        [lines, texts("condition", [text if len(text) <= 44 else text[:41] + "..." for text in written]), *columns]
    )


def _propagation(part: Solved, rows: Measurements, sigma: Floats, detail: Detail) -> Iterator[Block]:
    assert part.slopes is not None
    yield Heading("Propagation of error")
    rule = "m^2 is the sum of the squares of derivative x sigma (Jordan, § 5)."
    yield Paragraph(rule + (" Angles count in seconds." if rows.angular.any() else ""), "note")
    for name, slopes in zip(part.derived.names, part.slopes):
        terms = np.where(rows.held, 0.0, slopes * sigma)
        members = np.flatnonzero(terms)
        shown, note = detail.rows(np.abs(terms[members]), "that contribute most")
        index = members[shown]
        if len(index):
            yield Heading(name, 3)
            yield from note
            yield Table(
                [
                    texts("observation", [*map(rows.label, index.tolist())]),
                    plain.column("sigma", sigma[index]),
                    plain.column("derivative", slopes[index], 4, sign=True),
                    plain.column("product", terms[index], sign=True),
                    numbers("share", "%", 100 * (terms[index] / np.hypot.reduce(terms)) ** 2, 0),
                ]
            )


def _records(part: Quantities) -> Records:
    columns = {"value": part.value, "m": part.m, "weight": part.weight, "angle": part.angular}
    return Records(columns, part.names, {"angle": part.angular})


def keys(part: Solved, result: CommandResult) -> dict[str, Any]:
    problem = _problem(result)
    closures = part.conditions
    rows = problem.observations
    data: dict[str, Any] = {"unknowns": _records(part.unknowns), "cofactors": part.cofactors, "observations": []}
    if adjusted := part.observations:
        columns: dict[str, Any] = {"kind": ["angle" if angular else "value" for angular in rows.angular.tolist()]}
        columns |= {"name": [name or None for name in rows.names], "line": rows.line}
        if not part.planned:
            columns |= {"value": rows.value, "v": adjusted.v, "adjusted": rows.value + adjusted.v / rows.small}
            columns |= {"test": adjusted.test}
        columns |= {"m": adjusted.m, "sigma": rows.sigma / np.sqrt(rows.weight), "weight": rows.weight}
        columns |= {"redundancy": adjusted.redundancy, "detectable": adjusted.detectable}
        columns |= {"fixed": rows.held, "use": rows.used}
        data["observations"] = Records(columns, only={"fixed": rows.held, "use": ~rows.used})
    data["derived"] = _records(part.derived)
    if part.planned:
        return data
    data["conditions"] = [
        {"kind": "formula", "formula": each.formula.text, "line": each.line, "w": w, "k": k}
        for each, w, k in zip(problem.conditions, closures.w, closures.k)
    ]

    def named(row: int) -> dict[str, Any]:
        kind = "angle" if rows.angular[row] else "value"
        return {"kind": kind, "observation": row, "name": rows.names[row] or None, "line": rows.line[row]}

    data["suspects"] = [
        named(one.row)
        | {"estimate": one.estimate, "cause": None, "test": one.test, "m0_without": one.m0_without}
        | {"inseparable": [*map(named, one.inseparable)]}
        for one in part.mistakes
    ]
    return data


FORM: Form[Solved] = Form(lead=lead, blocks=blocks, keys=keys)
