"""What a total station's job rests on: the user's control, or the coordinates and orientations in its own file."""

import cmath
import math
from collections.abc import Mapping
from typing import NamedTuple

from geocalc.formats.instruments.assembly.datum.adrift import tell_of_adrift
from geocalc.formats.instruments.assembly.datum.bundles import UNKNOWN, SetupBundle, bundles_of, figures_of, points_of
from geocalc.formats.instruments.assembly.datum.checks import CheckShots, orient_on_the_first_pointing, rename_late
from geocalc.formats.instruments.assembly.datum.given import (
    APART,
    FileCoordinates,
    is_detail,
    masked,
    sound_points,
    stated_points,
)
from geocalc.formats.instruments.assembly.datum.heights import (
    let_backsights_only_orient,
    recorded_heights,
    starting_heights,
)
from geocalc.formats.instruments.assembly.datum.provisional import ProvisionalPlan
from geocalc.formats.instruments.assembly.names.duplicates import DuplicateNames
from geocalc.formats.instruments.assembly.retakes import marks_of
from geocalc.formats.instruments.job import NOWHERE, Job, Place, Stated, Station
from geocalc.formats.instruments.options import ImportOptions
from geocalc.formats.instruments.shots import OTHER_POINT, in_both_faces
from geocalc.model.head import Head

PLAN = (0, 1)  # the axes of a Place
HEIGHT = (2,)


class ImportContext(NamedTuple):
    """What the book, and the other files that are read with this one, have given."""

    head: Head = Head()
    observed: frozenset[str] = frozenset()  # in those that are read before it
    places: Mapping[str, Place] = {}  # in metres
    controlled: bool = False  # a book or a list has given places, and not only another instrument's file
    awaited: frozenset[str] = frozenset()  # the names in the instruments' files that are read after it
    sketch: Mapping[str, complex] = {}  # north + i east of the points that earlier instruments' files have placed

    @property
    def plan(self) -> dict[str, complex]:
        """North + i east of every point that is given or placed so far."""
        return {**self.sketch, **_plan(self.places)}

    @property
    def has_places(self) -> bool:
        """Whether any point is given in plan."""
        return any(not math.isnan(place[0]) for place in self.places.values())

    @property
    def has_heights(self) -> bool:
        """Whether any height is given."""
        return any(not math.isnan(place[2]) for place in self.places.values())


class JobDatum(NamedTuple):
    """Coordinates, NaN in plan or in height where they are not to be used."""

    points: dict[str, Stated]
    fixed: bool  # if not, the net is free and rests on them
    detail: bool = False


def agrees(job: Job, context: ImportContext, axes: tuple[int, ...]) -> bool | None:
    """Whether the file has the company's coordinates for the points that both give; None if there are none."""
    common = [(stated, context.places[name]) for name, stated in stated_points(job).items() if name in context.places]
    gaps = [math.hypot(*(stated.place[axis] - place[axis] for axis in axes)) for stated, place in common]
    gaps = [gap for gap in gaps if not math.isnan(gap)]
    return max(gaps) <= APART if gaps else None


def own_frame(job: Job, context: ImportContext, axes: tuple[int, ...]) -> bool:
    """Whether the file's own coordinates count. They may belong to a local frame, so a book's or a list's go first."""
    if all(math.isnan(place[axes[0]]) for place in context.places.values()):
        return True
    if context.controlled:
        return False
    agreeing = agrees(job, context, axes)
    sighted = {name for station in job.stations for name in (station.name, *(shot.target for shot in station.shots))}
    return len(sighted & context.observed) < 2 if agreeing is None else agreeing


def datum_of(
    job: Job, options: ImportOptions, context: ImportContext, duplicates: DuplicateNames, scale: float
) -> JobDatum:
    """It also marks the shots that are only checks, and the circles whose orientation is held."""
    detail = is_detail(job)
    given = sound_points(job, detail)
    if isinstance(options.fixed, tuple):
        stated = stated_points(job)
        chosen = {name: stated[name].place for name in options.fixed if name in stated}
        context = context._replace(places={**context.places, **chosen})
        _on_control(job, context, given, duplicates, scale=scale, detail=detail, may_add=False)
        return JobDatum({}, True, detail)
    own_heights = bool(options.fixed) or own_frame(job, context, HEIGHT)
    if options.fixed or own_frame(job, context, PLAN):
        datum = _on_its_own(
            job,
            context,
            given,
            duplicates,
            scale=scale,
            detail=detail and options.fixed is not False,
            own_heights=own_heights,
        )
    else:
        points = _on_control(job, context, given, duplicates, scale=scale, detail=detail, may_add=True)
        heights = _heights(job, given, {}, set(), local=False) if own_heights else {}
        datum = JobDatum(_joined(points, heights), bool(points), detail)
    if options.fixed is False:
        for _, circle in job.circles:
            circle.held = None
    return datum._replace(fixed=datum.fixed if options.fixed is None else options.fixed)


def _on_control(
    job: Job,
    context: ImportContext,
    given: FileCoordinates,
    duplicates: DuplicateNames,
    scale: float,
    detail: bool,
    may_add: bool,
) -> dict[str, Stated]:
    """The file's coordinates fill the gaps, if they are in the control's frame. Returns those that do."""
    agreeing = agrees(job, context, PLAN)
    if not (agreeing and may_add):
        given = FileCoordinates({}, dict.fromkeys(job.stations, NOWHERE), set(), [])
    let_backsights_only_orient(job, _with_height(context.places))
    bundles = bundles_of(job, scale)
    # A later file may place what this one cannot; but the points of a day's detail only happen to share their names.
    awaited = context.awaited & marks_of(job) if detail else context.awaited
    elsewhere = dict.fromkeys(context.observed | awaited, UNKNOWN) | dict(context.sketch)
    provisional = ProvisionalPlan(job, bundles, _plan(context.places), elsewhere, given, detail=False)
    provisional.lay_all(same_north=agreeing is not False, origin=False)
    _conclude(job, provisional, context, duplicates)
    return provisional.added


def _on_its_own(
    job: Job,
    context: ImportContext,
    given: FileCoordinates,
    duplicates: DuplicateNames,
    scale: float,
    detail: bool,
    own_heights: bool,
) -> JobDatum:
    for warning in given.warnings:
        job.warn(warning)
    keyed = {name: stated.place for name, stated in given.keyed.items()}
    let_backsights_only_orient(job, _with_height(keyed) | _with_height(context.places) | _recorded(job, given, detail))
    if detail:
        orient_on_the_first_pointing(job)
    bundles = bundles_of(job, scale)
    elsewhere = dict.fromkeys(context.observed, UNKNOWN) | dict(context.sketch) if context.has_places else {}
    provisional = ProvisionalPlan(
        job, bundles, known=_plan(keyed) | _plan(context.places), elsewhere=elsewhere, given=given, detail=detail
    )
    provisional.lay_all(same_north=True, origin=not context.observed and not context.awaited)
    _conclude(job, provisional, context, duplicates)
    _tell_of_dummies(job, given.doubtful - provisional.fixed)
    points = {name: _in_plan(stated) for name, stated in given.keyed.items()} | provisional.added
    points = {name: stated for name, stated in points.items() if not math.isnan(stated.place[0])}
    free = not detail and _is_free(bundles, points)
    heights = recorded_heights(job, given, provisional.fixed) if detail and own_heights else {}
    adrift = set(provisional.adrift)
    if own_heights:
        heights = _heights(job, given, heights, adrift, local=not free)
    if detail:
        known_heights = {name: stated.place[2] for name, stated in heights.items()}
        known_heights |= {name: context.places[name][2] for name in _with_height(context.places)}
        CheckShots(job, provisional, known_heights, duplicates).mark(scale)
    if detail and own_heights:  # a check may have been a group's only link
        heights |= {start.name: start for start in starting_heights(job, given, heights, adrift)}
    return JobDatum(_joined(points, heights), not free, detail)


def _tell_of_dummies(job: Job, names: set[str]) -> None:
    """Zeros are plainly no coordinates, and need no word."""
    for station in job.stations:
        if station.name in names and any(station.place[:2]) and not math.isnan(station.place[0]):
            job.warn("this station has the coordinates of another, which are taken as dummies.", station.line)


def _is_free(bundles: list[SetupBundle], points: dict[str, Stated]) -> bool:
    """A net that is rigid in itself is not strained by the file's coordinates, but only rests on them."""
    if any(bundle.circle.held is not None for bundle in bundles):
        return False
    figures = figures_of(bundles)
    stations = {bundle.name for bundle in bundles}
    return not points or (len(figures) == 1 and len(stations) > 1 and points.keys() <= points_of(bundles))


def _heights(
    job: Job, given: FileCoordinates, recorded: dict[str, Stated], adrift: set[Station], local: bool
) -> dict[str, Stated]:
    """With `local`, a group that has no height at all starts from 0. Else the adjustment chooses its zero."""
    keyed = {name: stated for name, stated in given.keyed.items() if not math.isnan(stated.place[2])}
    heights = keyed | recorded
    starts = starting_heights(job, given, heights, adrift)
    if local or heights or len(starts) > 1 or any(start.place[2] for start in starts):
        heights |= {start.name: start for start in starts}
    return heights


def _recorded(job: Job, given: FileCoordinates, detail: bool) -> set[str]:
    """The stations of a detail survey whose records have a height."""
    return {station.name or "" for station in job.stations if detail and not math.isnan(given.recorded[station][2])}


def _conclude(job: Job, provisional: ProvisionalPlan, context: ImportContext, duplicates: DuplicateNames) -> None:
    """Tells of the set-ups that nothing places, and parts this file's side shots from other files' namesakes."""
    if provisional.laid:  # else the adjustment lays down a local frame
        tell_of_adrift(job, provisional.adrift)
    marks = marks_of(job) | provisional.fixed | duplicates.wanted
    for bundle in provisional.laid:
        turn = cmath.rect(1.0, 0.0 if math.isnan(bundle.orientation) else bundle.orientation)
        shared = (bundle.lengths.keys() & context.sketch.keys()) - marks - bundle.ties - in_both_faces(bundle.circle)
        rays = bundle.points if shared and not math.isnan(bundle.orientation) else {}
        for name in (name for name in rays if name in shared):
            if abs(bundle.here + rays[name] * turn - context.sketch[name]) > OTHER_POINT:
                first = next(number for number, shot in enumerate(bundle.circle.shots) if shot.target == name)
                rename_late(duplicates, bundle.circle, name, first)
    job.sketch = {name: place for name, place in provisional.places.items() if not cmath.isnan(place)}


def _plan(places: Mapping[str, Place]) -> dict[str, complex]:
    return {name: complex(*place[:2]) for name, place in places.items() if not math.isnan(place[0])}


def _with_height(places: Mapping[str, Place]) -> set[str]:
    return {name for name, place in places.items() if not math.isnan(place[2])}


def _in_plan(stated: Stated) -> Stated:
    return stated._replace(place=masked(stated.place, plan=True, height=False))


def _joined(points: dict[str, Stated], heights: dict[str, Stated]) -> dict[str, Stated]:
    """The places of the one with the heights of the other, in the file's order."""
    joined = {}
    for name, stated in (heights | points).items():
        north, east, _ = points[name].place if name in points else NOWHERE
        joined[name] = stated._replace(place=(north, east, heights[name].place[2] if name in heights else math.nan))
    return dict(sorted(joined.items(), key=lambda item: item[1].line))
