"""Misclosures against their tolerances."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Ints
from geocalc.model.survey import Survey
from geocalc.model.words import counted
from geocalc.report import document as doc
from geocalc.report.decimals import extra_for
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.report.records import Records
from geocalc.results import CommandResult
from geocalc.results.closures import Checks, Closures

MOST_NAMES = 5


def _routes(routes: list[list[int]], survey: Survey) -> list[str]:
    """A long one by its ends, and by the point at which most observations meet in each half of it."""
    names = survey.points.names
    rows = survey.observations
    meeting = np.bincount(np.append(rows.start, rows.end), minlength=len(names))

    def route(points: list[int]) -> str:
        if len(points) <= MOST_NAMES:
            return " - ".join(names[point] for point in points)
        middle = len(points) // 2
        between = [_busiest(half, meeting) for half in (points[1:middle], points[middle:-1])]
        return " .. ".join(names[point] for point in (points[0], *between, points[-1]))

    return list(map(route, routes))


def _busiest(points: list[int], meeting: Ints) -> int:
    """Of several, the middle one."""
    best = np.flatnonzero(meeting[points] == meeting[points].max())
    return points[int(best[len(best) // 2])]


def lead(part: Checks, result: CommandResult) -> Iterator[Paragraph]:
    total = sum(len(group.w) for group in part.groups)
    judged = sum(int(np.isfinite(group.tolerance).sum()) for group in part.groups)
    rest = f" {total - judged:,} more have no tolerance." if total > judged else ""
    if part.failed:
        worst = max(part.groups, key=lambda group: np.nan_to_num(np.abs(group.w) / group.tolerance).max())
        row = int(np.nan_to_num(np.abs(worst.w) / worst.tolerance).argmax())
        beyond = sum(int(group.exceeded.sum()) for group in part.groups)
        table = result.survey.observations
        first = worst.rows[row]
        line = result.survey.cite(table.file[first], table.line[first])
        where = f"{_routes([worst.points[row]], result.survey)[0]} ({worst.title.lower()}, {line})"
        text = f"Beyond tolerance: {beyond:,} of {counted(judged, 'check')}. The worst is {where}.{rest}"
        yield Paragraph(text + (_advice(part, worst) if result.command == "check" else ""), "bad")
    elif judged:
        checks = f"all {judged:,} checks" if judged > 1 else counted(judged, "check")
        yield Paragraph(f"Within tolerance: {checks}.{rest}", "good")
    elif total:
        yield Paragraph(f"The book states no sigmas to judge its {counted(total, 'check')} by.")


def _advice(part: Checks, worst: Closures) -> str:
    if not part.traceable:
        return " Measure there again."
    if worst.averaged:
        return " Measure there again. In the figures that fail, `geocalc net` can look for the mistake."
    return " Measure there again, or let `geocalc net` look for the mistake."


def blocks(part: Checks, result: CommandResult, detail: Detail) -> Iterator[Block]:
    for group in part.groups:
        rows = np.flatnonzero(group.exceeded) if detail.brief else np.arange(len(group.w))
        if len(rows):
            badness = np.abs(group.w) / np.nan_to_num(group.tolerance, nan=np.inf if group.exceeded.any() else 1.0)
            shown, note = detail.rows(badness[rows], "worst")
            yield Heading(group.title)
            yield Paragraph(f"{group.meaning}. {group.basis}", "note")
            yield from note
            yield _table(group, rows[shown].tolist(), result.survey)


def _table(group: Closures, rows: list[int], survey: Survey) -> Table:
    small = doc.seconds if group.angular else doc.millimetres
    decimals = 2 if group.angular else 1 + extra_for(group.tolerance / 3, survey.units)  # of about their mean errors
    columns = [doc.texts("points", _routes([group.points[row] for row in rows], survey))]
    files = survey.observations.file[group.rows]
    lines = survey.observations.line[group.rows]
    if files.any():
        columns.append(doc.texts("file", [survey.sources[file].name for file in files[rows]]))
    columns.append(doc.numbers("line", "", lines[rows], 0))
    if group.length is not None and not np.isnan(group.length).all():
        columns.append(doc.numbers("length", "km", group.length[rows], 2))
    columns.append(small("w", group.w[rows], survey.units, sign=True, decimals=decimals))
    if np.isfinite(group.tolerance).any():
        columns.append(small("tolerance", group.tolerance[rows], survey.units, decimals=decimals))
    columns.append(Column("", "", group.exceeded[rows].tolist(), ("", "too large").__getitem__))
    return Table(columns)


def keys(part: Checks, result: CommandResult) -> dict[str, Any]:
    names = result.survey.points.names
    groups = part.groups
    if not groups:
        return {"checks": []}
    units = np.concatenate([np.full(len(one.w), result.survey.units.rho if one.angular else 1.0) for one in groups])
    table = result.survey.observations
    firsts = np.concatenate([group.rows for group in groups])
    files = table.file[firsts]
    columns = {
        "kind": [group.kind for group in groups for _ in group.points],
        "points": [[names[point] for point in points] for group in groups for points in group.points],
        "source": np.array([source.name for source in result.survey.sources], object)[files],
        "line": table.line[firsts],
        "w": np.concatenate([group.w for group in groups]) * units,
        "tolerance": np.concatenate([group.tolerance for group in groups]) * units,
        "exceeded": np.concatenate([group.exceeded for group in groups]),
    }
    return {"checks": Records(columns, only={"source": files > 0})}


FORM: Form[Checks] = Form(lead=lead, blocks=blocks, keys=keys)
