"""The usual causes of a mistake. Each is claimed only if undoing it gives the value that the net asks for."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.engines.fitting import Fit
from geocalc.geometry.equations import Evaluator
from geocalc.model.angles import format_angle, positive, signed
from geocalc.model.observations import COORDINATES, GEOCENTRIC, HORIZONTAL_ANGLES, VECTORS, Kind
from geocalc.model.survey import Survey
from geocalc.model.words import listed
from geocalc.results.suspects import Suspect

FITS = 3.5  # mean errors of the estimate
CLEAR = 20  # a fit counts only if chance would give it about once in so many times, or less
NEAREST = 50  # points that a single sight may have been meant for
HEIGHTS = (0.02, 3.0)  # metres by which a pole or a tripod can be wrong
# The higher, the less likely by chance: it decides among mistakes that the net cannot tell apart.
_TELLING = {"swapped-targets": 3, "reversed-sign": 3, "wrong-face": 3, "wrong-name": 2, "transposed-digits": 2}
_TELLING |= {"whole-degree": 1, "whole-metre": 1}

Cause = tuple[str, str] | None  # its key, and a sentence
MOVED = "moved-point", "The mark may have moved, or its coordinates be miscopied."


class _Case(NamedTuple):
    survey: Survey
    suspect: Suspect
    others: dict[int, Suspect]  # by row: the suspects that lead, itself in place of the one that it rivals
    rest: Fit | None

    @property
    def kind(self) -> Kind:
        return Kind(self.survey.observations.kind[self.suspect.row])

    @property
    def value(self) -> float:
        return float(self.survey.observations.value[self.suspect.row])

    @property
    def tolerance(self) -> float:
        return FITS * self.suspect.m

    @property
    def is_clear(self) -> bool:
        """A mistake that is hardly larger than its tolerance would fit many a cause."""
        return abs(self.suspect.estimate) > CLEAR / 4 * self.tolerance

    def gap(self, difference: Floats) -> Floats:
        return np.abs(signed(difference) if self.kind <= Kind.ZENITH else difference)

    def fits(self, value: float) -> bool:
        return bool(self.gap(np.array(value - self.value + self.suspect.estimate)) <= self.tolerance)

    def name(self, point: int) -> str:
        return self.survey.points.names[point]


def with_causes(survey: Survey, found: list[Suspect], rest: Fit | None = None) -> list[Suspect]:
    """`rest` is the net adjusted without them; without it, the causes that need coordinates are not tried."""
    leading = {one.row: one for one in found if one.row >= 0 and not one.whole_vector}

    # The other reading of a swap need not lead: in a small set, any reading can be the one that the rest hang on.
    swaps = {}
    for row, one in leading.items():
        case = _Case(survey, one, leading, rest)
        if case.is_clear and (other := _swapped_with(case)) is not None:
            names = " and ".join(case.name(survey.observations.end[each]) for each in sorted((row, other)))
            swaps[row] = swaps[other] = "swapped-targets", f"The readings to {names} fit if they are exchanged."

    def explained(suspect: Suspect, leader: Suspect) -> Suspect:
        others = {row: one for row, one in leading.items() if row != leader.row} | {suspect.row: suspect}
        cause, remark = swaps.get(suspect.row) or _cause(_Case(survey, suspect, others, rest)) or (None, "")
        return suspect._replace(cause=cause, remark=remark)

    return [
        explained(one, one)._replace(inseparable=tuple(explained(rival, one) for rival in one.inseparable))
        for one in found
    ]


def telling(suspect: Suspect) -> int:
    return _TELLING.get(suspect.cause or "", 0)


def _cause(case: _Case) -> Cause:
    if case.suspect.row < 0:
        return _misplaced(case)
    if case.suspect.whole_vector:
        return _wrong_antenna(case)
    if case.is_clear:
        for test in (_wrong_face, _reversed, _wrong_name, _transposed, _whole_units):
            if cause := test(case):
                return cause
    return MOVED if case.kind in COORDINATES else _wrong_height(case) or _wrong_antenna(case)


def _misplaced(case: _Case) -> Cause:
    """A fixed point that is found at its own coordinates exchanged, or at those of another."""
    points, suspect = case.survey.points, case.suspect
    given = points.given[suspect.point, :2]
    found, tolerance = given + (suspect.shift or (0, 0))[:2], FITS * suspect.estimate / suspect.test
    if suspect.test > CLEAR * FITS and not suspect.at_least:
        if np.hypot(*(found - given[::-1])) < 3 * tolerance:
            return "moved-point", "It fits with its two coordinates exchanged."
        for other in np.flatnonzero(np.hypot(*(points.given[:, :2] - found).T) < 3 * tolerance)[:1].tolist():
            return "wrong-name", f"What was observed as {case.name(suspect.point)} lies at {case.name(other)}."
    return MOVED


def _wrong_face(case: _Case) -> Cause:
    other = math.tau - case.value if case.kind == Kind.ZENITH else case.value + math.pi
    if case.kind <= Kind.ZENITH and case.fits(other):
        return "wrong-face", "It fits as a reading in the other face."
    return None


def _swapped_with(case: _Case) -> int | None:
    """The row whose value it may have been exchanged with."""
    table, row = case.survey.observations, case.suspect.row
    alike = (table.start == table.start[row]) & (table.kind == case.kind) & (table.set == table.set[row]) & table.used
    rows = np.flatnonzero(alike).tolist()
    values = table.value[rows]
    true = values - [case.others[one].estimate if one in case.others else 0.0 for one in rows]
    tolerance = 2 * FITS * max(case.others[one].m for one in rows if one in case.others)
    turning = case.kind == Kind.DIRECTION and not case.survey.sets.oriented[table.set[row]]
    here = rows.index(row)
    for there, other in enumerate(rows):
        misfit = true - values
        misfit[[here, there]] = true[[here, there]] - values[[there, here]]
        judged = [k for k, one in enumerate(rows) if one not in case.others or one in (row, other)]
        if other != row and (case.gap(misfit - misfit[here] * turning)[judged] <= tolerance).all():
            return other
    return None


def _reversed(case: _Case) -> Cause:
    if case.kind == Kind.ANGLE and case.fits(-case.value):
        return "swapped-targets", "It fits with `from` and `to` exchanged."
    if case.kind in (Kind.LEVELLING, *VECTORS, *GEOCENTRIC) and case.fits(-case.value):
        return "reversed-sign", "It fits with the opposite sign, as if `from` and `to` were exchanged."
    if case.kind in (*HORIZONTAL_ANGLES, *COORDINATES) and case.fits(-case.value):
        return "reversed-sign", "It fits with the opposite sign."
    if case.kind == Kind.ZENITH and case.fits(math.pi - case.value):
        return "reversed-sign", "It fits with rise and fall exchanged."
    return None


def _wrong_name(case: _Case) -> Cause:
    """Another point in the place of the target, or of the station, fits all the suspects that share it."""
    if case.rest is None or case.kind in COORDINATES:
        return None
    table, row, places = case.survey.observations, case.suspect.row, case.rest.state.places
    suspects = np.array([one for one in case.others if table.start[one] == table.start[row]])
    for column in ("end", "back", "start"):
        named = getattr(table, column)
        rows = suspects[(named[suspects] == named[row]) & (table.setup[suspects] == table.setup[row])]
        if named[row] < 0 or (column == "start" and table.set[row] >= 0 and (table.set[rows] >= 0).sum() < 2):
            continue
        points = np.flatnonzero(case.rest.network.known[:, 0 if table.take(rows).in_plan.any() else 2])
        if len(rows) == 1 and not np.isnan(apart := np.hypot(*(places[points] - places[table.start[row]]).T[:2])).any():
            points = points[np.argsort(apart)[:NEAREST]]
        misses = _misses(case, case.rest, rows, column, points)
        # The next few candidates show how thickly they lie, and so how easily one would fit by chance.
        runners_up = np.sort(misses)[1:5]
        if (misses <= 1).any() and (runners_up > CLEAR / 2 * np.arange(1, len(runners_up) + 1)).any():
            meant = listed([case.name(point) for point in points[misses <= 1]], 4, "or")
            return "wrong-name", f"It fits if {case.name(named[row])} is a slip for {meant}."
    return None


def _misses(case: _Case, rest: Fit, rows: Ints, column: str, points: Ints) -> Floats:
    """For each point in that column, the worst misfit of these rows, in tolerances."""
    table = case.survey.observations
    trial = table.take(np.repeat(rows, len(points)))
    getattr(trial, column)[:] = np.tile(points, len(rows))
    as_named = Evaluator(table.take(rows))(rest.state).value + [case.others[row].estimate for row in rows.tolist()]
    misfit = Evaluator(trial)(rest.state).value.reshape(len(rows), -1) - as_named[:, None]
    if column == "start":  # at another station the sets have another orientation
        for number in set(table.set[rows].tolist()) - {-1}:
            members = np.flatnonzero(table.set[rows] == number)
            misfit[members] -= misfit[members[0]]
    misfit = np.nan_to_num(misfit, nan=np.pi)
    misfit = np.where(table.angular[rows, None], signed(misfit), misfit)
    misfit[(trial.start == trial.end).reshape(misfit.shape)] = np.inf
    tolerances = np.array([FITS * case.others[row].m for row in rows.tolist()]) * min(len(rows), 2)
    worst: Floats = (np.abs(misfit) / tolerances[:, None]).max(axis=0)
    return worst


def _transposed(case: _Case) -> Cause:
    units, mirrored = case.survey.units, case.kind in HORIZONTAL_ANGLES and not case.survey.head.clockwise
    if case.kind <= Kind.ZENITH:
        text = format_angle(positive(-case.value) if mirrored else case.value, units)
    else:
        text = f"{case.value:.{5 if case.kind == Kind.LEVELLING else 4}f}"
    for other in _transpositions(text):
        parts = [float(part) for part in other.split()]
        value = sum(part / 60**place for place, part in enumerate(parts))
        value /= units.per_radian if case.kind <= Kind.ZENITH else 1.0
        possible = all(part < 60 for part in parts[1:]) and (case.kind > Kind.ZENITH or value < math.tau)
        if possible and case.fits(-value if mirrored else value):
            return "transposed-digits", f"Two digits may be transposed: {other.rstrip('0').rstrip('.')} would fit."
    return None


def _transpositions(text: str) -> Iterator[str]:
    """A zero in front is not written, but may have been the second digit."""
    text = re.sub(r"\d", r"0\g<0>", text, count=1)
    digits = [place for place, letter in enumerate(text) if letter.isdigit()]
    for first, second in pairwise(digits):
        letters = list(text)
        letters[first], letters[second] = text[second], text[first]
        yield re.sub(r"^(-?)0+(?=\d)", r"\1", "".join(letters))


def _wrong_height(case: _Case) -> Cause:
    """A zenith angle that is out by the height of a pole, while the slope distance agrees with that."""
    table, row, units = case.survey.observations, case.suspect.row, case.survey.units
    if case.rest is None or case.kind not in (Kind.ZENITH, Kind.SLOPE) or case.rest.survey.observations.used[row]:
        return None
    zeniths = [one for one in case.others if table.kind[one] == Kind.ZENITH and table.setup[one] == table.setup[row]]
    rises = {one: _rise(case, case.rest, one) for one in zeniths}
    own = next((one for one in zeniths if table.end[one] == table.end[row]), None)
    if own is None or not HEIGHTS[0] <= abs(rise := rises[own][0]) * units.metres <= HEIGHTS[1]:
        return None
    if case.kind == Kind.SLOPE and abs(_rise(case, case.rest, row)[0] - rise) > _rise(case, case.rest, row)[1]:
        return None
    if not _slopes_allow(case, case.rest, own, rise):
        return None
    sighted = table.used & (table.kind == Kind.ZENITH) & (table.setup == table.setup[row])
    agreeing = {
        int(table.end[one]) for one, (other, play) in rises.items() if abs(other - rise) <= play + rises[own][1]
    }
    if len(agreeing) > 1 and 2 * len(agreeing) > len(set(table.end[sighted].tolist())):
        height = table.instrument_height[row] - rise
        return "wrong-instrument-height", f"It fits with an instrument height of {height:.3f} {units.length}."
    if (height := table.target_height[row] + rise) < -rises[own][1]:
        return None
    return "wrong-target-height", f"It fits with a target height of {max(height, 0.0):.3f} {units.length}."


def _rise(case: _Case, rest: Fit, row: int) -> tuple[float, float]:
    """By how much the target must be raised for this row to fit, and the tolerance of that."""
    sight, suspect = case.survey.observations.take(np.array([row, row])), case.others[row]
    rise, slope = 0.0, math.nan
    for _ in range(3):  # Newton's method, since a short sight is not linear in the height
        values = Evaluator(sight._replace(target_height=sight.target_height + rise + np.array([0, 1e-3])))(rest.state)
        slope = float(values.value[1] - values.value[0]) / 1e-3 or math.nan
        rise += float(sight.value[0] - values.value[0]) / slope
    return rise, abs(FITS * suspect.m / slope)


def _slopes_allow(case: _Case, rest: Fit, zenith: int, rise: float) -> bool:
    """On a steep sight another height would spoil a slope distance that fits as it is."""
    table, used = case.survey.observations, rest.survey.observations.used
    along = (table.setup == table.setup[zenith]) & (table.end == table.end[zenith]) & (table.kind == Kind.SLOPE)
    slopes = table.take(along & used)
    misfit = Evaluator(slopes._replace(target_height=slopes.target_height + rise))(rest.state).value - slopes.value
    allowed = 2 * FITS * rest.network.priors.sigma[along & used] / case.survey.small_units(slopes)
    return bool((np.abs(misfit) <= allowed).all())


def _wrong_antenna(case: _Case) -> Cause:
    table, row = case.survey.observations, case.suspect.row
    line = {one for one in case.others if table.line[one] == table.line[row] and table.end[one] == table.end[row]}
    in_height = case.suspect.whole_vector or (case.kind == Kind.DZ and line == {row})
    if not in_height or not HEIGHTS[0] <= abs(case.suspect.estimate) * case.survey.units.metres <= HEIGHTS[1]:
        return None
    ends = f"{case.name(table.start[row])} or {case.name(table.end[row])}"
    return "wrong-target-height", f"The vector is out in height alone: check the antenna height at {ends}."


def _whole_units(case: _Case) -> Cause:
    units, angular = case.survey.units, case.kind <= Kind.ZENITH
    unit = 1 / units.per_radian if angular else 1.0
    count = round(case.suspect.estimate / unit)
    if not count or 2 * case.tolerance * CLEAR / 2 > unit or not case.fits(case.value - count * unit):
        return None
    if angular:
        return "whole-degree", f"The whole {'gon' if units.angle == 'gon' else 'degrees'} may be misread."
    return "whole-metre", f"The whole {'metres' if units.length == 'm' else 'units'} may be misread."
