"""The full covariance of the coordinates of chosen points: C = m0^2 F Q F'."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.parts.coordinates import shift_rows
from geocalc.arrays import Ints, first_true
from geocalc.lsq.rows import SparseRows
from geocalc.model.covariances import MOST_CORRELATED
from geocalc.model.errors import TooLarge, nearest
from geocalc.model.survey import Survey
from geocalc.model.units import UP
from geocalc.results.covariance import CoordinateCovariance, InSpace

ALL = "all"
AT_ONCE = 300  # columns of Q that are in memory together


def chosen_points(survey: Survey, names: tuple[str, ...]) -> Ints | None:
    """In the order in which they are named; None for all. Raises GeocalcError for a name that the book has not."""
    if names == (ALL,):
        return None
    index = {name: point for point, name in enumerate(survey.points.names)}
    for name in names:
        if name not in index:
            like = nearest(name, index)
            mend = f"Did you mean {like}?" if like else f"Name points of the book, or write {ALL}."
            raise survey.source.error(f"the covariance of {name} is asked for, but there is no such point", mend=mend)
    return np.array([index[name] for name in dict.fromkeys(names)], np.intp)


def coordinate_covariance(fit: Fit, scale: float, names: tuple[str, ...]) -> CoordinateCovariance:
    """`scale` is the mean error of unit weight. Where perfect readings make it 0, the a priori one serves."""
    survey = fit.survey
    network = fit.network
    points = chosen_points(survey, names)
    if points is None:
        points = np.flatnonzero(network.known.any(axis=1))
    elif (idle := first_true(np.count_nonzero(network.known[points], axis=1) == 0)) is not None:
        message = f"{survey.points.names[points[idle]]} is neither adjusted in the net nor fixed, and has no covariance"
        raise survey.error_at_point(int(points[idle]), message, "Leave it out of --covariance.")
    adjusted = network.adjusted[points]
    if adjusted.sum() > MOST_CORRELATED:
        message = f"the covariance of {adjusted.sum():,} coordinates is too large to write, and to use as control"
        mend = f"Name the points that the next job needs, at most {MOST_CORRELATED // 3:,}: --covariance A,B,C."
        raise TooLarge(message, mend=mend, source=survey.source.name)
    by_point = np.arange(3 * len(points)).reshape(3, -1).T
    f = SparseRows.stacked(shift_rows(fit, points)).take(by_point[adjusted])
    q = np.zeros((len(f), len(f)))
    for first in range(0, len(f), AT_ONCE):
        columns = np.arange(first, min(first + AT_ONCE, len(f)))
        q[:, columns] = f.times(fit.solution.cofactors.times(f.take(columns).dense().T))
    unit = survey.head.sigmas.unit
    scale = scale or unit
    in_space = _in_space(fit, points) if survey.head.surface.crs else None
    return CoordinateCovariance(points, adjusted, scale**2 * (q + q.T) / 2, (scale / unit) ** 2, in_space)


def _in_space(fit: Fit, points: Ints) -> InSpace:
    from geocalc.geometry.equations.geocentric import in_space
    from geocalc.geometry.surfaces.horizons import horizons_at

    state = fit.state
    known = state.with_places(np.where(fit.network.known, state.places, np.nan))
    positions, motions, _ = (column[points] for column in in_space(known))
    if fit.survey.head.surface.is_ellipsoid:
        motions[:, :UP] = horizons_at(fit.survey.head, known.at(points)).axes[:, :UP]
    return InSpace(positions, motions.transpose(0, 2, 1))
