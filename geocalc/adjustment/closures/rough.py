"""What may be expected of observations whose sigma the book does not state.

The last place to which the values are written tells a compass from a theodolite, and a barometer from a level.
"""

import math

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, find, median
from geocalc.graph import line_keys
from geocalc.model.kinds import HORIZONTAL_ANGLES, LENGTHS, LEVELLINGS, ZENITHS, Kind, Kinds, by_sigma
from geocalc.model.observations import Observations
from geocalc.model.sigmas import Priors
from geocalc.model.survey import Survey

GROSS = 10  # mean errors, beyond which a misclosure is gross
SECOND = math.radians(1 / 3600)
# The rough sigmas are those of poor work with a good instrument. Values with few places make them larger, up to a most.
ROUGH_ANGLE = 12 * SECOND
MOST_ANGLE = 720 * SECOND
ROUGH_CENTRING = 0.002  # metres
ROUGH_LENGTH = 0.003  # metres
ROUGH_LENGTH_SHARE = 5e-5
MOST_LENGTH_SHARE = 2e-3
ROUGH_RISE = 0.005  # metres, for a section of up to 1 km
ROUGH_RISE_SHARE = 2e-4
MOST_RISE_SHARE = 5e-3
STEPS = 2  # of the last place, in a rough sigma
RISE_STEPS = 4  # heights that are not levelled are often written more finely than they are known
LEAST_SINE = 1e-7  # that of a sight which is exactly plumb
LOOKED_AT = 500  # values that tell the last place

_SECONDS = (3600, 1800, 900, 600, 360, 300, 60, 36, 30, 20, 10)  # the steps of circles in degrees
_CC = (10000, 5000, 1000, 100, 50)  # and of those in gon
_LENGTH_STEPS = (1.0, 0.1, 0.01, 0.001)  # in the length unit


def with_rough_sigmas(survey: Survey, prior: Priors) -> Priors:
    """The sigmas that the book states, and rough ones for the rest; in the small units."""
    table = survey.observations
    metres = survey.units.metres
    factor = survey.small_units(table) / sines_of_sights(table)
    sigma = prior.sigma.copy()
    for kinds in by_sigma().values():
        rows = np.flatnonzero(table.are(*kinds) & ~prior.stated)
        if not len(rows):
            continue
        size = np.abs(table.value[rows])
        if kinds[0].angular:
            least = np.full(len(rows), ROUGH_ANGLE)
            most = np.full(len(rows), MOST_ANGLE)
        elif kinds == LEVELLINGS:
            km = np.fmax(table.km[rows], 1.0)
            least = np.maximum(ROUGH_RISE * np.sqrt(km) / metres, ROUGH_RISE_SHARE * size)
            most = MOST_RISE_SHARE * size
        else:
            least = np.maximum(ROUGH_LENGTH / metres, ROUGH_LENGTH_SHARE * size)
            most = MOST_LENGTH_SHARE * size
        steps = RISE_STEPS if kinds == LEVELLINGS else STEPS
        rough = np.maximum(least, np.minimum(steps * last_place(survey, kinds), most))
        if kinds == (Kind.ANGLE,):  # the difference of two directions
            rough *= math.sqrt(2)
        weight = table.weight[rows] / median(table.weight[rows])
        sigma[rows] = rough * factor[rows] / np.sqrt(weight)
    return prior._replace(sigma=sigma)


def last_place(survey: Survey, kinds: Kinds) -> float:
    """The largest usual step of which all readings of these kinds are multiples; in radians or the length unit.

    It is 0 where they are written more finely than any such step.
    """
    table = survey.observations
    wanted: Flags = table.are(*kinds) & np.isfinite(table.value)
    readings = [reading for reading in survey.readings[: 10 * LOOKED_AT] if wanted[reading.row]]
    wanted[[reading.row for reading in readings]] = False  # their means have more places
    values = np.append(table.value[wanted][:LOOKED_AT], [reading.value for reading in readings])
    steps = np.array(_LENGTH_STEPS)
    if kinds[0].angular:
        steps = np.array(_CC if survey.units.angle == "gon" else _SECONDS) / survey.units.rho
    counts = values[:, None] / steps
    fitting = (np.abs(counts - counts.round()) < 1e-6).all(axis=0)
    return float(steps[fitting].max(initial=0.0))


def _measured_along(table: Observations, kinds: Kinds, ends: Ints) -> Floats:
    """For the line from each row's start to its entry of `ends`: the first value of these kinds on it, or NaN."""
    rows = np.flatnonzero(table.are(*kinds))
    keys, first = np.unique(line_keys(table.start[rows], table.end[rows]), return_index=True)
    values = np.append(table.value[rows[first]], np.nan)
    return values[find(keys, line_keys(table.start, ends))]


def sines_of_sights(table: Observations) -> Floats:
    """For each horizontal angle sin z of its steepest ray, over which its errors grow; 1 where there is no such z."""
    if not table.are(*ZENITHS).any():
        return np.ones(table.size)
    ahead, behind = (np.abs(np.sin(_measured_along(table, ZENITHS, ends))) for ends in (table.end, table.back))
    sines = np.nan_to_num(np.fmin(ahead, behind), nan=1.0)
    return np.where(table.are(*HORIZONTAL_ANGLES), np.maximum(sines, LEAST_SINE), 1.0)


def subtended(survey: Survey, metres: float) -> Floats:
    """For each angular row, the radians that so many metres make across its sight; 0 where that has no length."""
    table = survey.observations
    lengths = _measured_along(table, LENGTHS, table.end) * survey.units.metres
    return np.where(table.angular, np.nan_to_num(metres / lengths), 0.0)
