"""Observations that fit only if the book is read in another way: other axes, the other sense, another unit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.options import Options
from geocalc.geometry.approximate import Unplaced, approximate, on_the_plane
from geocalc.geometry.approximate.effort import Allowance
from geocalc.geometry.approximate.links import WRONG, LinkGraph
from geocalc.geometry.network.model import Network
from geocalc.geometry.surfaces.base import plan_lengths
from geocalc.lsq.adjustment import NotConverged, Solution, Undetermined, adjust
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import HORIZONTAL_ANGLES
from geocalc.model.survey import Survey
from geocalc.model.units import COMPASS_WORDS, NORTH, from_book_axes, to_book_axes

MISSES = 2e-3  # radians, 7 minutes: a correction that no instrument explains
FITS = 2e-4  # radians: the most that is left in a reading that fits
FITS_SIGMAS = 5  # unless so many of its sigmas are more
FEW = 0.05  # a misreading spoils a larger share of the angles than this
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
    found = [reading for reading in _other_readings(survey) if _fits(reading.survey, options)]
    if not found:
        return None
    how = ", or ".join(reading.how for reading in found)
    mend = " ".join(reading.mend for reading in found)
    return Misread(f"the observations fit only {how}", mend=mend, source=survey.source.name)


def _other_readings(survey: Survey) -> Iterator[_OtherReading]:
    if np.count_nonzero(~np.isnan(survey.points.given[:, NORTH])) > 1:
        yield _with_axes_swapped(survey)
    yield _in_the_other_sense(survey)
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


def _start_fits(survey: Survey) -> bool:
    """As the book stands: every observation, or in a large book all but a hundredth of them, to a hundredth."""
    try:
        places = approximate(survey, repair=False).places
    except Unplaced as unplaced:
        places = unplaced.places
    except GeocalcError:
        return False
    misses = LinkGraph(on_the_plane(survey, places)).misses(places)
    if survey.observations.size <= MOST_UNSCREENED:
        return bool((misses <= MISSES).all())
    judged = np.count_nonzero(~np.isnan(misses))
    return bool(np.count_nonzero(misses > WRONG / 5) <= FEW / 5 * judged)


def _fits(survey: Survey, options: Options) -> bool:
    """Whether every observation in plan fits. Only an adjustment with observations to spare is evidence."""
    try:
        start = approximate(survey, afresh=True, repair=False, allowance=Allowance(len(survey.points.names)))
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
