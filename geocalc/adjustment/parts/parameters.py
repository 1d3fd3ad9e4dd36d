"""The unknowns under `estimate`, as corrections, each with its mean error and its test."""

import math

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.geometry.equations.parameters import BIAS_BLOCK
from geocalc.lsq.distributions import fisher_limit, normal_limit
from geocalc.results import AdjustmentSummary
from geocalc.results.parameters import EstimatedBias, Estimates


def estimates(fit: Fit, summary: AdjustmentSummary, confidence: float) -> Estimates | None:
    """None if the command adjusts no observation on which they act.

    The equations have measured = true (1 + b) + c. So true = measured (1 + scale) + constant, with
    scale = -b / (1 + b) and constant = -c / (1 + b). The limit is Student's t, or the normal one a priori.
    """
    head = fit.survey.head
    rows = fit.network.bias_rows()
    amounts = dict(zip(head.estimate, fit.state.values[BIAS_BLOCK].tolist()))
    errors = summary.scale * np.sqrt(np.maximum(fit.solution.cofactors.pairs(rows, rows), 0.0))
    stretch = 1 + amounts.get("distance_scale", 0.0)
    found = []
    for name, m, is_unknown in zip(head.estimate, errors.tolist(), rows.lengths):
        amount = amounts[name]
        if not is_unknown:
            continue
        if name == "distance_constant":
            found.append(EstimatedBias(name, -amount / stretch, m / stretch, expected=0.0))
        elif name in ("distance_scale", "vector_scale"):
            found.append(EstimatedBias(name, -1e6 * amount / (1 + amount), 1e6 * m / (1 + amount) ** 2, expected=0.0))
        elif name == "refraction":
            found.append(EstimatedBias(name, head.surface.refraction + amount, m, expected=head.surface.refraction))
        else:
            found.append(EstimatedBias(name, -amount * head.units.rho, m * head.units.rho, expected=0.0))
    if summary.apriori or not summary.redundancy:
        limit = normal_limit(1 - confidence)
    else:
        limit = math.sqrt(fisher_limit(1 - confidence, 1, summary.redundancy))
    return Estimates(found, limit, confidence) if found else None
