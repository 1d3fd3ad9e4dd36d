"""Observations that fit only if the book is read in another way: other axes, the other sense, another unit."""

from collections.abc import Iterator

import numpy as np

from geocalc.arrays import Floats
from geocalc.engines.options import Options
from geocalc.geometry.network import Network
from geocalc.geometry.start import Unplaced, approximate, on_the_plane
from geocalc.geometry.start.links import WRONG, Web
from geocalc.lsq.adjustment import Restless, Solution, Undetermined, adjust
from geocalc.model.errors import GeocalcError
from geocalc.model.observations import HORIZONTAL_ANGLES, Observations
from geocalc.model.survey import Survey
from geocalc.model.units import COMPASS_WORDS, from_book_axes, to_book_axes

WRECKED = 2e-3  # radians: a correction that no instrument explains
FITS = 2e-4  # and the most that is left in a reading that fits, unless the book's sigmas allow more
FEW = 0.05  # a misreading spoils a larger share of the angles than this
MOST_UNSCREENED = 2000  # observations; a larger book is read anew only if its start looks spoilt


class Misread(GeocalcError):
    """The whole book is to be read in another way, so no single observation is to blame."""


def is_wrecked(network: Network, solution: Solution) -> bool:
    survey = network.survey
    angles = np.abs(solution.v[network.layout.measured & survey.observations.angular]) / survey.units.rho
    return bool(np.count_nonzero(angles > WRECKED) > FEW * len(angles))


def misreading(survey: Survey, options: Options) -> Misread | None:
    """For a book that does not fit as it stands: the other readings in which every observation fits."""
    rows = survey.observations
    if np.count_nonzero(rows.used & rows.angular) < 2 or _start_fits(survey):
        return None
    found = [(how, mend) for other, how, mend in _readings(survey) if _fits(other, options)]
    if not found:
        return None
    how, mends = zip(*found)
    return Misread(f"the observations fit only {', or '.join(how)}", mend=" ".join(mends), source=survey.source.name)


def _readings(survey: Survey) -> Iterator[tuple[Survey, str, str]]:
    head, rows, points = survey.head, survey.observations, survey.points
    if np.count_nonzero(~np.isnan(points.given[:, 0])) > 1:
        axes = head.axes[::-1]
        given = from_book_axes(to_book_axes(points.given, head.axes), axes)
        x, y = (COMPASS_WORDS[way] for way in axes)
        swapped = survey._replace(head=head._replace(axes=axes), points=points._replace(given=given))
        mend = f"If x points {x} and y {y}, say so: `axes: {axes}`. With the keys north and east, exchange them."
        yield swapped, "with the axes swapped", mend
    sense = "anticlockwise" if head.clockwise else "clockwise"
    mend = f"If the circle was read {sense}, say so: `clockwise: {str(not head.clockwise).lower()}`."
    reversed_ = np.where(rows.are(*HORIZONTAL_ANGLES), -rows.value, rows.value)
    yield survey.with_observations(value=reversed_), f"if the angles run {sense}", mend
    if head.units.angle == "gon":
        yield _rescaled(survey, 400 / 360), "as degrees, not as gon", "Write `units: {angle: deg}`."
    elif head.units.angle == "deg":
        yield _rescaled(survey, 360 / 400), "as gon, not as degrees", "Write `units: {angle: gon}`."


def _rescaled(survey: Survey, factor: float) -> Survey:
    """With each angle, as it was written, times the factor."""
    rows = survey.observations
    written = survey.as_written(rows, rows.value).copy()
    written[list(survey.past_circle)] += 2 * np.pi
    return survey.with_observations(value=survey.as_written(rows, np.where(rows.angular, factor, 1.0) * written))


def _start_fits(survey: Survey) -> bool:
    """As the book stands: every observation, or in a large book nearly every one."""
    try:
        places = approximate(survey, mend=False).places
    except Unplaced as unplaced:
        places = unplaced.places
    except GeocalcError:
        return False
    misses = Web(on_the_plane(survey)).misses(places)
    if survey.observations.size <= MOST_UNSCREENED:
        return bool((misses <= WRECKED).all())
    return bool(np.count_nonzero(misses > WRONG / 5) <= FEW / 5 * np.count_nonzero(~np.isnan(misses)))


def _fits(survey: Survey, options: Options) -> bool:
    """Only an adjustment with observations to spare is evidence."""
    try:
        start = approximate(survey, afresh=True, mend=False)
        if (Web(on_the_plane(survey)).misses(start.places) > WRONG).any():
            return False
        network = Network(survey, start)
        solution = adjust(network, options.solver)
    except (Unplaced, Undetermined, Restless, GeocalcError):
        return False
    rows = survey.observations
    allowed = np.maximum(5 * network.priors.sigma, FITS * survey.small_units(rows) * _reach(rows, start.places))
    return solution.redundancy > 0 and bool((np.abs(solution.v) <= allowed)[rows.used & rows.in_plan].all())


def _reach(rows: Observations, places: Floats) -> Floats:
    """One for an angle; else the length of the line."""
    return np.where(rows.angular, 1.0, np.hypot(*(places[rows.end, :2] - places[rows.start, :2]).T))
