"""Tells a detail survey from a net, and gathers its set-ups with their checks."""

import math
from collections import defaultdict
from itertools import product

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.figures.side_shots import POLAR, side_shots
from geocalc.model.kinds import SLOPES, SPATIAL, ZENITHS, Kind, among
from geocalc.model.survey import PLAN, Survey
from geocalc.model.words import counted, listed
from geocalc.results import CommandResult
from geocalc.results.datum import DatumReport
from geocalc.results.error_factors import ErrorFactors
from geocalc.results.geographic import Geographic
from geocalc.results.observations import CHECKED, Corrections
from geocalc.results.points import Coordinates
from geocalc.results.setups import CheckShot, DetailSurvey, SetupReport
from geocalc.results.sights import Abstracts
from geocalc.results.suspects import Suspects
from geocalc.results.verdict import Verdict
from geocalc.results.work import Work

ALLOWED = 0.03  # metres: what a pole and everyday control are good for
ALLOWED_PPM = 100  # of the sight, further
ON_A_MARK = 0.1  # metres in plan: a side shot so near a station or a fixed point was meant to check it
ABOVE_A_MARK = 0.3  # metres, beyond which it is another thing in the same place


def as_detail_survey(result: CommandResult, fit: Fit, options: Options) -> CommandResult:
    """If it is one: with its set-ups and its coordinates first, and without the work, which is mostly side shots'."""
    part = _detail_survey(fit, result.part(Corrections))
    if part is None:
        return result
    points = counted(int(fit.network.involved.any(axis=1).sum()), "point")
    subject = f"A detail survey of {points} from {counted(len(part.setups), 'set-up')}"
    first = [other for other in result.parts if isinstance(other, Verdict | Suspects | Coordinates | Geographic)]
    rest = [other for other in result.parts[1:] if not any(other is one for one in first)]
    if not options.steps:
        rest = [other for other in rest if not isinstance(other, Work | Abstracts | ErrorFactors)]
    warnings = _misses(result, part) + result.warnings
    parts = [result.part(DatumReport), part, *first, *rest]
    return result._replace(subject=subject, parts=parts, warnings=warnings, failed=result.failed or part.failed)


def _misses(result: CommandResult, part: DetailSurvey) -> list[str]:
    """As warnings, since a day's file often goes straight to CAD, and nobody reads its report."""
    if not any(source.account for source in result.survey.sources):
        return []
    warnings = [warning + _spread(result.survey, part) for warning in missed_checks(result.survey, part.checks)]
    suspects = result.part(Suspects)
    if suspects.gross or (suspects.found and not suspects.set_aside):
        warnings.append("Sights that are adjusted contradict one another. See the report's verdict.")
    return warnings


def _spread(survey: Survey, part: DetailSurvey) -> str:
    """A check moves no point, but other readings along its line may, such as the sight back."""

    def ends(check: CheckShot) -> frozenset[int]:
        return frozenset((part.setups[check.setup].station, check.target))

    adjusted = {ends(check) for check in part.checks if check.adjusted}
    both = dict.fromkeys(ends(check) for check in part.checks if check.exceeded and ends(check) in adjusted)
    lines = listed(["between " + survey.listed(sorted(line), 2) for line in both], 3)
    return f" Other readings {lines} are adjusted, and may spread a part of the misfit." if both else ""


def missed_checks(survey: Survey, checks: list[CheckShot]) -> list[str]:
    """A warning that names those which miss by too much, if any do."""
    rows = survey.observations
    names = survey.points.names
    named = []
    for check in sorted((check for check in checks if check.exceeded), key=lambda check: -check.size):
        where = survey.cite(int(rows.file[check.row]), int(rows.line[check.row]))
        sight = f"from {names[rows.start[check.row]]} to {names[check.target]} ({where})"
        named.append(f"{sight} by {check.size:,.3f} {survey.units.length}")
    warning = (
        f"{counted(len(named), 'check misses', 'checks miss')}: {listed(named, 3)}. "
        "See that the station, the backsight and the heights of its set-up are the right ones."
    )
    return [warning] if named else []


def _detail_survey(fit: Fit, corrections: Corrections) -> DetailSurvey | None:
    """None for a net: one in which the side shots are not half of the new points, and no file has check shots."""
    survey = fit.survey
    rows = fit.survey.observations
    shots = side_shots(survey)
    # In a typed book, one polar point is an exercise, and an observation is out of use because it is wrong.
    recorded = np.array([bool(source.account) for source in survey.sources])[rows.file]
    fewest = 1 if recorded.any() else 2
    mostly_shots = shots.sum() >= fewest and 2 * shots.sum() >= fit.network.adjusted[:, 0].sum()
    has_checks = (recorded & ~rows.used & ~rows.are(*ZENITHS) & ~np.isnan(corrections.v)).any()
    if not (mostly_shots or has_checks):
        return None
    net = rows.measured & (corrections.redundancy > CHECKED)
    allowed = ALLOWED / survey.units.metres
    setups = []
    checks = []
    members = _rows_by_setup(survey)
    places = fit.state.places
    known = survey.points.listed.copy()
    for number, own in enumerate(members):
        setups.append(_setup(survey, own, shots, known, corrections.v))
        known[rows.start[own]] = known[rows.end[own]] = True
        checking = own[~np.isnan(corrections.v[own]) & (net[own] | ~rows.used[own])]
        sights = _rows_by_target(own, rows.end[own])
        for target in dict.fromkeys(rows.end[checking].tolist()):
            sight = np.array(sights[target])
            checks += _check(survey, places, corrections.v, setup=number, sight=sight, net=net, allowed=allowed)
    checks += _renamed_checks(fit, members, shots)
    checks.sort(key=lambda check: (check.setup, rows.line[check.row]))
    failed = any(check.exceeded and recorded[check.row] for check in checks)
    return DetailSurvey(
        side_shots=shots, net=net, setups=setups, checks=checks, allowed=(allowed, ALLOWED_PPM), failed=failed
    )


def _rows_by_setup(survey: Survey) -> list[Ints]:
    """A record without a set of directions goes on with the one before it at its station."""
    rows = survey.observations
    firsts: list[int] = []
    for number, setup in enumerate(survey.setups):
        goes_on = number and setup.first_set < 0 and survey.setups[number - 1].station == setup.station
        firsts.append(firsts[-1] if goes_on else number)
    sights = np.flatnonzero(rows.are(*POLAR) & (rows.setup >= 0))
    setup_of = np.array(firsts, int)[rows.setup[sights]]
    order = np.argsort(setup_of, kind="stable")
    return np.split(sights[order], np.flatnonzero(np.diff(setup_of[order])) + 1) if len(sights) else []


def _rows_by_target(own: Ints, targets: Ints) -> dict[int, list[int]]:
    sights = defaultdict(list)
    for row, target in zip(own.tolist(), targets.tolist()):
        sights[target].append(row)
    return sights


def _setup(survey: Survey, own: Ints, shots: Flags, known: Flags, v: Floats) -> SetupReport:
    """`known` are the points that had a place before it."""
    rows = survey.observations.take(own)
    directions = rows.are(Kind.DIRECTION)
    held = bool(survey.sets.oriented[rows.set[directions]].any())
    if held:  # its backsight is a first target that has no place
        first = np.flatnonzero(directions)[:1]
        backsights = rows.end[first[np.isnan(v[own[first]])]]
    else:
        tied = rows.end[directions & rows.used & ~shots[rows.end]]
        backsights = tied[known[tied]] if known[tied].any() else tied
    heights = rows.instrument_height[rows.are(*SPATIAL)]
    return SetupReport(
        station=int(rows.start[0]),
        file=int(rows.file[0]),
        line=survey.setups[rows.setup[0]].line,
        instrument_height=float(heights[-1]) if len(heights) else math.nan,
        backsights=list(dict.fromkeys(backsights.tolist())),
        held=held,
        side_shots=int(shots[rows.end[directions & rows.used]].sum()),
    )


def _check(
    survey: Survey, places: Floats, v: Floats, setup: int, sight: Ints, net: Flags, allowed: float
) -> list[CheckShot]:
    """One for those of a sight's observations that are adjusted, and one for the others. Of several, the worst."""
    rows = survey.observations
    target = int(rows.end[sight[0]])
    length = math.dist(places[rows.start[sight[0]], :2], places[target, :2])
    found = []
    for adjusted, members in ((True, sight[net[sight]]), (False, sight[~rows.used[sight]])):
        if not len(members):
            continue
        kinds = rows.kind[members]
        lengths = members[kinds == (Kind.DISTANCE if Kind.DISTANCE in kinds else Kind.SLOPE)]
        along = _worst(-v[lengths])
        across = _worst(-v[members[kinds == Kind.DIRECTION]] * length)
        height = _worst(np.array([_too_high(survey, v, row, sight) for row in members[among(kinds, ZENITHS)]]))
        if not np.isnan([along, across, height]).all():
            exceeded = not adjusted and any(
                abs(misfit) > allowed + 1e-6 * ALLOWED_PPM * length for misfit in (along, across, height)
            )
            found.append(
                CheckShot(
                    setup=setup,
                    target=target,
                    row=int(members[0]),
                    along=along,
                    across=across,
                    height=height,
                    adjusted=adjusted,
                    exceeded=exceeded,
                )
            )
    return found


def _worst(misfits: Floats) -> float:
    return max((misfit for misfit in misfits.tolist() if not math.isnan(misfit)), key=abs, default=math.nan)


def _too_high(survey: Survey, v: Floats, zenith: int, sight: Ints) -> float:
    """s cos z as measured, less the same from the coordinates. A zenith angle without a distance checks nothing."""
    rows = survey.observations
    slopes = sight[(among(rows.kind[sight], SLOPES)) & (rows.setup[sight] == rows.setup[zenith])]
    if not len(slopes):
        return math.nan
    s = rows.value[slopes[0]]
    z = rows.value[zenith]
    return float(s * np.cos(z) - (s + v[slopes[0]]) * np.cos(z + v[zenith]))


def _renamed_checks(fit: Fit, members: list[Ints], shots: Flags) -> list[CheckShot]:
    """Many surveyors store a check under a new number. Such a side shot falls on a station or a fixed point."""
    survey = fit.survey
    rows = fit.survey.observations
    places = np.where(fit.network.known, fit.state.places, np.nan)
    near = ON_A_MARK / survey.units.metres
    above = ABOVE_A_MARK / survey.units.metres
    is_mark = survey.points.fixed[:, PLAN].copy()
    is_mark[rows.start] = True
    cells = np.floor(np.nan_to_num(places[:, :2]) / near).astype(int).tolist()
    marks_in: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for mark in np.flatnonzero(is_mark & ~np.isnan(places[:, 0])).tolist():
        for north, east in product((-1, 0, 1), repeat=2):
            marks_in[cells[mark][0] + north, cells[mark][1] + east].append(mark)
    found = []
    for setup, own in enumerate(members):
        for row in own[(rows.kind[own] == Kind.DIRECTION) & rows.used[own] & shots[rows.end[own]]].tolist():
            station = int(rows.start[row])
            shot = int(rows.end[row])
            marks = [mark for mark in marks_in.get((cells[shot][0], cells[shot][1]), ()) if mark != station]
            if not marks:
                continue
            mark = min(marks, key=lambda mark: math.dist(places[mark, :2], places[shot, :2]))
            ray, gap = (complex(*(places[shot, :2] - places[start, :2])) for start in (station, mark))
            too_high = float(places[shot, 2] - places[mark, 2])
            if abs(gap) <= near < abs(ray) and not abs(too_high) > above:
                misfit = gap * abs(ray) / ray  # turned so that the sight runs north
                found.append(
                    CheckShot(
                        setup=setup,
                        target=mark,
                        row=row,
                        along=misfit.real,
                        across=misfit.imag,
                        height=too_high,
                        adjusted=False,
                        exceeded=False,
                        stored_as=shot,
                    )
                )
    return found
