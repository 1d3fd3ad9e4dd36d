"""The a priori mean error of each observation: its own, else the book's, else a default."""

import math
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.model.observations import Kind
from geocalc.model.survey import Survey
from geocalc.model.units import SMALL_PER_LENGTH

DEFAULT_MM, DEFAULT_PPM = 2.0, 2.0
UNLIKELY = 0.01  # seconds or mm
LENGTHS = (Kind.DISTANCE, Kind.SLOPE, Kind.BASELINE)


class Priors(NamedTuple):
    sigma: Floats  # in the small units, the factor `weight` included: p = (sigma.unit / sigma)^2
    stated: Flags  # the book says so; the others are defaults, which no test may be held against


def priors(survey: Survey) -> Priors:
    rows, book = survey.observations, survey.head.sigmas
    by_kind = np.ones(len(Kind))
    stated = np.zeros(len(Kind), bool)
    from_directions = book.direction and book.direction * math.sqrt(2)
    if rows.are(Kind.DIRECTION).any():
        by_kind[Kind.ANGLE] = math.sqrt(2)
    else:
        from_directions = None
    for kind, size in (
        (Kind.DIRECTION, book.direction),
        (Kind.ANGLE, book.angle or from_directions),
        (Kind.AZIMUTH, book.azimuth),
        (Kind.ZENITH, book.zenith or book.direction),
        (Kind.LEVELLING, book.levelling),
    ):
        if size:
            by_kind[kind], stated[kind] = size, True
    stated[list(LENGTHS)] = book.distance is not None
    constant, ppm = book.distance or (DEFAULT_MM / survey.units.metres, DEFAULT_PPM)
    sigma = by_kind[rows.kind] * np.sqrt(np.nan_to_num(rows.km, nan=1.0))
    sigma = np.where(rows.are(*LENGTHS), constant + ppm * 1e-6 * SMALL_PER_LENGTH * rows.value, sigma)
    own = rows.sigma.copy()
    for covariance in survey.covariances:
        own[covariance.rows] = np.sqrt(covariance.matrix.diagonal())
    has_own = ~np.isnan(own)
    return Priors(
        np.where(has_own, own, sigma) / np.sqrt(rows.weight), has_own | (stated[rows.kind] & (not book.assumed))
    )


def unlikely_sigmas(survey: Survey) -> list[str]:
    """A sigma typed in metres or in gon, or a covariance in square metres, is a thousand times too small or more."""
    rows = survey.observations
    sigma = priors(survey).sigma * np.sqrt(rows.weight / np.nan_to_num(rows.km, nan=1.0).clip(max=1.0))
    warnings = []
    for angular, unit, size in ((True, survey.units.second, 1.0), (False, "mm", survey.units.metres)):
        for row in np.flatnonzero(rows.measured & (rows.angular == angular) & (sigma * size <= UNLIKELY))[:1].tolist():
            where = survey.cite(rows.file[row], rows.line[row])
            warnings.append(
                f"L{where[1:]}: {survey.describe(row)} has a sigma of only {sigma[row] * size:.2g} {unit}. "
                + ("A bare sigma is in seconds or cc." if angular else "A bare sigma is in mm, a covariance in mm^2.")
            )
    return warnings


def default_warnings(survey: Survey, stated: Flags) -> list[str]:
    """Defaults that decide how unlike observations are weighed against each other."""
    rows = survey.observations
    guessed = rows.measured & ~stated
    warnings = []
    if (guessed & rows.are(*LENGTHS)).any() and not survey.head.sigmas.assumed:
        warnings.append(
            "The distances have no sigma, so they take 2 mm + 2 ppm. State yours as `sigma: {distance: ...}`."
        )
    # Where no sigma at all is stated, the defaults are the classical weights.
    told = (rows.measured & stated).any() and not survey.head.sigmas.assumed
    for key in ("direction", "angle", "azimuth", "zenith", "levelling") if told else ():
        kind = Kind[key.upper()]
        if (guessed & rows.are(kind)).any() and getattr(survey.head.sigmas, key) is None:
            warnings.append(
                f"The {kind.noun}s have no sigma, so a default weighs them against the other observations. "
                f"State yours as `sigma: {{{key}: ...}}`."
            )
    unweighted = rows.measured & rows.are(Kind.LEVELLING) & np.isnan(rows.sigma)
    lengthless = unweighted & np.isnan(rows.km)
    if lengthless.any() and (unweighted & ~lengthless).any():
        first = survey.cite(rows.file[lengthless][0], rows.line[lengthless][0])
        warnings.append(f"Levelled sections without `km` (the first on {first}) are weighted as 1 km.")
    return warnings
