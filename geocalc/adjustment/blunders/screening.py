"""What the corrections are held against, and which of them are gross."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.network.model import Network
from geocalc.lsq.adjustment import Solution
from geocalc.lsq.analysis import Criteria
from geocalc.lsq.distributions import chi_square_above
from geocalc.lsq.snooping import Blunder
from geocalc.model.kinds import LENGTHS, LEVELLINGS, Kind
from geocalc.model.survey import Survey
from geocalc.results.suspects import Suspect

FLOOR = 0.25  # of the default sigmas: nobody measures better, so a smaller m0 comes from rounded figures
GROSS = 1e-3  # a misfit beyond this angle in radians, or share of its length, spoils the linear theory
WRECKED = 100  # times the expected m0
ORDINARY_ANGLE = 2e-5  # radians, about 4"
ORDINARY_LEVELLING = 3.0  # mm in 1 km
GROSS_SIGMAS = 10  # if it is also beyond so many of its sigmas


def criteria_of(survey: Survey, stated: Flags, options: Options) -> Criteria:
    """`stated` is that of the priors. One guessed sigma among them is enough to leave the scale to m0."""
    unit = survey.head.sigmas.unit
    is_known = stated[survey.observations.measured].all()
    return Criteria(
        sigma=unit if is_known else None,
        confidence=options.confidence_for(survey),
        floor=FLOOR * unit,
        floors=None if is_known else least_sigmas(survey, stated),
    )


def is_too_large(solution: Solution, criteria: Criteria) -> bool:
    """Whether [pvv] / sigma^2 lies beyond the upper limit of the global test."""
    if not criteria.sigma or not solution.redundancy:
        return False
    chance = chi_square_above(solution.pvv / criteria.sigma**2, solution.redundancy)
    return chance < (1 - criteria.confidence) / 2


def gross_rows(network: Network, misfit: Floats) -> Flags:
    """The measured rows whose misfit, in the small units, is gross."""
    return network.survey.observations.measured & are_gross(network, misfit)


def are_gross(network: Network, misfit: Floats) -> Flags:
    """The same for any row, in use or not. The misfit of a kind with a linear equation is never gross."""
    rows = network.survey.observations
    reach = np.where(rows.are(*LENGTHS), np.abs(rows.value), np.inf)
    reach[rows.angular] = 1.0
    bound = np.maximum(GROSS * reach * network.survey.small_units(rows), GROSS_SIGMAS * network.priors.sigma)
    found: Flags = np.abs(misfit) > bound
    return found


def has_one_shape(survey: Survey) -> bool:
    """Whether its equations are linear, as those of vectors and levelled lines are: no mistake can bend or fold it."""
    table = survey.observations
    return not (table.used & (table.angular | table.are(*LENGTHS))).any()


def has_gross_residuals(fit: Fit) -> bool:
    """Whether the adjustment leaves any v that is gross."""
    return bool(gross_rows(fit.network, fit.solution.v).any())


def is_wrecked(fit: Fit) -> bool:
    """Whether it leaves a gross v, or an m0 that no wrong sigma would explain."""
    return (fit.m0 or 0.0) > WRECKED * fit.survey.head.sigmas.unit or has_gross_residuals(fit)


def least_sigmas(survey: Survey, stated: Flags) -> Floats:
    """For each kind, the least mean error of unit weight against which a reading of it may be accused.

    The default of an angle or a levelling is the classical weight, and far better than ordinary work. Beside other
    kinds that would make them suspects.
    """
    table = survey.observations
    least = np.zeros(len(Kind))
    kinds = table.take(table.measured).kinds()
    if len({kind.traits.family.sigma for kind in kinds}) > 1:
        for kind in table.take(table.measured & ~stated).kinds():
            if kind.angular:
                least[kind] = ORDINARY_ANGLE * survey.units.rho
            elif kind in LEVELLINGS:
                least[kind] = ORDINARY_LEVELLING / survey.units.metres
    return least * survey.head.sigmas.unit


def suspect_of(survey: Survey, blunder: Blunder, rows: Ints | None = None) -> Suspect:
    """A blunder in an observation, in radians or the length unit.

    `rows` are those of the survey that its solution had; by default all.
    """
    row = blunder.row if rows is None else int(rows[blunder.row])
    small = float(survey.small_units(survey.observations.take(np.array([row])))[0])
    return Suspect(
        row=row,
        point=-1,
        estimate=float(blunder.mistake[0]) / small,
        m=blunder.m / small,
        test=blunder.test,
        m0_without=blunder.m0,
        inseparable=tuple(suspect_of(survey, rival, rows) for rival in blunder.rivals if rival.row >= 0),
    )
