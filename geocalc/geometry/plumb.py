"""Sights straight up or down, along which a horizontal direction says little or nothing.

A sight that is *plumb* was booked as exactly so. One that is *nearly plumb* includes those that lean a little.
"""

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, find
from geocalc.graph import line_keys
from geocalc.model.kinds import HORIZONTAL_ANGLES, LEVEL_LENGTHS, ZENITHS, Kind
from geocalc.model.observations import Observations
from geocalc.model.sigmas import Priors, priors
from geocalc.model.survey import Survey

NEARLY_PLUMB = 1e-3  # the sine of a zenith angle: 3.4 minutes of arc
LEAST_LEAN = 1e-7  # radians, 0.02": a sight that leans by less is plumb


def is_plumb(rows: Observations) -> Flags:
    """The zenith angles of exactly nothing or half a circle, which say that one point stands over the other."""
    found = rows.are(*ZENITHS)
    found[found] = np.abs(np.sin(rows.value[found])) < LEAST_LEAN
    return found


def plumb_lines(rows: Observations) -> Ints:
    """The `line_keys` of the plumb sights in use, ascending."""
    plumb = rows.used & is_plumb(rows)
    return np.sort(line_keys(rows.start[plumb], rows.end[plumb]))


def along_plumb_lines(rows: Observations) -> Flags:
    """The horizontal angles and distances that run along a plumb sight in use, from either end."""
    if not len(lines := plumb_lines(rows)):
        return np.zeros(rows.size, bool)
    ahead = np.isin(line_keys(rows.start, rows.end), lines)
    behind = np.isin(line_keys(rows.start, rows.back), lines)
    return rows.are(*HORIZONTAL_ANGLES, *LEVEL_LENGTHS) & (ahead | behind)


def with_leans(survey: Survey) -> Survey:
    """With one more row for each plumb sight in use, after all the others: its lean to the east, which is zero.

    The zenith angle itself stands for the lean to the north. Both have the same sigma.
    """
    rows = survey.observations
    plumb = np.flatnonzero(rows.used & is_plumb(rows))
    sights = rows.start * len(survey.points.names) + rows.end
    plumb = plumb[~np.isin(sights[plumb], sights[rows.are(Kind.LEAN)])]
    if not len(plumb):
        return survey
    sigma = rows.sigma.copy()
    sigma[survey.covariances.rows] = np.sqrt(survey.covariances.variances)
    leans = rows.take(plumb)._replace(
        kind=np.full(len(plumb), Kind.LEAN), value=np.zeros(len(plumb)), sigma=sigma[plumb]
    )
    return survey.with_rows(leans)


def nearly_plumb(rows: Observations) -> Ints:
    """The rows of the zenith angles in use that are nearly plumb."""
    zeniths = np.flatnonzero(rows.used & rows.are(*ZENITHS))
    return zeniths[np.abs(np.sin(rows.value[zeniths])) < NEARLY_PLUMB]


def plumb_zeniths(rows: Observations, start: Ints, end: Ints) -> Ints:
    """For each of these lines the row of a nearly plumb zenith angle along it, from either end; else -1."""
    zeniths = nearly_plumb(rows)
    keys, first = np.unique(line_keys(rows.start[zeniths], rows.end[zeniths]), return_index=True)
    return np.append(zeniths[first], -1)[find(keys, line_keys(start, end))]


def leans(rows: Observations, zeniths: Ints) -> Floats:
    """The angle of each of these rows with the plumb line, in radians; NaN for -1."""
    lean = np.maximum(np.abs(np.sin(rows.value[zeniths])), LEAST_LEAN)
    return np.where(zeniths >= 0, lean, np.nan)


def with_plumb_errors(rows: Observations, prior: Priors) -> Priors:
    """An error of pointing turns a direction by itself over sin z. That is allowed for on nearly plumb sights."""
    if not len(nearly_plumb(rows)):
        return prior
    return prior._replace(sigma=prior.sigma / np.nan_to_num(_ray_leans(rows), nan=1.0))


def for_stations(survey: Survey, sigma: Floats) -> Floats:
    """The sigmas for an adjustment of each station by itself, which a ray of next to no weight would leave open."""
    rows = survey.observations
    if not len(nearly_plumb(rows)):
        return sigma
    largest = priors(survey).sigma / NEARLY_PLUMB
    return np.where(np.isnan(_ray_leans(rows)), sigma, np.minimum(sigma, largest))


def _ray_leans(rows: Observations) -> Floats:
    """For each direction, azimuth and angle that has a nearly plumb ray, the lean of that; NaN for other rows."""
    ahead = leans(rows, plumb_zeniths(rows, rows.start, rows.end))
    behind = leans(rows, plumb_zeniths(rows, rows.start, rows.back))
    return np.where(rows.are(*HORIZONTAL_ANGLES), np.fmin(ahead, behind), np.nan)
