"""The a priori mean error of each observation: its own, else the book's, else a default."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.model.head import Sigmas
from geocalc.model.kinds import LENGTHS, LEVELLINGS, Kind
from geocalc.model.observations import Observations
from geocalc.model.survey import Survey
from geocalc.model.units import SMALL_PER_LENGTH

DEFAULT_MM = 2.0  # of a length that has no sigma
DEFAULT_PPM = 2.0


class Priors(NamedTuple):
    sigma: Floats  # in the small units, the factor `weight` included: p = (sigma.unit / sigma)^2
    stated: Flags  # the book says so; the others are defaults, which no test may be held against


def priors(survey: Survey, angles_of_directions: bool = False) -> Priors:
    """In the small units. A length has a + b s. A levelled section goes by the root of its km, or of its set-ups.

    Beside directions, or with `angles_of_directions`, an angle that has no sigma is the difference of two of them.
    """
    rows = survey.observations
    head = survey.head
    of_directions = angles_of_directions or bool(rows.are(Kind.DIRECTION).any())
    weighed = partial(_of_instrument, survey, of_directions)
    sigma, stated = weighed(rows, head.sigmas)
    stated &= not head.sigmas.assumed
    for number, of_its_own in enumerate(head.instruments.values()):
        members = rows.instrument == number
        part = rows.take(members)
        sigma[members], is_stated = weighed(part, head.sigmas.with_own(of_its_own))
        stated[members] = weighed(part, of_its_own)[1] if head.sigmas.assumed else is_stated
    own = rows.sigma.copy()
    own[survey.covariances.rows] = np.sqrt(survey.covariances.variances)
    has_own = ~np.isnan(own)
    return Priors(np.where(has_own, own, sigma) / np.sqrt(rows.weight), has_own | stated)


def _of_instrument(survey: Survey, of_directions: bool, rows: Observations, sigmas: Sigmas) -> Priors:
    """What these sigmas give the rows, before any weight."""
    sigma_of_kind, kind_is_stated = _sigmas_of_kinds(sigmas, of_directions)
    sigma = sigma_of_kind[rows.kind] * np.where(np.isnan(rows.km), 1.0, np.sqrt(rows.km))
    stated = kind_is_stated[rows.kind]
    constant, ppm = distance_sigma(survey, sigmas)
    sigma = np.where(rows.are(*LENGTHS), constant + ppm * 1e-6 * SMALL_PER_LENGTH * rows.value, sigma)
    if rows.setups.any():
        counted = _by_setups(rows, sigmas)
        sigma[counted] = (sigmas.setup or 1.0) * np.sqrt(rows.setups[counted])
        stated[counted] = sigmas.setup is not None
    return Priors(sigma, stated)


def _by_setups(rows: Observations, sigmas: Sigmas) -> Flags:
    """A section that has both its km and its set-ups goes by the set-ups only if their sigma is stated."""
    return (rows.setups > 0) & (np.isnan(rows.km) | (sigmas.setup is not None))


def extent(survey: Survey) -> Floats:
    """For a levelled section the km or the set-ups by which it is weighted; 1 for any other row."""
    rows = survey.observations
    found = np.nan_to_num(rows.km, nan=1.0)
    return np.where(by_setups(survey), rows.setups, found) if rows.setups.any() else found


def by_setups(survey: Survey) -> Flags:
    """The levelled sections that are weighted by their set-ups."""
    rows = survey.observations
    found = np.zeros(rows.size, bool)
    for number, sigmas in enumerate(survey.head.all_sigmas if rows.setups.any() else ()):
        found |= _by_setups(rows, sigmas) & (rows.instrument % (len(survey.head.instruments) + 1) == number)
    return found


def unweighted(survey: Survey, sigma: Floats) -> Floats:
    """These sigmas as they would be at the weight 1, and for a levelled section of 1 km or one set-up."""
    return sigma * np.sqrt(survey.observations.weight / extent(survey))


def distance_sigma(survey: Survey, sigmas: Sigmas) -> tuple[float, float]:
    """As stated, or the default: a constant in thousandths of the length unit, and parts per million."""
    return sigmas.distance or (DEFAULT_MM / survey.units.metres, DEFAULT_PPM)


def _sigmas_of_kinds(book: Sigmas, of_directions: bool) -> tuple[Floats, Flags]:
    """For each kind the sigma that is stated, else the classical weight; and whether one is stated."""
    stated = book.by_key()
    stated["zenith"] = book.zenith or book.direction
    defaults = {}
    if of_directions:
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
    counted = by_setups(survey)
    warnings = []
    if (guessed & counted).any() and (rows.measured & ~(guessed & counted)).any():
        warnings.append("The set-ups of the level have no sigma, so each takes 1 mm. State yours as `sigma.setup`.")
    guessed &= ~counted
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
    by_length = rows.measured & rows.are(*LEVELLINGS) & np.isnan(rows.sigma) & ~counted
    lengthless = by_length & np.isnan(rows.km)
    if lengthless.any() and (by_length & ~lengthless).any():
        first = survey.cite(rows.file[lengthless][0], rows.line[lengthless][0])
        warnings.append(f"Levelled sections without `km` (the first on {first}) are weighted as 1 km.")
    return warnings
