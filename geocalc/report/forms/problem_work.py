"""The work of a general problem: error equations, ready normal equations, or correlates (Jordan 1904, §§ 19, 43)."""

from collections.abc import Iterator

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.problem import Problem
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table, decimals_for, numbers, texts
from geocalc.report.form import Form
from geocalc.report.forms import work
from geocalc.report.plain_numbers import digits_of, number, places
from geocalc.results import CommandResult
from geocalc.results.problem_work import ByCorrelates, ProblemWork
from geocalc.results.work import Work


def blocks(part: ProblemWork, result: CommandResult, detail: Detail) -> Iterator[Block]:
    problem = result.survey.problem
    if detail.brief or problem is None:
        return
    if part.absent and not detail.steps:  # under --steps it is a warning
        yield Heading("Elimination")
        yield Paragraph(part.absent, "note")
    if part.correlates:
        yield from _correlates(part.correlates, problem, detail, _units(part, "w and v"))
    elif part.equations and problem.normals:
        yield from _normals(part.equations, part.has_ll, detail)
    elif part.equations:
        for block in work.blocks(part.equations, result, detail):
            yield block
            if isinstance(block, Heading) and block.text == "Error equations":
                yield from _units(part, "l")


def _units(part: ProblemWork, what: str) -> list[Paragraph]:
    text = f"Here and in the elimination, {what} count in units of {1 / part.gain:g}, and [pvv] in their square."
    return [Paragraph(text.replace("l count", "l counts"), "note")] if part.gain != 1 else []


def _normals(part: Work, has_ll: bool, detail: Detail) -> Iterator[Block]:
    size = len(part.unknowns)
    table = part.table
    yield Heading("Gauss's elimination")
    if size > work.USUAL_UNKNOWNS and not detail.steps:
        yield Paragraph(f"--steps prints Gauss's table for these {size} unknowns.", "note")
        return
    letters = work.letters(size)
    key = ", ".join(f"{letter} = {unknown.name}" for letter, unknown in zip(letters, part.unknowns))
    yield from (Paragraph(remark, "note") for remark in part.remarks)
    if size:
        yield Paragraph(f"The columns are {key}.", "note")
    for block in work.gauss_table(table, letters, detail):
        yield _without_ll(block) if isinstance(block, Table) and not has_ll else block
    closing = [f"[vv] = {number(table.pvv, max(places(table.pvv), 2))}"] if has_ll else []
    if size:
        closing.append(
            f"{letters[-1]} = {digits_of(table.x[-1], 3, True)}, weight {digits_of(table.stages[-2][0, 0], 4)}"
        )
    yield Paragraph("; ".join(closing) + ".")


def _without_ll(table: Table) -> Table:
    """Without the rows of l, and what is subtracted from them."""
    labels = table.columns[0].values
    of_l = [(label or labels[row - 1]).startswith("[l") for row, label in enumerate(labels)]
    kept = [row for row, dropped in enumerate(of_l) if not dropped]
    columns = [column._replace(values=[column.values[row] for row in kept]) for column in table.columns]
    return table._replace(columns=columns, breaks=[int(np.searchsorted(kept, row)) for row in table.breaks])


def _correlates(part: ByCorrelates, problem: Problem, detail: Detail, units: list[Paragraph]) -> Iterator[Block]:
    size = len(part.w)
    rows = problem.observations
    yield Heading("Condition equations")
    if (size > work.USUAL_UNKNOWNS or len(part.v) > work.USUAL_EQUATIONS) and not detail.steps:
        yield Paragraph("--steps prints the conditions' coefficients and the table of the correlates.", "note")
        return
    letters = work.letters(size)
    for letter, index, factor in zip(letters, part.conditions, part.factors):
        yield Paragraph(
            f"{letter}: {problem.conditions[index].formula.text}" + (f", times {factor:g}" if factor != 1 else "")
        )
    yield Paragraph("[av] + w = 0, and so on. With the correlates k, each v = (a ka + b kb + ...) / p.", "note")
    yield from units
    decimals = max(decimals_for(float(np.abs(part.v).max()), 3), 3)
    columns = [texts("observation", [*map(rows.label, range(len(part.v))), "w", "k"])]
    columns.append(numbers("1/p", "", np.append(part.reciprocal_weights, [np.nan] * 2), _fine(part.reciprocal_weights)))
    for letter, row, w, k in zip(letters, part.coefficients, part.w, part.table.x):
        values = np.append(np.where(row == 0, np.nan, row), [w, k])
        columns.append(numbers(letter, "", values, max(_fine(np.abs(row)), 3), sign=True))
    columns.append(numbers("v", "", np.append(part.v, [np.nan] * 2), decimals, sign=True))
    yield Table(columns, breaks=[len(part.v)])
    yield Heading("Gauss's elimination of the correlates")
    yield from work.gauss_table(part.table, letters, detail, "w")
    sums = (-part.table.pvv, float(-part.w @ part.table.x), part.pvv)
    figures = (number(value, max(places(part.pvv), 2)) for value in sums)
    yield Paragraph("[pvv] = {} from the table, {} as -[wk], and {} from the corrections themselves.".format(*figures))


def _fine(sizes: Floats) -> int:
    return decimals_for(float(sizes.max()), 3)


FORM: Form[ProblemWork] = Form(lead=None, blocks=blocks, keys=None)
