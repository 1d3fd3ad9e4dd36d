"""The corrections of a fitted net."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.lsq.analysis import RowTests
from geocalc.results.observations import Corrections


def corrections(fit: Fit, tests: RowTests, scale: float) -> Corrections:
    """v, and the mean error m = m0 sqrt(a Q a') of each adjusted value, in radians or the length unit."""
    network = fit.network
    rows = fit.survey.observations
    per_small = np.where(network.computable, 1 / fit.survey.small_units(rows), np.nan)
    return Corrections(
        v=fit.solution.v * per_small,
        m=scale * np.sqrt(tests.adjusted) * per_small,
        sigma=np.where(rows.held, np.nan, network.priors.sigma / fit.survey.small_units(rows)),
        redundancy=np.where(rows.used, tests.redundancy, np.nan),
        listed=np.ones(rows.size, bool),
    )
