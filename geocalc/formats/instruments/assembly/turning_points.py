"""Tells a level's turning points from its bench marks, and puts its runs into a survey.

Levels number their turning points afresh in each line, so equal numbers in two lines are not one point.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection

from geocalc.formats.instruments.assembly.levels import Run, Visit
from geocalc.formats.instruments.job import Job, Origin, Stated
from geocalc.formats.instruments.naming import Names, local
from geocalc.model.builder import SurveyBuilder
from geocalc.model.kinds import Kind
from geocalc.model.survey import Reading, StaffReading
from geocalc.model.words import listed

_COUNTED = re.compile(r"(?:(?:TP|CP|WP|W)[-_ ]?)?[0-9]+|", re.IGNORECASE)
SAME_HEIGHT = 0.05  # metres
SAME_PIN = 0.005  # metres between two levellings of an intermediate point, which must differ from its neighbours


class _Heights:
    """Runs that are joined, each with the height of its start above that of its group's first."""

    def __init__(self, count: int) -> None:
        self.group = list(range(count))
        self.above = [0.0] * count
        self.members = [[run] for run in range(count)]

    def gap(self, first: tuple[int, Visit], second: tuple[int, Visit]) -> float:
        return self.above[first[0]] + first[1].height - self.above[second[0]] - second[1].height

    def contradicts(self, first: tuple[int, Visit], second: tuple[int, Visit]) -> bool:
        return self.group[first[0]] == self.group[second[0]] and abs(self.gap(first, second)) > SAME_HEIGHT

    def join(self, first: tuple[int, Visit], second: tuple[int, Visit]) -> None:
        if len(self.members[self.group[first[0]]]) < len(self.members[self.group[second[0]]]):
            first, second = second, first
        kept = self.group[first[0]]
        gone = self.group[second[0]]
        gap = self.gap(first, second)
        for run in self.members[gone] if kept != gone else ():
            self.group[run] = kept
            self.above[run] += gap
            self.members[kept].append(run)


def name_points(job: Job, runs: list[Run], names: Names, taken: Collection[str]) -> list[Stated]:
    """Gives each visit its final name; `taken` are those that other files have observed.

    Returns one keyed starting height for each group of runs that hang together.
    """
    wanted = {*names.changes, *names.changes.values()}
    marks: dict[str, tuple[int, Visit]] = {}
    numbers: defaultdict[str, list[tuple[int, Visit]]] = defaultdict(list)
    heights = _Heights(len(runs))
    for number, run in enumerate(runs):
        ends = run.ends
        for visit in run.visits:
            given = names(local(visit.name, visit.line)) if local(visit.name, visit.line) in wanted else visit.name
            if given in wanted or (given and visit in ends) or not _COUNTED.fullmatch(given):
                visit.name = names(given) if given == visit.name else given
                heights.join(marks.setdefault(visit.name, (number, visit)), (number, visit))
            else:
                numbers[given].append((number, visit))
    apart = [
        name
        for name in numbers
        if _part(job, name, visits=numbers[name], mark=marks.get(name), heights=heights, taken=name in taken)
    ]
    if apart := [name for name in apart if name]:
        job.warn(
            f"the numbers that recur ({listed(apart, 4)}) are taken as turning points of their own lines, named like "
            f"{apart[0]}@LINE. If a number means one point throughout, say so with `names: {{{apart[0]}: {apart[0]}}}`."
        )
    _warn_of_case(job, marks)
    starts: dict[int, Stated] = {}
    for number, run in enumerate(runs):
        start = run.start_height
        group = heights.group[number]
        if group not in starts or (start and start.value and not starts[group].place[2]):
            place = (math.nan, math.nan, start.value if start else 0.0)
            starts[group] = Stated(run.visits[0].name, (start or run.visits[0]).line, place, Origin.KEYED)
    return list(starts.values())


def _part(
    job: Job, name: str, visits: list[tuple[int, Visit]], mark: tuple[int, Visit] | None, heights: _Heights, taken: bool
) -> bool:
    """Names the visits that bear one number, and tells whether they are more than one point.

    They are one within a run, and one with the end of a run, unless the levelled heights say otherwise.
    """
    points: list[list[tuple[int, Visit]]] = []
    for visit in visits:
        # A number with which a later run begins was typed, and did not come from the counter.
        typed = mark and len(visits) == 1 and mark[1].ahead is None and mark[0] > visit[0]
        if mark and not heights.contradicts(mark, visit) and (typed or _tied(heights, mark, visit)):
            if not _tied(heights, mark, visit):
                text = f"{name} is taken to be the point on which a later line begins; nothing checks that."
                job.warn(text, visit[1].line)
            heights.join(mark, visit)
        elif name and points and points[-1][0][0] == visit[0] and not heights.contradicts(points[-1][0], visit):
            points[-1].append(visit)
        elif name and (pin := next((point for point in points if _is_pin(heights, point[0], visit)), None)):
            pin.append(visit)
        else:
            points.append([visit])
    several = len(points) + bool(mark) + taken > 1 and bool(points)
    for point in points if several or not name else ():
        for _, member in point:
            member.name = local(name, point[0][1].line)
    return several


def _is_pin(heights: _Heights, first: tuple[int, Visit], second: tuple[int, Visit]) -> bool:
    """An intermediate sight goes to no turning point. If its number comes again at its height, it is that point."""
    intermediate = first[1].intermediate or second[1].intermediate
    return intermediate and _tied(heights, first, second) and abs(heights.gap(first, second)) <= SAME_PIN


def _tied(heights: _Heights, first: tuple[int, Visit], second: tuple[int, Visit]) -> bool:
    return heights.group[first[0]] == heights.group[second[0]]


def _warn_of_case(job: Job, marks: Collection[str]) -> None:
    spellings = defaultdict(list)
    for name in marks:
        spellings[name.casefold()].append(name)
    for alike in spellings.values():
        if len(alike) > 1:
            job.warn(f"{listed(alike)} are taken as different points. If they are one, say so with `names`.")


def add_runs(job: Job, runs: list[Run], builder: SurveyBuilder) -> None:
    """Each run is a staff book, whose set-ups share its length equally."""
    metres = builder.head.units.metres
    for run in runs:
        known = [length for length in run.lengths if length]
        km = sum(known) / len(known) / 1000 if known else math.nan
        book: list[StaffReading] = []
        standing = (-1, 0.0)
        for visit in run.visits:
            point = builder.point(visit.name, visit.line)
            row = -1
            if visit.code:
                builder.codes.setdefault(point, visit.code)
            back, ahead = (None if value is None else value / metres for value in (visit.back, visit.ahead))
            if ahead is not None and point == standing[0]:
                if not visit.intermediate:
                    mend = "Give the point its own name, as `names: {" + f"{local(visit.name, visit.line)}: ...}}`."
                    raise job.source.error("this foresight goes to the backsight's own point", visit.line, mend)
                job.lose("sights to the backsight's own point", visit.line)
                continue
            if ahead is not None:
                row = builder.rows.add(Kind.LEVELLING, standing[0], point, standing[1] - ahead, visit.line, km=km)
                builder.readings += [Reading(row, rise / metres, False, line) for rise, line in visit.rises]
            beside, fore = (ahead, None) if visit.intermediate else (None, ahead)
            book.append(StaffReading(point=point, back=back, intermediate=beside, fore=fore, line=visit.line, row=row))
            standing = standing if back is None else (point, back)
        if len(book) > 1:
            builder.staff_books.append(book)
