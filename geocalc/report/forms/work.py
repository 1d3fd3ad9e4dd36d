"""The error equations and Gauss's table (Jordan 1904, §§ 18, 19, 25, 32)."""

from collections.abc import Iterator, Sequence

import numpy as np

from geocalc.arrays import Floats
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table, decimals_for, fixed, numbers, texts
from geocalc.report.form import Form
from geocalc.results import CommandResult
from geocalc.results.work import GaussTable, Work

ALPHABET = "abcdefghijklmnopqrstuvwxyz"
USUAL_UNKNOWNS = 12  # up to here the work is shown unasked
USUAL_EQUATIONS = 60
IN_FULL = 8  # up to here every subtraction is shown unasked
_LETTERS = [letter for letter in ALPHABET if letter not in "lopsvw"]


def letters(count: int) -> list[str]:
    """a, b, c, ... without the letters that mean something else; then a2, b2, ..."""
    return [
        _LETTERS[k % len(_LETTERS)] + (str(k // len(_LETTERS) + 1) if k >= len(_LETTERS) else "") for k in range(count)
    ]


def blocks(part: Work, result: CommandResult, detail: Detail, level: int = 2) -> Iterator[Block]:
    size = len(part.unknowns)
    if detail.brief or not len(part.p):  # where every observation is held, there is no error equation
        return
    if size > USUAL_UNKNOWNS and not detail.steps:
        yield Heading("Elimination", level)
        yield Paragraph(f"--steps prints the error equations and Gauss's table for these {size} unknowns.", "note")
        return
    if size:
        yield Heading("Unknowns", level)
        yield Table(_key(part))
        yield from (Paragraph(remark, "note") for remark in part.remarks)
    yield Heading("Error equations", level)
    if len(part.p) <= USUAL_EQUATIONS or detail.steps:
        yield from _equations(part)
    else:
        yield Paragraph(f"--steps prints these {len(part.p):,} equations.", "note")
    yield Heading("Gauss's elimination", level)
    yield from gauss_table(part.table, letters(size), detail)
    decimals = _decimals(part.table)
    closing = f"[pvv] = {fixed(part.table.pvv, decimals)} as [ll.{size}] of the table"
    yield Paragraph(f"{closing}, and {fixed(part.pvv, decimals)} from the corrections themselves.")
    if size:
        yield Table(_solution(part), keys=2)


def _key(part: Work) -> list[Column]:
    names, units, starts, _ = zip(*part.unknowns)
    return [
        texts("", letters(len(names))),
        texts("the correction to", names),
        Column("start", "", starts, numeric=True),
        texts("unit", units),
    ]


def _solution(part: Work) -> list[Column]:
    names, units, _, corrections = zip(*part.unknowns)
    weights = 1 / part.table.cofactors.diagonal()
    return [
        texts("", letters(len(names))),
        texts("unknown", names),
        numbers("correction", "", corrections, decimals_for(np.abs(corrections).max(), 4, 3, 8), sign=True),
        texts("unit", units),
        numbers("weight", "", weights, decimals_for(weights.min(), 4)),
    ]


def _equations(part: Work) -> Iterator[Block]:
    size = len(part.unknowns)
    keys = len(part.label_headings)
    labels = [texts(heading, column) for heading, column in zip(part.label_headings, zip(*part.labels))]
    weights = [] if (part.p == 1).all() else [numbers("p", "", part.p, decimals_for(part.p.min(initial=1.0), 3))]
    formula = "v = the sum of each coefficient times its unknown, + l, where l = computed - observed"
    if part.orientations:
        yield Paragraph(f"{formula}; a direction also has the orientation of its set.", "note")
        yield Table([*labels, *_coefficients(part.equations, [*letters(size), "l"]), *weights], keys)
        yield Paragraph("Reduced: each set less its mean, which takes the orientations out (Jordan, § 92).", "note")
    else:
        yield Paragraph(f"{formula}.", "note")
    yield Table([*labels, *_coefficients(part.reduced, [*letters(size), "l", "s"]), *weights], keys)
    if part.correlated:
        yield Paragraph("Some observations are correlated: the normal equations take their full weight matrix.", "note")


def _coefficients(matrix: Floats, headings: Sequence[str]) -> list[Column]:
    """An unknown that an equation does not hold is left blank."""
    columns = []
    for heading, column in zip(headings, matrix.T):
        largest = np.abs(column).max(initial=0.0)
        constant = heading in ("l", "s")
        values = column if constant else np.where(np.abs(column) <= 1e-12 * largest, np.nan, column)
        columns.append(numbers(heading, "", values, decimals_for(largest, 2, most=3 if constant else 12), sign=True))
    return columns


def _decimals(table: GaussTable) -> int:
    """Enough for three digits of the smallest pivot."""
    return decimals_for(min((abs(stage[0, 0]) for stage in table.stages[:-1]), default=1.0), 3)


def gauss_table(table: GaussTable, names: Sequence[str], detail: Detail, constant: str = "l") -> Iterator[Block]:
    """In full, with what is subtracted under each row; or compact, as the normal and the end equations."""
    size = len(names)
    names = [*names, constant]
    in_full = size <= (USUAL_UNKNOWNS if detail.steps else IN_FULL)
    labels = list[str]()
    rows = list[Floats]()
    breaks = list[int]()

    def add(label: str, first: int, values: Floats, check: float = np.nan) -> None:
        labels.append(label)
        rows.append(np.concatenate([np.full(first, np.nan), values, [check]]))

    for k, (stage, checks) in enumerate(zip(table.stages, table.checks)):
        if k and (in_full or k == 1):
            breaks.append(len(rows))
        for i in range(len(stage) if in_full or not k else 1):
            add(f"[{names[k + i]}.{k}]" if k else f"[{names[i]}]", k + i, stage[i, i:], checks[i])
            if in_full and i:
                add("", k + i, table.subtracted[k][i - 1, i - 1 :])
    how = "Under each row stands what is subtracted" if in_full else "The normal equations, then the end equations"
    yield Paragraph(f"{how}. s is carried along; the check is the sum of the full row with s.", "note")
    decimals = _decimals(table)
    columns = [
        numbers(name, "", column, decimals, True) for name, column in zip([*names, "s", "check"], np.array(rows).T)
    ]
    if len(columns) <= 8 or not in_full:
        yield Table([texts("", labels), *columns], breaks=breaks)
        return
    # A wide table goes stage by stage, so that each loses the columns that are done with and folds less.
    for k, (start, stop) in enumerate(zip([0, *breaks], [*breaks, len(rows)])):
        last = len(columns) - k <= 8
        rest = slice(start, None if last else stop)
        stage_columns = [column._replace(values=column.values[rest]) for column in columns[k:]]
        yield Table([texts("", labels[rest]), *stage_columns], breaks=[row - start for row in breaks])
        if last:
            return


FORM: Form[Work] = Form(lead=None, blocks=blocks, keys=None)
