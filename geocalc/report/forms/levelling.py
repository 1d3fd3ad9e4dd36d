"""The staff book with its checks, and the mean error of 1 km from double runs (Jordan 1904, § 11)."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.model.survey import HEIGHT, Survey
from geocalc.model.units import SMALL_PER_LENGTH
from geocalc.model.words import counted
from geocalc.report import document as doc
from geocalc.report.decimals import extra_for, extra_for_unit
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table, fixed
from geocalc.report.form import Form
from geocalc.results import CommandResult
from geocalc.results.levelling import Levelling, StaffBook


def lead(part: Levelling, result: CommandResult) -> Iterator[Paragraph]:
    units = result.survey.units

    def length(small: float) -> str:
        size = small / SMALL_PER_LENGTH
        decimals = max(2, 1 + extra_for(np.array([size]), units))
        return f"{small:.{decimals}f} mm" if units.length == "m" else f"{size:.2g} {units.length}"

    if part.m_km is not None:
        yield Paragraph(f"From the adjustment, the mean error of 1 km levelled once is {length(part.m_km)}.")
    if runs := part.double_runs:
        stretch = "a section" if np.isnan(runs.km).all() else "1 km"
        yield Paragraph(
            f"From {counted(len(runs.rows), 'double run')}, the mean error of {stretch} is {length(runs.m_single)} "
            f"levelled once and {length(runs.m_single / math.sqrt(2))} levelled twice."
        )


def blocks(part: Levelling, result: CommandResult, detail: Detail) -> Iterator[Block]:
    if detail.brief or not part.staff_books:
        return
    if detail.too_long(count := sum(len(book.points) for book in part.staff_books)):
        yield Heading("Staff books")
        yield Paragraph(f"For these {count:,} lines, use --full or -o FILE.", "note")
        return
    for book in part.staff_books:
        yield from _staff_book(book, result.survey)


def _staff_book(book: StaffBook, survey: Survey) -> Iterator[Block]:
    names = [*survey.points.names, "sum"]
    units = survey.units
    most = 5 + extra_for_unit(units)
    exact = (k for k in range(3, most) if np.allclose(np.round(book.readings, k), book.readings, 0, 1e-9, True))
    decimals = next(exact, most)
    back, intermediate, fore = book.readings.T
    rise = np.where(book.rise >= 0, book.rise, np.nan)
    fall = np.where(book.rise < 0, -book.rise, np.nan)
    columns = [doc.names("point", names, np.append(book.points, len(names) - 1))]
    for heading, values in {"back": back, "inter": intermediate, "fore": fore, "rise": rise, "fall": fall}.items():
        total = np.nan if heading == "inter" else np.nansum(values)
        columns.append(doc.lengths(heading, np.append(values, total), units, decimals=decimals))
    columns.append(doc.lengths("level", np.append(book.level, np.nan), units, decimals=decimals))
    where = survey.cite(book.file, book.line)
    yield Heading(f"Staff book, {names[book.points[0]]} to {names[book.points[-1]]} ({where})")
    if not survey.points.fixed[book.points[0], HEIGHT]:
        yield Paragraph(f"The levels are carried from the adjusted height of {names[book.points[0]]}.", "note")
    yield Table(columns, breaks=[len(book.points)])
    figures = (np.nansum(back) - np.nansum(fore), np.nansum(book.rise), book.level[-1] - book.level[0])
    staffs, rises, levels = (fixed(figure, decimals, sign=True) for figure in figures)
    yield Paragraph(f"Check: back - fore = {staffs}; rise - fall = {rises}; last level - first = {levels}.")


def keys(part: Levelling, result: CommandResult) -> dict[str, Any]:
    runs = part.double_runs
    single, double = (runs.m_single, runs.m_single / math.sqrt(2)) if runs else (None, None)
    return {"double_runs": {"count": len(runs.rows) if runs else 0, "m_km_single": single, "m_km_double": double}}


FORM: Form[Levelling] = Form(lead=lead, blocks=blocks, keys=keys)
