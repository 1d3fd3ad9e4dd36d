"""The search from one start.

It is linear (lsq/snooping.py), and exact for a mistake of any size if the equations are linearised at the true places.
So it is repeated at the places of the rest, until an adjustment bears it out.
"""

import numpy as np

from geocalc.adjustment.blunders.explanation import Explanation, amounts_of, omission_of
from geocalc.adjustment.blunders.groups import BlunderGroups, groups_of
from geocalc.adjustment.blunders.hypotheses import Slip
from geocalc.adjustment.blunders.omissions import Omission, fit_without
from geocalc.adjustment.blunders.robust_start import median_orientations
from geocalc.adjustment.blunders.screening import criteria_of, has_one_shape
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Floats
from geocalc.geometry.approximate import Approximation
from geocalc.geometry.approximate.effort import effort_of_step, is_out_of_effort, spend
from geocalc.geometry.network.model import Network
from geocalc.lsq.adjustment import Solution, Undetermined, solve_step
from geocalc.lsq.analysis import RowTests
from geocalc.lsq.snooping import snoop
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey

MOST_ROUNDS = 6  # of searching and adjusting the rest
SEARCH_STEPS = 10  # of an adjustment: what a linear search costs, with one more for each blunder
UNMOVED = 0.01  # of the safe move: the rest lies so near the start that the linear search was exact
FLAT = 10.0  # metres: over a move so short, the curvature of the earth is nothing to a vector
BORNE_OUT = 1e-3  # the share by which the rest's [pvv] may differ from that which the search foresaw


def settled(
    survey: Survey,
    options: Options,
    start: Approximation,
    most: int | None,
    plain: Fit | None = None,
    tests: RowTests | None = None,
    begin: Omission | None = None,
) -> Explanation | None:
    """Searches, and adjusts the rest, until the two agree.

    The search may `begin` with some blunders taken for granted, and lets them go if they prove sound.
    `tests` are those of the `plain` fit, if they are at hand.
    """
    found = None
    amounts: dict[Slip, Floats] = {}
    for _ in range(MOST_ROUNDS):
        if is_out_of_effort():
            break
        try:
            network, solution, groups = _linear(survey, options, start, amounts, plain)
        except (Undetermined, GeocalcError):
            break
        criteria = criteria_of(survey, network.priors.stated, options)
        granted = _alternatives(begin or Omission(), groups)
        blunders = snoop(
            solution, criteria, tests, groups.for_search(), kinds=survey.observations.kind, most=most, begin=granted
        )
        spend((SEARCH_STEPS + len(blunders)) * effort_of_step(survey))
        if plain and not blunders:
            return Explanation(survey, [], groups, plain)
        omission = omission_of(blunders, groups)
        if found and omission == found.omission(found.blunders):
            return found._replace(blunders=blunders, groups=groups)
        rest = fit_without(survey, options, omission, start)
        if rest is None:
            break
        found = Explanation(survey, blunders, groups, rest)
        places = rest.state.places
        moved = np.nan_to_num(np.abs(places - start.places)).max()
        foreseen = blunders[-1].pvv if blunders else solution.pvv
        if moved < _unmoved(network) and abs(rest.solution.pvv - foreseen) <= BORNE_OUT * foreseen:
            break
        start = start._replace(places=np.where(np.isnan(places), start.places, places))
        amounts = amounts_of(rest, omission)
        plain = tests = None
    return found


def _unmoved(network: Network) -> float:
    """How far the points may move, in the length unit, and leave the linear search exact."""
    least = FLAT / network.survey.units.metres if has_one_shape(network.survey) else 0.0
    return max(UNMOVED * network.safe_move, least)


def _linear(
    survey: Survey, options: Options, start: Approximation, amounts: dict[Slip, Floats], plain: Fit | None
) -> tuple[Network, Solution, BlunderGroups]:
    """One step for the whole survey. A fixed point may stand elsewhere in `start`, and slips may have `amounts`.

    The equations are linearised there, and then brought back to what the book says along their tangents.
    """
    if plain:
        return plain.network, plain.solution, groups_of(plain.network, plain.state)
    known = [
        bias._replace(amount=amount, free=False)
        for slip, own in amounts.items()
        for bias, amount in zip(slip.biases(survey.observations), own.tolist())
    ]
    network = Network(survey._replace(biases=tuple(known)), start)
    x = median_orientations(network)
    equations = network.linearise(x)
    groups = groups_of(network, network.state(x))
    if not np.isfinite(equations.design.values).all():
        raise Undetermined(x, x)
    away = np.nan_to_num(groups.unknowns(start.places - survey.points.given, amounts))
    misfit = equations.misfit.copy()
    misfit[network.layout.measured] -= groups.columns.transposed_times(away)
    step = solve_step(x, equations._replace(misfit=misfit), network.layout, options.solver)
    return network, step.as_solution(network.layout), groups


def _alternatives(omission: Omission, groups: BlunderGroups) -> tuple[list[int], list[int]]:
    """Its rows, and the groups of its points and its slips."""
    of_points = [group for group in range(len(groups.points)) if groups.point_of(group) in omission.points]
    of_slips = [groups.number_of(slip) for slip in sorted(omission.slips) if slip.hypothesis in groups.slips]
    return sorted(omission.rows), of_points + of_slips
