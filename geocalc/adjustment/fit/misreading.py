"""Observations that fit only if the book is read in another way: other axes, the other sense, another unit."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.options import Options
from geocalc.arrays import Floats
from geocalc.geometry.approximate import Unplaced, approximate, on_the_plane
from geocalc.geometry.approximate.effort import Allowance, free_of_charge, is_out_of_effort
from geocalc.geometry.approximate.links import WRONG, LinkGraph
from geocalc.geometry.involvement import involved_coordinates
from geocalc.geometry.network.model import Network
from geocalc.geometry.surfaces.base import plan_lengths
from geocalc.lsq.adjustment import NotConverged, Solution, Undetermined, adjust
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import HORIZONTAL_ANGLES
from geocalc.model.survey import HEIGHT, PLAN, Survey
from geocalc.model.units import COMPASS_WORDS, NORTH, from_book_axes, to_book_axes

MISSES = 2e-3  # radians, 7 minutes: a correction that no instrument explains
FITS = 2e-4  # radians: the most that is left in a reading that fits
FITS_SIGMAS = 5  # unless so many of its sigmas are more
FEW = 0.05  # a misreading spoils a larger share of the angles than this
MANY = 0.25  # a start that contradicts a larger share of the observations is not worth a repair in the wrong unit
NEARER = 0.02  # of the distance between two fixed points: a move that a net which checks them must notice
MOST_UNSCREENED = 2000  # observations; a larger book is read anew only if its start looks spoilt


class Misread(GeocalcError):
    """The whole book is to be read in another way, so no single observation is to blame."""


class _OtherReading(NamedTuple):
    survey: Survey
    how: str  # it ends the sentence "the observations fit only ..."
    mend: str


def many_angles_miss(network: Network, solution: Solution) -> bool:
    """Whether more than a few angles have corrections that no instrument explains."""
    survey = network.survey
    angles = network.layout.measured & survey.observations.angular
    corrections = np.abs(solution.v[angles]) / survey.units.rho
    return bool(np.count_nonzero(corrections > MISSES) > FEW * len(corrections))


def misreading(survey: Survey, options: Options) -> Misread | None:
    """For a book that does not fit as it stands: the other readings in which every observation fits."""
    rows = survey.observations
    if np.count_nonzero(rows.used & rows.angular) < 2 or _start_fits(survey):
        return None
    return _misread(survey, [reading for reading in _other_readings(survey) if _fits(reading.survey, options)])


def other_angle_unit(survey: Survey, options: Options) -> Misread | None:
    """Gon for degrees, or the reverse, is ruled out before the start of a small book is repaired at length."""
    rows = survey.observations
    if rows.size > MOST_UNSCREENED or survey.units.angle not in ("gon", "deg") or not rows.angular.any():
        return None
    misses = _misses_at_start(survey)
    if misses is None or np.count_nonzero(misses > WRONG / 5) <= MANY * np.count_nonzero(~np.isnan(misses)):
        return None
    found = [reading for reading in _in_other_units(survey) if _fits(reading.survey, options)]
    return _misread(survey, found) if found and not _fits(survey, options) else None


def exchanged_control(survey: Survey, options: Options) -> list[tuple[int, int]]:
    """The pairs of fixed points with whose coordinates exchanged every observation fits. It takes a third to tell."""
    control = np.flatnonzero(survey.points.fixed[:, PLAN] & involved_coordinates(survey)[:, NORTH]).tolist()
    if len(control) < 3 or _contradicts_itself(survey):
        return []
    found = []
    for first, second in combinations(control, 2):
        if is_out_of_effort():
            break
        given = survey.points.given.copy()
        axes = 3 if survey.points.fixed[[first, second], HEIGHT].all() else 2
        given[[first, second], :axes] = given[[second, first], :axes]
        exchanged = survey.with_points(given=given)
        if _fits(exchanged, options, hasty=True) and _checks_control(exchanged, options, first, second):
            found.append((first, second))
    with free_of_charge():
        return found if found and not _fits(survey, options) else []


def _contradicts_itself(survey: Survey) -> bool:
    """Whether the observations fail to fit each other, whatever the control."""
    points = survey.points
    free = survey.with_points(given=np.full_like(points.given, np.nan), fixed=np.zeros_like(points.fixed))
    allowance = Allowance(len(points.names))
    try:
        places = approximate(free, repair=False, hasty=True, allowance=allowance).places
        return bool((LinkGraph(on_the_plane(survey, places)).misses(places) > WRONG).any())
    except (Unplaced, GeocalcError):
        return allowance.is_spent


def _checks_control(survey: Survey, options: Options, first: int, second: int) -> bool:
    """Whether the net notices if two fixed points draw nearer. A resection from three fits wherever they lie."""
    given = survey.points.given.copy()
    step = NEARER * (given[second, :2] - given[first, :2])
    given[first, :2] += step
    given[second, :2] -= step
    with free_of_charge():
        return not _fits(survey.with_points(given=given), options)


def _misread(survey: Survey, found: list[_OtherReading]) -> Misread | None:
    if not found:
        return None
    how = ", or ".join(reading.how for reading in found)
    mend = " ".join(reading.mend for reading in found)
    return Misread(f"the observations fit only {how}", mend=mend, source=survey.source.name)


def _other_readings(survey: Survey) -> Iterator[_OtherReading]:
    if np.count_nonzero(~np.isnan(survey.points.given[:, NORTH])) > 1:
        yield _with_axes_swapped(survey)
    yield _in_the_other_sense(survey)
    yield from _in_other_units(survey)


def _in_other_units(survey: Survey) -> Iterator[_OtherReading]:
    if survey.units.angle == "gon":
        yield _OtherReading(_rescaled(survey, 400 / 360), "as degrees, not as gon", "Write `units: {angle: deg}`.")
    elif survey.units.angle == "deg":
        yield _OtherReading(_rescaled(survey, 360 / 400), "as gon, not as degrees", "Write `units: {angle: gon}`.")


def _with_axes_swapped(survey: Survey) -> _OtherReading:
    axes = survey.head.axes[::-1]
    given = from_book_axes(to_book_axes(survey.points.given, survey.head.axes), axes)
    swapped = survey.with_points(given=given)._replace(head=survey.head._replace(axes=axes))
    x, y = (COMPASS_WORDS[way] for way in axes)
    mend = f"If x points {x} and y {y}, say so: `axes: {axes}`. With the keys north and east, exchange them."
    return _OtherReading(swapped, "with the axes swapped", mend)


def _in_the_other_sense(survey: Survey) -> _OtherReading:
    rows = survey.observations
    values = np.where(rows.are(*HORIZONTAL_ANGLES), -rows.value, rows.value)
    sense = "anticlockwise" if survey.head.clockwise else "clockwise"
    mend = f"If the circle was read {sense}, say so: `clockwise: {'false' if survey.head.clockwise else 'true'}`."
    return _OtherReading(survey.with_observations(value=values), f"if the angles run {sense}", mend)


def _rescaled(survey: Survey, factor: float) -> Survey:
    """With each angle, as it was written, times the factor."""
    rows = survey.observations
    written = survey.as_written(rows, rows.value).copy()
    written[list(survey.past_circle)] += 2 * np.pi
    rescaled = np.where(rows.angular, factor, 1.0) * written
    return survey.with_observations(value=survey.as_written(rows, rescaled))


def _misses_at_start(survey: Survey) -> Floats | None:
    """By how much each link misses at the start as the book stands: NaN where unplaced, None if there is no start."""
    try:
        places = approximate(survey, repair=False).places
    except Unplaced as unplaced:
        places = unplaced.places
    except GeocalcError:
        return None
    return LinkGraph(on_the_plane(survey, places)).misses(places)


def _start_fits(survey: Survey) -> bool:
    """As the book stands: every observation, or in a large book all but a hundredth of them, to a hundredth."""
    misses = _misses_at_start(survey)
    if misses is None:
        return False
    if survey.observations.size <= MOST_UNSCREENED:
        return bool((misses <= MISSES).all())
    judged = np.count_nonzero(~np.isnan(misses))
    return bool(np.count_nonzero(misses > WRONG / 5) <= FEW / 5 * judged)


def _fits(survey: Survey, options: Options, hasty: bool = False) -> bool:
    """Whether every observation in plan fits. Only an adjustment with observations to spare is evidence."""
    try:
        allowance = Allowance(len(survey.points.names))
        start = approximate(survey, afresh=True, repair=False, hasty=hasty, allowance=allowance)
        if (LinkGraph(on_the_plane(survey, start.places)).misses(start.places) > WRONG).any():
            return False
        network = Network(survey, start)
        solution = adjust(network, options.solver)
    except (Unplaced, Undetermined, NotConverged, GeocalcError):
        return False
    rows = survey.observations
    reach = np.where(rows.angular, 1.0, plan_lengths(start.places[rows.start], start.places[rows.end]))
    allowed = np.maximum(FITS_SIGMAS * network.priors.sigma, FITS * survey.small_units(rows) * reach)
    fitting = np.abs(solution.v) <= allowed
    return solution.redundancy > 0 and bool(fitting[rows.used & rows.in_plan].all())
