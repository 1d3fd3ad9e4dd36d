"""The quantities under `derive`, with their mean errors."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.involvement import computable, touching
from geocalc.model.angles import positive
from geocalc.model.kinds import AZIMUTHS, LENGTHS
from geocalc.model.words import listed
from geocalc.results.derived import DerivedValues


def derived_values(fit: Fit, scale: float) -> tuple[DerivedValues | None, list[str]]:
    """Each value, with m = m0 sqrt(f Q f') from its derivatives f; and a warning of those that the net leaves open."""
    names, rows = fit.survey.derived
    if not names:
        return None, []
    network = fit.network
    defined = computable(rows, network.known, network.has_orientation)
    on_new_points = touching(rows, network.adjusted)
    if not network.start.scaled:
        defined &= ~(on_new_points & rows.are(*LENGTHS))
    if not network.start.oriented:
        defined &= ~(on_new_points & rows.are(*AZIMUTHS))
    terms = Evaluator(rows)(fit.state)
    defined &= np.isfinite(terms.derivatives).all(axis=1)
    f = network.design(terms, np.ones(rows.size), defined)
    m = scale * np.sqrt(np.maximum(fit.solution.cofactors.pairs(f, f), 0.0))
    value = np.where(rows.angular, positive(terms.value), terms.value)
    lacking = listed([name for name, known in zip(names, defined) if not known])
    warnings = [f"The net lacks the scale, north or points to derive {lacking}."] if lacking else []
    return DerivedValues(np.where(defined, value, np.nan), np.where(defined, m, np.nan)), warnings
