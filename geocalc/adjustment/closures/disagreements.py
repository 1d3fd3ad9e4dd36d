"""Warns of readings that disagree, and of gross misclosures, and fails the result that rests on them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.closures.readings import reading_closures
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, median
from geocalc.model.sigmas import priors
from geocalc.model.survey import Reading, Survey
from geocalc.model.words import counted, listed, with_unit
from geocalc.results import CommandResult
from geocalc.results.closures import Closures
from geocalc.results.disagreements import Disagreements
from geocalc.results.verdict import Verdict

MOST_TOLD = 5  # of each sort; one more warning counts the rest
MOST_NAMES = 6
LARGE_ANGLE = 0.003  # radians, from which a difference is not given in seconds
LARGE_LENGTH = 0.5  # in the length unit, from which it is not given in thousandths


class _Excess(NamedTuple):
    """One misclosure that is beyond its tolerance."""

    group: Closures
    place: int  # in that group

    @property
    def row(self) -> int:
        return int(self.group.rows[self.place])

    @property
    def w(self) -> float:
        return float(self.group.w[self.place])

    @property
    def ratio(self) -> float:
        return abs(self.w) / float(self.group.tolerance[self.place])


def disagreements_in(survey: Survey, groups: Sequence[Closures]) -> Disagreements:
    """Those of the closures that are averaged readings beyond their tolerance, or gross. The worst are told."""
    apart = _worst_first([(group, group.exceeded) for group in groups if group.averaged])
    gross = _worst_first([(group, group.gross) for group in groups if group.gross is not None])
    stated = priors(survey).stated
    if stated[survey.observations.measured].all():  # then every misclosure has been tested
        gross = []
    warnings = [_of_mean(survey, one, bool(stated[one.row])) for one in apart[:MOST_TOLD]]
    warnings += _of_the_rest(survey, apart[MOST_TOLD:], "mean", " of readings that disagree")
    warnings += [_of_gross(survey, one, bool(stated[one.row])) for one in gross[:MOST_TOLD]]
    warnings += _of_the_rest(survey, gross[MOST_TOLD:], "gross misclosure")
    return Disagreements(readings=len(apart), gross=len(gross), warnings=warnings)


def of_readings(survey: Survey, options: Options) -> Disagreements:
    """Those among the readings alone."""
    return disagreements_in(survey, reading_closures(survey, options))


def of_epochs(epochs: Sequence[Survey], options: Options) -> Disagreements:
    """Those among the readings of several books, each warning with the name of its book."""
    found = [(survey.source.name, of_readings(survey, options)) for survey in epochs]
    warnings = [f"{name}: {warning}" for name, one in found for warning in one.warnings]
    return Disagreements(readings=sum(one.readings for _, one in found), gross=0, warnings=warnings)


def with_disagreements(result: CommandResult, found: Disagreements) -> CommandResult:
    """The result as failed, with their warnings first, and their part before its own verdict."""
    if not found.warnings:
        return result
    place = next((place for place, part in enumerate(result.parts) if isinstance(part, Verdict)), 0)
    parts = [*result.parts[:place], found, *result.parts[place:]]
    return result._replace(parts=parts, warnings=found.warnings + result.warnings, failed=True)


def _worst_first(flagged: list[tuple[Closures, Flags]]) -> list[_Excess]:
    """One for each observation: a wrong reading may show both between its faces and among its repeats."""
    found = [_Excess(group, place) for group, flags in flagged for place in np.flatnonzero(flags).tolist()]
    worst: dict[int, _Excess] = {}
    for one in sorted(found, key=lambda one: -one.ratio):
        worst.setdefault(one.row, one)
    return list(worst.values())


def _of_mean(survey: Survey, one: _Excess, stated: bool) -> str:
    readings = [reading for reading in survey.readings if reading.row == one.row]
    what = survey.describe(one.row)
    if one.group.kind.endswith("faces"):
        fault = f"the two faces of {what} disagree by {_size(survey, one.w, angular=True)}"
    elif one.group.kind == "double-run":
        fault = f"the two runs of {what} disagree by {_size(survey, one.w, angular=False)}"
    else:
        fault = f"the readings of {what} lie {_size(survey, _widest_spread(readings), one.group.angular)} apart"
    mend = "Mend or remove the wrong one" if stated else "Mend the wrong one, or state a `sigma` that allows it"
    return f"{_place(survey, one.row, _suspect_lines(readings))}: {fault}. {mend}."


def _faces_of(readings: list[Reading]) -> list[list[Reading]]:
    faces = [[reading for reading in readings if reading.reverse == reverse] for reverse in (False, True)]
    return [face for face in faces if face]


def _widest_spread(readings: list[Reading]) -> float:
    """The largest difference within one face."""
    return max(float(np.ptp([reading.value for reading in face])) for face in _faces_of(readings))


def _suspect_lines(readings: list[Reading]) -> list[int]:
    """Of readings that have lines of their own: that of the one far from all the others, or else all."""
    values = np.array([reading.value for reading in readings])
    gaps = np.abs(values - median(values))
    far = np.flatnonzero(gaps > gaps.max() / 2)
    suspects = [readings[far[0]]] if len(far) == 1 else readings
    return sorted({reading.line for reading in suspects if reading.line})


def _of_gross(survey: Survey, one: _Excess, stated: bool) -> str:
    group = one.group
    if group.share is None:
        names = [survey.points.names[point] for point in group.points[one.place]]
        if len(names) > MOST_NAMES:
            names = [*names[: MOST_NAMES - 2], "...", names[-1]]
        size = _size(survey, one.w, group.angular)
        fault = f"{' - '.join(names)} ({group.title.lower()}) has a gross misclosure of {size}"
    else:
        size = _size(survey, one.w / group.share[one.place], group.angular)
        fault = f"{survey.describe(one.row)} has a gross misclosure of {size} with the observations that check it"
    mend = "Look for a mistake there" if stated else "Look for a mistake there, or state a `sigma` that allows it"
    return f"{_place(survey, one.row)}: {fault}. {mend}."


def _of_the_rest(survey: Survey, rest: list[_Excess], noun: str, which: str = "") -> list[str]:
    if not rest:
        return []
    table = survey.observations
    lines = dict.fromkeys(survey.cite(table.file[one.row], table.line[one.row]) for one in rest)
    there = f"There {'are' if len(rest) > 1 else 'is'} {counted(len(rest), f'more {noun}')}{which}"
    return [f"{there}, on {listed(list(lines), 3)}. `geocalc check` lists them all."]


def _place(survey: Survey, row: int, lines: Sequence[int] = ()) -> str:
    """'Line 7', or 'Lines 7 and 12 of monday.gsi'. Without `lines` it is the row's own."""
    table = survey.observations
    numbers = [str(line) for line in lines or [table.line[row]]]
    file = f" of {survey.sources[table.file[row]].name}" if table.file[row] else ""
    return f"{'Lines' if len(numbers) > 1 else 'Line'} {listed(numbers, 4)}{file}"


def _size(survey: Survey, w: float, angular: bool) -> str:
    """Of radians or the length unit, without its sign."""
    units = survey.units
    size = abs(w)
    if angular and size < LARGE_ANGLE:
        return with_unit(f"{size * units.rho:.1f}", units.second)
    if angular:
        return f"{size * units.per_radian:.2f} {'gon' if units.angle == 'gon' else 'degrees'}"
    if size < LARGE_LENGTH and units.length == "m":
        return f"{size * 1000:.3g} mm"
    return f"{np.format_float_positional(size, 4, fractional=False, trim='-')} {units.length}"
