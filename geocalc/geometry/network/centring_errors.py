"""What the errors of centring add to the variances of the observations.

The instrument stands beside its mark by I, and each target by T, in north and in east alike. The height of each above
its mark is off by V.
"""

import numpy as np

from geocalc.arrays import Floats
from geocalc.correlated import MatrixStack
from geocalc.geometry.surfaces.base import plan_lengths
from geocalc.model.head import CentringErrors
from geocalc.model.kinds import AZIMUTHS, GEOCENTRIC, LEVEL_LENGTHS, SLOPES, VECTORS, ZENITHS, Kind
from geocalc.model.sigmas import Priors
from geocalc.model.survey import Survey
from geocalc.model.units import SMALL_PER_LENGTH, UP


def _errors(survey: Survey) -> Floats:
    """(rows, 3): I, T and V of each row's instrument, in thousandths of the length unit."""
    rows = survey.observations
    of_instruments = np.array([sigmas.centring or CentringErrors(0.0, 0.0) for sigmas in survey.head.all_sigmas])
    errors: Floats = of_instruments[rows.instrument] * rows.centred[:, None]
    return errors


def with_centred_vectors(survey: Survey, places: Floats) -> Survey:
    """A vector's variance gains I^2 + T^2 in dx and in dy, and 2 V^2 in dz.

    In geocentric axes that is (I^2 + T^2) (1 - u u') + 2 V^2 u u', where the unit vector u points up.
    """
    rows = survey.observations
    members = np.flatnonzero(rows.used & rows.are(*VECTORS, *GEOCENTRIC))
    if not len(members):
        return survey
    instrument, target, height = _errors(survey).T
    in_plan = instrument**2 + target**2
    in_height = 2 * height**2
    variance = np.where(rows.in_plan, in_plan, in_height)
    in_own_axes = members[rows.take(members).are(*VECTORS) & (variance[members] > 0)]
    parts = [MatrixStack(in_own_axes[:, None], variance[in_own_axes, None, None])]
    if len(first := members[(rows.kind[members] == Kind.GX) & ((in_plan + in_height)[members] > 0)]):
        from geocalc.geometry.surfaces.horizons import horizons_at

        up = horizons_at(survey.head, places[rows.start[first]]).up
        vertical = up[:, :, None] * up[:, None, :]
        added = in_plan[first, None, None] * (np.eye(3) - vertical) + in_height[first, None, None] * vertical
        parts.append(MatrixStack(first[:, None] + np.arange(3), added))
    covariances = survey.covariances
    for part in parts:
        lone = part.rows[survey.covariances.clusters_of(part.rows[:, 0]) < 0]
        stated = np.nan_to_num(rows.sigma[lone, None]) ** 2 * np.eye(lone.shape[1])
        covariances = covariances.joined(MatrixStack(lone, stated)).plus(part)
    return survey._replace(covariances=covariances)


def with_centring_errors(survey: Survey, priors: Priors, places: Floats) -> Priors:
    """An observation's variance gains the following, over its weight.

    d is the level length, u the rise, s the slope length, b an angle's leg behind and c the side opposite.

        a direction or an azimuth   (I^2 + T^2) / d^2
        an angle                    (c^2 I^2 + (d^2 + b^2) T^2) / (d b)^2
        a horizontal distance       I^2 + T^2
        a slope distance            (d^2 (I^2 + T^2) + 2 u^2 V^2) / s^2
        a zenith angle or a lean    (u^2 (I^2 + T^2) + 2 d^2 V^2) / s^4

    An azimuth mark has no place, and counts as infinitely far.
    """
    rows = survey.observations
    ii, tt, vv = (_errors(survey).T / SMALL_PER_LENGTH) ** 2
    start = places[rows.start]
    end = places[rows.end]
    back = places[rows.back]
    d = plan_lengths(start, end)
    b = plan_lengths(start, back)
    c = plan_lengths(back, end)
    u = end[:, UP] - start[:, UP]
    with np.errstate(divide="ignore", invalid="ignore"):
        s_squared = d**2 + u**2
        of_angle = (c**2 * ii + (d**2 + b**2) * tt) / (d * b) ** 2
        of_kinds = {
            (Kind.DIRECTION, *AZIMUTHS): (ii + tt) / d**2,
            (Kind.ANGLE,): np.where(np.isnan(c), (ii + tt) / np.fmin(d, b) ** 2, of_angle),
            LEVEL_LENGTHS: ii + tt,
            SLOPES: (d**2 * (ii + tt) + 2 * u**2 * vv) / s_squared,
            (*ZENITHS, Kind.LEAN): (u**2 * (ii + tt) + 2 * d**2 * vv) / s_squared**2,
        }
    variances = np.zeros(rows.size)
    for kinds, figures in of_kinds.items():
        centred = rows.are(*(kind for kind in kinds if kind.traits.centred))
        variances[centred] = np.nan_to_num(figures[centred], posinf=0.0)
    added = variances * survey.small_units(rows) ** 2 / rows.weight
    added[survey.covariances.rows] = 0.0  # a full covariance is taken as the whole truth
    return priors._replace(sigma=np.sqrt(priors.sigma**2 + added))
