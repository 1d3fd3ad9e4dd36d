"""`net --estimate-sigmas`: a variance for each kind of observation, and the adjustment with them."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit, fit_net
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, Floats, Ints, first_true
from geocalc.geometry.weighting import weights_of
from geocalc.lsq.adjustment import Solution, adjust
from geocalc.lsq.components import Components, variance_components
from geocalc.lsq.linear import LinearModel
from geocalc.model.kinds import Kinds, by_sigma
from geocalc.model.sigmas import by_setups, distance_sigma, priors, unweighted
from geocalc.model.survey import Survey
from geocalc.model.words import listed
from geocalc.results.variances import VarianceGroup, Variances


def with_estimated_sigmas(fit: Fit, options: Options) -> Fit:
    """The net adjusted again, with each weight divided by its group's factor of variance.

    Kinds that share a key under `sigma` share a variance.
    """
    survey = fit.survey
    rows = survey.observations
    if not fit.solution.redundancy:
        raise survey.source.error("with no redundancy, no sigma can be estimated", mend="Measure more than is needed.")
    measured_kinds = {name: kinds for name, kinds in by_sigma().items() if (rows.measured & rows.are(*kinds)).any()}
    group_of_row = np.full(rows.size, -1)
    for number, kinds in enumerate(measured_kinds.values()):
        group_of_row[rows.are(*kinds)] = number
    components = _components(fit, group_of_row, options)
    variances = np.append(np.nan_to_num(components.variances, nan=1.0), 1.0)  # the last serves the rows of no group
    reweighted = survey.with_observations(weight=rows.weight / variances[group_of_row])
    final = fit_net(reweighted, options, fit.network.start._replace(places=fit.state.places))
    groups = _groups(survey, measured_kinds, components)
    warnings = list(fit.warnings)
    if lacking := listed([group.name for group in groups if np.isnan(group.factor)]):
        warnings.append(f"The net checks too little to estimate the sigma of: {lacking}. The book's is kept.")
    return final._replace(warnings=warnings, parts=(*fit.parts, Variances(groups)))


def _components(fit: Fit, group_of_row: Ints, options: Options) -> Components:
    """From the equations at the adjusted places, which the weights hardly change."""
    network = fit.network
    equations = network.linearise(fit.solution.x)
    measured = np.flatnonzero(fit.survey.observations.measured)

    def solve(variances: Floats) -> Solution:
        sigma = network.priors.sigma * np.sqrt(variances[group_of_row])
        layout = network.layout._replace(weights=weights_of(network.weighed, sigma, measured))
        return adjust(LinearModel(equations, layout), options.solver)

    return variance_components(solve, group_of_row[measured], fit.survey.head.sigmas.unit)


def _groups(survey: Survey, measured_kinds: dict[str, Kinds], components: Components) -> list[VarianceGroup]:
    """The factor on a sigma is the root of that on its variance, and so has half its relative mean error."""
    rows = survey.observations
    has_own = ~np.isnan(rows.sigma) | (rows.instrument >= 0) | by_setups(survey)
    has_own[survey.covariances.rows] = True
    groups = []
    for number, (name, kinds) in enumerate(measured_kinds.items()):
        members = rows.measured & rows.are(*kinds)
        factor = float(np.sqrt(components.variances[number]))
        group = VarianceGroup(
            name=name,
            kinds=kinds,
            size=int(members.sum()),
            redundancy=float(components.redundancy[number]),
            factor=factor,
            m=factor * float(components.uncertainty[number]) / 2,
            book=_book_sigma(survey, name, members & ~has_own),
            own=int((members & has_own).sum()),
        )
        groups.append(group)
    return groups


def _book_sigma(survey: Survey, name: str, plain: Flags) -> tuple[float, ...]:
    """What the head gives, or leaves to a default, for the rows that have no sigma of their own."""
    row = first_true(plain)
    if row is None:
        return ()
    if name == "distance":
        return distance_sigma(survey, survey.head.sigmas)
    return (float(unweighted(survey, priors(survey).sigma)[row]),)
