"""The a priori mean error of each observation: its own, else the book's, else a default."""

import math
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.model.kinds import LENGTHS, LEVELLINGS, Kind
from geocalc.model.survey import Survey
from geocalc.model.units import SMALL_PER_LENGTH

DEFAULT_MM = 2.0  # of a length that has no sigma
DEFAULT_PPM = 2.0


class Priors(NamedTuple):
    sigma: Floats  # in the small units, the factor `weight` included: p = (sigma.unit / sigma)^2
    stated: Flags  # the book says so; the others are defaults, which no test may be held against


def priors(survey: Survey) -> Priors:
    """In the small units. A length has a + b s, and a levelled section the sigma of 1 km times the root of its km."""
    rows = survey.observations
    sigma_of_kind, kind_is_stated = _sigmas_of_kinds(survey)
    sigma = sigma_of_kind[rows.kind] * np.sqrt(np.nan_to_num(rows.km, nan=1.0))
    constant, ppm = distance_sigma(survey)
    sigma = np.where(rows.are(*LENGTHS), constant + ppm * 1e-6 * SMALL_PER_LENGTH * rows.value, sigma)
    own = rows.sigma.copy()
    for covariance in survey.covariances:
        own[covariance.rows] = np.sqrt(covariance.matrix.diagonal())
    has_own = ~np.isnan(own)
    sigma = np.where(has_own, own, sigma) / np.sqrt(rows.weight)
    stated = has_own | (kind_is_stated[rows.kind] & (not survey.head.sigmas.assumed))
    return Priors(sigma, stated)


def unweighted(survey: Survey, sigma: Floats) -> Floats:
    """These sigmas as they would be at the weight 1, and for a levelled section of 1 km."""
    rows = survey.observations
    return sigma * np.sqrt(rows.weight / np.nan_to_num(rows.km, nan=1.0))


def distance_sigma(survey: Survey) -> tuple[float, float]:
    """The book's or the default: a constant in thousandths of the length unit, and parts per million."""
    return survey.head.sigmas.distance or (DEFAULT_MM / survey.units.metres, DEFAULT_PPM)


def _sigmas_of_kinds(survey: Survey) -> tuple[Floats, Flags]:
    """For each kind the sigma that the book's head gives it, else the classical weight; and whether it gives one."""
    book = survey.head.sigmas
    stated = book.by_key()
    stated["zenith"] = book.zenith or book.direction
    defaults = {}
    if survey.observations.are(Kind.DIRECTION).any():  # beside directions, an angle is the difference of two
        stated["angle"] = book.angle or (book.direction and book.direction * math.sqrt(2))
        defaults["angle"] = math.sqrt(2)
    keys = [kind.traits.family.sigma for kind in Kind]
    sigmas = [stated.get(key) or defaults.get(key, 1.0) for key in keys]
    is_stated = [book.distance is not None if key == "distance" else bool(stated.get(key)) for key in keys]
    return np.array(sigmas, float), np.array(is_stated)


def default_warnings(survey: Survey, stated: Flags) -> list[str]:
    """Defaults that decide how unlike observations are weighed against each other."""
    rows = survey.observations
    book = survey.head.sigmas
    guessed = rows.measured & ~stated
    warnings = []
    if (guessed & rows.are(*LENGTHS)).any() and not book.assumed:
        warnings.append(
            "The distances have no sigma, so they take 2 mm + 2 ppm. State yours as `sigma: {distance: ...}`."
        )
    # Where no sigma at all is stated, the defaults are the classical weights.
    if guessed.any() and (rows.measured & stated).any() and not book.assumed:
        lacking = [key for key, sigma in book.by_key().items() if sigma is None]
        for kind in rows.kinds():
            key = kind.traits.family.sigma
            if key in lacking and (guessed & rows.are(kind)).any():
                warnings.append(
                    f"The {kind.noun}s have no sigma, so a default weighs them against the other observations. "
                    f"State yours as `sigma: {{{key}: ...}}`."
                )
    by_length = rows.measured & rows.are(*LEVELLINGS) & np.isnan(rows.sigma)
    lengthless = by_length & np.isnan(rows.km)
    if lengthless.any() and (by_length & ~lengthless).any():
        first = survey.cite(rows.file[lengthless][0], rows.line[lengthless][0])
        warnings.append(f"Levelled sections without `km` (the first on {first}) are weighted as 1 km.")
    return warnings
