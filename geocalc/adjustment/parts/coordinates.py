"""The coordinates of a fitted net, with their mean errors and ellipses."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, Floats, Ints, distinct, find
from geocalc.geometry.ellipses import ellipses
from geocalc.geometry.equations.terms import State
from geocalc.geometry.involvement import involved_coordinates
from geocalc.geometry.network.model import Network
from geocalc.geometry.plumb import plumb_lines
from geocalc.geometry.surfaces.base import plan_lengths
from geocalc.graph import line_keys
from geocalc.lsq.distributions import ellipse_factor
from geocalc.lsq.rows import SparseRows
from geocalc.model.survey import PLAN, Survey
from geocalc.model.units import EAST, NORTH, UP
from geocalc.results import AdjustmentSummary
from geocalc.results.points import Coordinates, RelativeEllipses

MOST_RELATIVE = 5000  # new points, beyond which the relative ellipses wait for --full


def coordinates(fit: Fit, summary: AdjustmentSummary, options: Options) -> Coordinates:
    """Each mean error is m = m0 sqrt(Q), in the length unit. The summary says what stands for m0."""
    network = fit.network
    north, east, up = shift_rows(fit, np.arange(len(network.known)))
    nn, ee, ne = _covariances(fit, summary.scale, north, east)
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
    """Along the lines between new points. Against a fixed point, a point's own ellipse is the relative one."""
    start, end = observed_lines(fit.survey, fit.network.adjusted[:, NORTH])
    lengths = lengths_between(fit.state, start, end)
    lengths[find(plumb_lines(fit.survey.observations), line_keys(start, end)) >= 0] = 0.0
    return RelativeEllipses(start, end, ellipses_between(fit, scale, start, end), lengths)


def ellipses_between(fit: Fit, scale: float, start: Ints, end: Ints) -> Floats:
    """The mean error ellipses of the differences end - start, whether or not an observation joins the points."""
    north, east, _ = shift_rows(fit, end, against=start)
    return ellipses(*_covariances(fit, scale, north, east))


def lengths_between(state: State, start: Ints, end: Ints) -> Floats:
    """Between the plane coordinates; on the ellipsoid, whose map may be far from true, along the geodesic."""
    ends = state.at(start), state.at(end)
    return state.ground.sight(*ends).length if state.ground.has_true_north else plan_lengths(*ends)


def shift_rows(fit: Fit, points: Ints, against: Ints | None = None) -> list[SparseRows]:
    """For north, east and height: the rows that give the shifts of these points, less those of the points `against`.

    On the ellipsoid a shift is one on the ground, in the horizon of the point, or of that against which it is taken.
    """
    network = fit.network
    ends = np.column_stack([points] if against is None else [against, points])
    signs = np.tile([1.0] if against is None else [-1.0, 1.0], (len(points), 1))
    chosen = SparseRows.padded(ends, signs, len(network.known))
    if network.ground.has_true_north:
        return [*_in_horizon(fit, ends, signs), chosen.product(network.coordinate_rows(UP))]
    return [chosen.product(network.coordinate_rows(axis)) for axis in (NORTH, EAST, UP)]


def _in_horizon(fit: Fit, ends: Ints, signs: Floats) -> list[SparseRows]:
    """The rows of the sums of the shifts of these (n, k) points, to the north and the east of the first of each."""
    from geocalc.geometry.equations.geocentric import in_space
    from geocalc.geometry.surfaces.horizons import dot

    network = fit.network
    _, motions, axes = in_space(fit.state)
    shape = (len(ends), 3 * ends.shape[1])
    columns = network.unknowns.coordinate_columns[ends].reshape(shape)
    columns[:, UP] = -1  # the first point's height moves it neither north nor east
    rows = []
    for axis in (NORTH, EAST):
        along = dot(motions[ends], axes[ends[:, 0], axis][:, None, None]) * signs[:, :, None]
        derivatives = np.nan_to_num(along).reshape(shape) * network.coordinate_unit
        rows.append(SparseRows.padded(columns, derivatives, network.unknowns.count))
    return rows


def _covariances(fit: Fit, scale: float, north: SparseRows, east: SparseRows) -> tuple[Floats, Floats, Floats]:
    """The variances of these functions of the unknowns, and the covariance of each pair."""
    pairs = fit.solution.cofactors.pairs
    return scale**2 * pairs(north, north), scale**2 * pairs(east, east), scale**2 * pairs(north, east)


def observed_lines(survey: Survey, among: Flags) -> tuple[Ints, Ints]:
    """Each line between these points that an observation runs along, once, from the point with the smaller index."""
    table = survey.observations
    rows = table.take(table.used & table.in_plan)
    ends = np.array([np.tile(rows.start, 2), np.append(rows.end, rows.back)])
    is_among = np.append(among, False)  # the last serves back = -1
    ends = ends[:, is_among[ends].all(axis=0) & (ends[0] != ends[1])]
    count = len(among)
    return np.divmod(distinct(ends.min(axis=0) * count + ends.max(axis=0)), count)


def merely_given(network: Network) -> Flags:
    """(points, 3): those of a point that no observation names, and the height of a point that is fixed in plan.

    Other given coordinates are fixed, or else they are approximations, and no result.
    """
    survey = network.survey
    named = involved_coordinates(survey.with_observations(used=np.ones(survey.observations.size, bool)))
    is_mark = np.bincount(network.marks.mark, minlength=len(named)) > 0
    idle = ~named.any(axis=1) & ~is_mark
    wanted = np.column_stack([idle, idle, idle | (survey.points.fixed[:, PLAN] & ~named[:, UP])])
    found: Flags = wanted & ~network.known & ~np.isnan(survey.points.given)
    return found
