"""The error factor of each kind of observation: its corrections over what its sigmas promise."""

import math

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.arrays import Floats
from geocalc.model.kinds import PLACES, by_sigma
from geocalc.results.error_factors import ErrorFactor, ErrorFactors

LEAST_REDUNDANCY = 0.5  # of a kind, below which its corrections say next to nothing


def error_factors(fit: Fit, redundancy: Floats) -> ErrorFactors:
    """f = sqrt([pvv] of the kind / (r n / N)) / sigma.unit, for n of N observations. `redundancy` is each row's."""
    rows = fit.survey.observations
    solution = fit.solution
    v = solution.v[rows.measured]
    squares = np.zeros(rows.size)
    squares[rows.measured] = v * fit.network.layout.weights.times(v) / fit.survey.head.sigmas.unit**2
    counted = rows.used & ~(rows.held & rows.are(*PLACES))
    kinds = []
    for name, group in by_sigma().items():
        members = counted & rows.are(*group)
        if not (size := int(members.sum())):
            continue
        total = max(float(squares[members].sum()), 0.0)
        share = float(np.nansum(redundancy[members & rows.measured]))
        kinds.append(
            ErrorFactor(
                name=name,
                size=size,
                squares=total,
                factor=math.sqrt(total / (solution.redundancy * size / counted.sum())),
                redundancy=share,
                by_redundancy=math.sqrt(total / share) if share >= LEAST_REDUNDANCY else math.nan,
            )
        )
    return ErrorFactors(kinds)
