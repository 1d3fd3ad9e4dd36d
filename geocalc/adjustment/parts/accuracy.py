"""Which mean error? Wittstein's four kinds (1867), and those from the triangles (Jordan 1904, §§ 110, 111)."""

import math
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.arrays import Flags, Floats, Ints, find, sums
from geocalc.geometry.figures.bundles import Bundles, StationModel
from geocalc.geometry.figures.triangles import triangles_of
from geocalc.geometry.plumb import for_stations
from geocalc.geometry.weighting import weights_of
from geocalc.lsq.adjustment import adjust
from geocalc.lsq.distributions import fisher_above
from geocalc.lsq.rows import SparseRows
from geocalc.model.kinds import HORIZONTAL_ANGLES, Kind
from geocalc.model.survey import Survey
from geocalc.results.accuracy import Accuracy, Estimate
from geocalc.results.triangles import Triangles


class StationErrors(NamedTuple):
    """All the station adjustments together."""

    pvv: float
    redundancy: int
    q: float | None  # the mean 1 / weight of a direction adjusted on its station


def station_errors(survey: Survey, bundles: Bundles, sigma: Floats) -> tuple[Bundles, StationErrors]:
    """The bundles with their directions adjusted, so that nothing is left to close; and what that took.

    A direction's 1 / weight is half the mean of those of its bundle's angles (§ 111). For s rays, with the weight
    coefficients Q of the angles from the first, they add up to (s trace Q - the sum of all Q) / (s - 1).
    """
    sigma = for_stations(survey, sigma)
    held = survey.observations.held[bundles.rows]
    nodes = len(bundles.bundle)
    rays = np.bincount(bundles.bundle[: bundles.rays], minlength=nodes)
    own = bundles.bundle[bundles.ahead]
    plain = _plain(survey, bundles)
    cofactors = np.square(sigma[bundles.rows] / survey.head.sigmas.unit)
    total = float(cofactors[plain & ~held & (rays[own] > 1)].sum())
    directions = bundles.direction.copy()
    pvv = 0.0
    redundancy = 0
    if len(members := np.flatnonzero(~plain)):
        model = StationModel(survey, bundles, members, weights_of(survey, sigma, bundles.rows[~plain & ~held]))
        solution = adjust(model)
        directions[model.nodes] = model.directions(solution.x)
        pvv = solution.pvv
        redundancy = solution.redundancy
        is_ray = model.nodes < bundles.rays
        each = SparseRows.units(np.flatnonzero(is_ray), len(is_ray))
        s = rays[bundles.bundle[model.nodes[is_ray]]]
        diagonal = solution.cofactors.pairs(each, each)
        row_sums = solution.cofactors.times(is_ray * 1.0)[is_ray]
        total += float(((s * diagonal - row_sums) / (s - 1)).sum())
    count = int(rays[rays > 1].sum())
    adjusted = bundles._replace(direction=directions, closing=np.zeros_like(bundles.closing))
    return adjusted, StationErrors(pvv, redundancy, total / count if count and total > 0 else None)


def _plain(survey: Survey, bundles: Bundles) -> Flags:
    """The observations of bundles that are one set, or one angle: there 1 / weight simply adds up."""
    nodes = len(bundles.bundle)
    own = bundles.bundle[bundles.ahead]
    some_zero = np.zeros(nodes, np.intp)
    some_zero[own] = bundles.behind
    has_another_zero = bundles.behind != some_zero[own]
    is_one_of_several_angles = (bundles.behind < bundles.rays) & (np.bincount(own, minlength=nodes)[own] > 1)
    odd = bundles.closing | has_another_zero | is_one_of_several_angles
    if survey.covariances:
        odd |= np.isin(bundles.rows, survey.covariances.rows)
    plain: Flags = np.bincount(own[odd], minlength=nodes)[own] == 0
    return plain


def accuracy(fit: Fit, stations: StationErrors, triangles: Triangles) -> Accuracy:
    """Each is sqrt(q [pvv] / r) in seconds, from the stations' conditions, the net's, or all.

    q is 1 / weight of what it is the mean error of. Ferrero's is sqrt([ww] / 3n).
    """
    table = fit.survey.observations
    solution = fit.solution
    q = _cofactor_of_a_reading(fit)
    net_pvv = solution.pvv - stations.pvv
    net_redundancy = solution.redundancy - stations.redundancy
    reading = _estimate(stations.pvv, stations.redundancy, q)
    net_reading = _estimate(net_pvv, net_redundancy, q)
    ww = np.square(triangles.w * fit.survey.units.rho)
    counts = 3 / (3 + quadrilaterals_of(triangles.corners))
    return Accuracy(
        reading=reading,
        station=_estimate(stations.pvv, stations.redundancy, stations.q),
        net=_estimate(net_pvv, net_redundancy, stations.q),
        total=_estimate(solution.pvv, solution.redundancy, q),
        net_reading=net_reading,
        ferrero=_estimate(float(ww.sum()), len(ww), 1 / 3),
        quadrilaterals=_estimate(float(counts @ ww), float(counts.sum()), 1 / 3),
        chance=_chance(net_reading, reading) if reading and net_reading else None,
        mixed=bool((table.measured & ~table.are(*HORIZONTAL_ANGLES)).any()),
    )


def _cofactor_of_a_reading(fit: Fit) -> float | None:
    """The mean 1 / weight of a direction whose `weight` is 1. An angle is two readings."""
    table = fit.survey.observations
    readings = table.measured & table.are(Kind.DIRECTION, Kind.ANGLE)
    if not readings.any():
        return None
    cofactors = np.square(fit.network.priors.sigma / fit.survey.head.sigmas.unit) * table.weight
    pointings = np.where(table.are(Kind.ANGLE), 2, 1)
    return float((cofactors / pointings)[readings].mean())


def _estimate(pvv: float, redundancy: float, q: float | None) -> Estimate | None:
    if not q or redundancy <= 0:
        return None
    return Estimate(math.sqrt(max(pvv, 0.0) * q / redundancy), redundancy)


def _chance(first: Estimate, second: Estimate) -> float | None:
    """That the first exceeds the second by so much, though both estimate one error from different conditions."""
    if not first.m > second.m > 1e-6:
        return None
    return fisher_above((first.m / second.m) ** 2, first.redundancy, second.redundancy)


def quadrilaterals_of(corners: Ints) -> Floats:
    """For each triangle, the number n of fully braced quadrilaterals that it belongs to.

    It then counts 3 / (3 + n). That is Jordan's 3/4 for one quadrilateral (§ 110), and in any figure that has all
    its lines it makes the triangles count as many as are independent. The corners must be in ascending order.
    """
    if len(corners) < 4:
        return np.zeros(len(corners))
    points = int(corners.max()) + 1
    a, b, c = corners.T
    lines, line_of = np.unique(np.append(a * points + b, a * points + c), return_inverse=True)
    first, second = line_of.reshape(2, -1)
    # Three lines from one point, each pair of which closes a triangle, make a quadrilateral if their ends close one.
    spokes = triangles_of(len(lines), first, second)
    ends = lines[spokes] % points  # the spokes are AB, AC and AD, and these are B, C and D
    rim = find(lines, ends[:, 0] * points + ends[:, 1])
    # The triangles ABC, ABD, ACD and BCD are found by their first sides AB, AB, AC and BC, and their last corners.
    sides = np.column_stack([spokes[:, [0, 0, 1]], rim])
    members = find(first * points + c, sides * points + ends[:, [1, 2, 2, 2]])
    members = members[(members >= 0).all(axis=1)].ravel()
    return sums(members, np.ones(len(members)), len(corners))
