"""`net --estimate-sigmas`: a variance for each kind of observation, and the adjustment with them."""

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.engines.fitting import Fit, fit_net
from geocalc.engines.options import Options
from geocalc.geometry.weighting import weights_of
from geocalc.lsq.adjustment import Solution, adjust
from geocalc.lsq.components import variance_components
from geocalc.lsq.linear import LinearModel
from geocalc.model.observations import COORDINATES, GEOCENTRIC, VECTORS, Kind
from geocalc.model.sigmas import DEFAULT_MM, DEFAULT_PPM, LENGTHS, priors
from geocalc.model.survey import Survey
from geocalc.model.words import listed
from geocalc.results.variances import Group, Variances

# Kinds that share a key under `sigma` share a variance.
GROUPS = {
    "direction": (Kind.DIRECTION,),
    "angle": (Kind.ANGLE,),
    "azimuth": (Kind.AZIMUTH,),
    "zenith": (Kind.ZENITH,),
    "distance": LENGTHS,
    "levelling": (Kind.LEVELLING,),
    "vector": (*VECTORS, *GEOCENTRIC),
    "coordinate": COORDINATES,
}


def with_estimated_sigmas(fit: Fit, options: Options) -> Fit:
    survey, network, rows = fit.survey, fit.network, fit.survey.observations
    names = [name for name, kinds in GROUPS.items() if (rows.measured & rows.are(*kinds)).any()]
    if not fit.solution.redundancy:
        raise survey.source.error("with no redundancy, no sigma can be estimated", mend="Measure more than is needed.")
    group = np.full(rows.size, -1)
    for number, name in enumerate(names):
        group[rows.are(*GROUPS[name])] = number
    equations, measured = network.linearise(fit.solution.x), np.flatnonzero(rows.measured)

    def solve(variances: Floats) -> Solution:
        weights = weights_of(survey, network.priors.sigma * np.sqrt(variances[group]), measured)
        return adjust(LinearModel(equations, network.layout._replace(weights=weights)), options.solver)

    variances, uncertainty, redundancy = variance_components(solve, group[measured], survey.head.sigmas.unit)
    weight = rows.weight / np.append(np.nan_to_num(variances, nan=1.0), 1.0)[group]
    final = fit_net(survey.with_observations(weight=weight), options, network.start._replace(places=fit.state.places))
    own = ~np.isnan(rows.sigma)
    for covariance in survey.covariances:
        own[covariance.rows] = True
    groups = []
    for number, (name, factor) in enumerate(zip(names, np.sqrt(variances).tolist())):
        members = rows.measured & (group == number)
        figures = float(redundancy[number]), factor, factor * float(uncertainty[number]) / 2
        book = _book_sigma(survey, name, members & ~own)
        groups.append(Group(name, GROUPS[name], int(members.sum()), *figures, book, int((members & own).sum())))
    warnings = list(fit.warnings)
    if lacking := listed([group.name for group in groups if np.isnan(group.factor)]):
        warnings.append(f"The net checks too little to estimate the sigma of: {lacking}. The book's is kept.")
    return final._replace(warnings=warnings, parts=(*fit.parts, Variances(groups)))


def _book_sigma(survey: Survey, name: str, plain: Flags) -> tuple[float, ...]:
    """What the head gives, or leaves to a default, for the rows that have no sigma of their own."""
    if not plain.any():
        return ()
    if name == "distance":
        return survey.head.sigmas.distance or (DEFAULT_MM / survey.units.metres, DEFAULT_PPM)
    row, rows = int(np.argmax(plain)), survey.observations
    return (float(priors(survey).sigma[row] * np.sqrt(rows.weight[row] / np.nan_to_num(rows.km[row], nan=1.0))),)
