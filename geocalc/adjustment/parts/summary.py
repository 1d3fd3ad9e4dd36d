"""The summary of an adjustment, and its global test."""

import math

import numpy as np

from geocalc.adjustment.options import Options
from geocalc.lsq.distributions import chi_square_limit
from geocalc.model.kinds import Kind
from geocalc.model.sigmas import Priors
from geocalc.model.survey import Survey
from geocalc.results import AdjustmentSummary
from geocalc.results.verdict import Verdict

_MEANINGS = {
    Kind.DIRECTION: "a direction",
    Kind.ANGLE: "an angle",
    Kind.AZIMUTH: "an azimuth",
    Kind.LEVELLING: "1 km of levelling",
}


def unit_errors(pvv: float, redundancy: int, survey: Survey, options: Options) -> tuple[float | None, float, bool]:
    """m0; the mean error of unit weight on which the others are to rest; and whether that is the a priori one."""
    m0 = math.sqrt(max(pvv, 0.0) / redundancy) if redundancy else None
    if m0 is None or options.apriori or survey.head.apriori:
        return m0, survey.head.sigmas.unit, True
    return m0, m0, False


def summarise(
    survey: Survey, options: Options, priors: Priors, unknowns: int, defect: int, redundancy: int, pvv: float
) -> AdjustmentSummary:
    rows = survey.observations
    m0, scale, apriori = unit_errors(pvv, redundancy, survey, options)
    summary = AdjustmentSummary(int(rows.measured.sum()), unknowns, defect, redundancy, pvv, m0, scale, apriori)
    unit, meaning = _meaning(survey, priors)
    return summary._replace(held=int((rows.held & rows.used).sum()), m0_unit=unit, m0_meaning=meaning)


def _meaning(survey: Survey, priors: Priors) -> tuple[str, str]:
    """m0 has a unit, and a plain meaning, where some kind of observation has the weight 1 by its sigma."""
    rows = survey.observations
    plain = priors.sigma * np.sqrt(rows.weight / np.nan_to_num(rows.km, nan=1.0))
    for kind, meaning in _MEANINGS.items():
        members = rows.measured & (rows.kind == kind)
        # A few azimuths or levelled sections do not speak for a net of other observations.
        enough = members.any() if kind <= Kind.ANGLE else 2 * members.sum() > rows.measured.sum()
        if enough and np.allclose(plain[members], survey.head.sigmas.unit):
            if kind == Kind.LEVELLING:
                lengthless = np.isnan(rows.km[members]).all()
                return survey.units.millimetre, "a section" if lengthless else meaning
            weighted = (rows.weight[members] != 1).any()
            return survey.units.second, meaning + " of weight 1" * bool(weighted)
    return "", "unit weight"


def global_test(summary: AdjustmentSummary, expected: float, stated: bool, confidence: float) -> Verdict:
    """Two-sided: [pvv] / expected^2 follows the chi-square law if the book's sigmas are right."""
    if summary.m0 is None or not summary.redundancy:
        return Verdict("unchecked", confidence)
    if not stated:
        return Verdict("untested", confidence)
    dof, ratio = summary.redundancy, summary.m0 / expected
    low, high = (math.sqrt(chi_square_limit((1 + side * confidence) / 2, dof) / dof) for side in (1, -1))
    return Verdict(
        "too large" if ratio > high else "too small" if ratio < low else "passed", confidence, ratio, (low, high)
    )
