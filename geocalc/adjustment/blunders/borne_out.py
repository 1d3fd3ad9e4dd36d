"""Readings that the net bears out as they are booked need not be read in another way.

A rereading costs a start and a search of its own. Whether it could fit at all costs a few solutions of the equations
of the best explanation so far, which are already eliminated.
"""

import numpy as np

from geocalc.adjustment.blunders.explanation import GROSS_TEST, Explanation
from geocalc.adjustment.blunders.omissions import start_of
from geocalc.adjustment.blunders.renaming import Renaming
from geocalc.adjustment.blunders.rereadings import Exchange, OtherNorth, OtherUnit, Rereading
from geocalc.adjustment.blunders.robust_start import median_orientations
from geocalc.adjustment.blunders.screening import GROSS_SIGMAS, has_one_shape, is_wrecked
from geocalc.adjustment.fit.fitting import Fit
from geocalc.arrays import Floats
from geocalc.geometry.network.model import Network
from geocalc.lsq.analysis import UNTESTABLE, left_of
from geocalc.model.errors import GeocalcError
from geocalc.model.units import SMALL_PER_LENGTH

COMPONENTS = 3  # of a shift, each of which may be a blunder of its own
FEWEST_CHECKS = 20  # the redundancy below which wrong blunders may close a net by chance
FIRM = 0.1  # the share of a change that must stay in the corrections; with less, the figure might bend to suit it


def is_refuted(rereading: Rereading, found: Explanation | None) -> bool:
    """Whether the rest, which fits as it is booked, could not fit once it is reread. In doubt, it is not refuted."""
    if found is None or found.rest.solution.redundancy < FEWEST_CHECKS or is_wrecked(found.rest):
        return False
    if isinstance(rereading, OtherNorth):  # there are but three, and they may differ by seconds
        return False
    try:
        if isinstance(rereading, Renaming):
            return rereading.meant is None and _stays_on_its_mark(rereading, found)
        return _spoils(rereading, found.rest)
    except GeocalcError:
        return False


def _spoils(rereading: Exchange | OtherUnit, rest: Fit) -> bool:
    """Whether it would leave gross corrections: R l, where l are its misfits at the places of the rest."""
    solution = rest.solution
    measured = solution.layout.measured
    weights = solution.layout.weights
    reread = Network(rereading.undone(rest.survey), start_of(rest))
    if (reread.involved != rest.network.involved).any():
        return False
    misfit = reread.linearise(median_orientations(reread)).misfit[measured]
    change = weights.square(misfit - solution.v[measured])
    rise = weights.square(left_of(solution, misfit)) - solution.pvv
    return rise > max(_least_share(rest) * change, (GROSS_TEST * rest.cautious_m0) ** 2)


def _stays_on_its_mark(renaming: Renaming, found: Explanation) -> bool:
    """Whether a point of its own would be held at the booked one, by the readings that are kept.

    With C their derivatives by that point, its shift is -(C'PRC)^-1 C'Pv, and the inverse holds its cofactors.
    Along an axis that they do not hold, its shift would show in the mistakes that are set aside.
    """
    rest = found.rest
    solution = rest.solution
    measured = solution.layout.measured
    weights = solution.layout.weights
    if not rest.network.known[renaming.booked].any():
        return False
    columns = _by_own_point(renaming, found)[:, measured]
    kept = measured[renaming.rows(rest.survey.observations)]
    may_have_two_places = not kept.all() and kept.sum() <= 2 * len(columns) and not has_one_shape(rest.survey)
    if may_have_two_places or not np.isfinite(columns).all():
        return False
    weighted = np.array([weights.times(column) for column in columns])
    whole = weighted @ columns.T
    left = weighted @ np.array([left_of(solution, column) for column in columns]).T
    least = UNTESTABLE * whole.trace()
    is_held = np.linalg.eigvalsh(left - _least_share(rest) * whole)[0] > least
    sizes, axes = np.linalg.eigh(left)
    cofactors = axes / np.where(sizes > least, sizes, np.inf) @ axes.T
    shift = np.linalg.norm(cofactors @ weighted @ solution.v[measured])
    error = rest.cautious_m0 * np.sqrt(cofactors.trace())
    hidden = 0.0 if is_held else _longest_mistake(found)
    return bool(shift + GROSS_SIGMAS * error + hidden < renaming.leeway(rest))


def _longest_mistake(found: Explanation) -> float:
    """The most that its blunders can hide, in the length unit. In a net that can bend, they may hide any shift."""
    if not has_one_shape(found.survey):
        return np.inf
    sizes = [np.linalg.norm(one.mistake) / (SMALL_PER_LENGTH if one.row >= 0 else 1) for one in found.blunders]
    return COMPONENTS * float(max(sizes, default=0.0))


def _by_own_point(renaming: Renaming, found: Explanation) -> Floats:
    """(axes, rows): what a shift of its own point from the booked one adds to each row, for one length unit."""
    start = start_of(found.rest)

    def with_own(by_point: Floats) -> Floats:
        return np.vstack([by_point, by_point[renaming.booked]])

    computed = np.vstack([start.computed, np.ones(3, bool)])
    start = start._replace(places=with_own(start.places), anchors=with_own(start.anchors), computed=computed)
    network = Network(renaming.undone(found.survey), start)
    design = network.linearise(np.zeros(network.unknowns.count)).design
    unknowns = network.unknowns.coordinate_columns[-1, network.adjusted[-1]]
    steps = np.equal.outer(unknowns, np.arange(design.width)) / network.coordinate_unit
    return np.array([design.times(step) for step in steps])


def _least_share(rest: Fit) -> float:
    """Of a change, what must stay in the corrections for the linear theory to be believed."""
    return 0.0 if has_one_shape(rest.survey) else FIRM
