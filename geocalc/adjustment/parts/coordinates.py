"""The coordinates of a fitted net, with their mean errors and ellipses."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Floats, Ints, distinct, find
from geocalc.geometry.ellipses import ellipses
from geocalc.geometry.network.model import Network
from geocalc.geometry.plumb import plumb_lines
from geocalc.geometry.surfaces.base import plan_lengths
from geocalc.graph import line_keys
from geocalc.lsq.distributions import ellipse_factor
from geocalc.lsq.rows import SparseRows
from geocalc.model.units import EAST, NORTH, UP
from geocalc.results import AdjustmentSummary
from geocalc.results.points import Coordinates, RelativeEllipses

MOST_RELATIVE = 5000  # new points, beyond which the relative ellipses wait for --full


def coordinates(fit: Fit, summary: AdjustmentSummary, options: Options) -> Coordinates:
    """Each mean error is m = m0 sqrt(Q), in the length unit. The summary says what stands for m0."""
    network = fit.network
    up = network.coordinate_rows(UP)
    nn, ee, ne = _covariances(fit, summary.scale, network.coordinate_rows(NORTH), network.coordinate_rows(EAST))
    uu = summary.scale**2 * fit.solution.cofactors.pairs(up, up)
    absent = np.where(network.known, 0.0, np.nan)
    confidence = options.confidence_for(fit.survey)
    with_relative = options.full or network.adjusted[:, NORTH].sum() <= MOST_RELATIVE
    return Coordinates(
        places=fit.state.places + absent,
        m=np.sqrt(np.maximum(np.column_stack([nn, ee, uu]), 0.0)) + absent,
        ellipses=ellipses(nn, ee, ne) + absent[:, :1],
        adjusted=network.adjusted,
        confidence=confidence,
        factor=ellipse_factor(confidence, None if summary.apriori else summary.redundancy),
        relative=relative_ellipses(fit, summary.scale) if with_relative else None,
    )


def relative_ellipses(fit: Fit, scale: float) -> RelativeEllipses:
    """Of the differences between new points. Against a fixed point, a point's own ellipse is the relative one."""
    network = fit.network
    start, end = _sides_between_new_points(network)
    signs = np.tile([-1.0, 1.0], (len(start), 1))
    difference = SparseRows.padded(np.column_stack([start, end]), signs, len(network.known))
    north = difference.product(network.coordinate_rows(NORTH))
    east = difference.product(network.coordinate_rows(EAST))
    nn, ee, ne = _covariances(fit, scale, north, east)
    places = fit.state.places
    lengths = plan_lengths(places[start], places[end])
    lengths[find(plumb_lines(fit.survey.observations), line_keys(start, end)) >= 0] = 0.0
    return RelativeEllipses(start, end, ellipses(nn, ee, ne), lengths)


def _covariances(fit: Fit, scale: float, north: SparseRows, east: SparseRows) -> tuple[Floats, Floats, Floats]:
    """The variances of these functions of the unknowns, and the covariance of each pair."""
    pairs = fit.solution.cofactors.pairs
    return scale**2 * pairs(north, north), scale**2 * pairs(east, east), scale**2 * pairs(north, east)


def _sides_between_new_points(network: Network) -> tuple[Ints, Ints]:
    """Each that an observation runs along, once, from the point with the smaller index."""
    table = network.survey.observations
    rows = table.take(table.used & table.in_plan)
    ends = np.array([np.tile(rows.start, 2), np.append(rows.end, rows.back)])
    is_new = np.append(network.adjusted[:, NORTH], False)  # the last serves back = -1
    ends = ends[:, is_new[ends].all(axis=0) & (ends[0] != ends[1])]
    count = len(network.known)
    return np.divmod(distinct(ends.min(axis=0) * count + ends.max(axis=0)), count)
