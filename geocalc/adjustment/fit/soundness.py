"""What an adjustment that has come to rest may still hide."""

import numpy as np

from geocalc.arrays import Flags, Floats, sums
from geocalc.geometry.equations.parameters import COORDINATE_BLOCK
from geocalc.geometry.involvement import by_axis
from geocalc.geometry.network.model import Network
from geocalc.geometry.surfaces.base import plan_lengths
from geocalc.lsq.adjustment import Solution
from geocalc.model.kinds import LENGTHS
from geocalc.model.observations import Observations
from geocalc.model.units import EAST, NORTH

LARGE = 20  # a correction of so many a priori mean errors is no accident of measuring
WEAK = 0.1  # a mean error of this share of the sights means that the point could be anywhere
AT_REST = 1e-6  # of a motion's largest shift: a coordinate that moves less does not move
MOST_JUDGED = 200  # points, since each figure is judged by itself


def has_large_residuals(network: Network, solution: Solution) -> bool:
    """Whether any |v| exceeds LARGE times its sigma."""
    measured = network.layout.measured
    return bool((np.abs(solution.v[measured]) > LARGE * network.priors.sigma[measured]).any())


def lone_point(network: Network, solution: Solution) -> Flags:
    """(points, 3): where all that a supposed datum defect moves is one point beside fixed ones, it is undetermined."""
    none = np.zeros(network.adjusted.shape, bool)
    datum = solution.shown.linearisation.datum if solution.shown else None
    if datum is None or not (network.fixed & network.involved).any():
        return none
    motions = np.abs(datum.motions)
    largest = motions[network.unknowns.span(COORDINATE_BLOCK)].max(axis=0)
    shares = (motions / np.where(largest > 0, largest, np.inf)).max(axis=1)
    moves = network.unknowns.coordinates_of(shares) > AT_REST
    moves[:, :2] = moves[:, :2].any(axis=1, keepdims=True)
    is_marked = (moves & by_axis(network.survey.points.datum)).any()
    if moves.any(axis=1).sum() != 1 or is_marked:
        return none
    return moves & network.adjusted


def weak_points(network: Network, solution: Solution) -> Flags:
    """(points, 3): those fixed by angles alone, in a figure so weak that they could be anywhere.

    Their a priori error of position, sigma sqrt(Qnn + Qee), exceeds the share WEAK of their mean sight.
    """
    rows = network.survey.observations
    weak = np.zeros(network.adjusted.shape, bool)
    lengths = rows.used & rows.are(*LENGTHS)
    by_angles = network.adjusted[:, NORTH].copy()
    by_angles[rows.start[lengths]] = False
    by_angles[rows.end[lengths]] = False
    if not by_angles.any():
        return weak
    points = np.flatnonzero(by_angles)
    north = network.coordinate_rows(NORTH).take(points)
    east = network.coordinate_rows(EAST).take(points)
    cofactor = solution.cofactors.pairs(north, north) + solution.cofactors.pairs(east, east)
    error = network.survey.head.sigmas.unit * np.sqrt(np.maximum(cofactor, 0.0))
    has_length = network.involved[rows.start, NORTH] & network.involved[rows.end, NORTH]  # unlike a ray to a mark
    sights = rows.used & rows.angular & has_length
    reach = _mean_sights(rows.take(sights), network.state(solution.x).places)[points]
    weak[points[(error > WEAK * reach) & (reach > 0)], :2] = True
    return in_weak_figures(network, weak)


def _mean_sights(sights: Observations, places: Floats) -> Floats:
    """For each point, the mean length of the sights that begin or end there."""
    ends = np.append(sights.start, sights.end)
    lengths = np.tile(plan_lengths(places[sights.start], places[sights.end]), 2)
    counts = np.bincount(ends, minlength=len(places))
    means: Floats = sums(ends, lengths, len(places)) / np.maximum(counts, 1)
    return means


def in_weak_figures(network: Network, suspects: Flags) -> Flags:
    """(points, 3): of the suspects, those whose figure is to blame."""
    found = np.zeros(suspects.shape, bool)
    if suspects.any():
        from geocalc.geometry.network.weak_figures import WeakFigures

        figures = WeakFigures(network.survey, suspects[:, NORTH], network.start.places)
        for point in np.flatnonzero(suspects[:, NORTH])[:MOST_JUDGED].tolist():
            found[point, :2] = figures.of(point) is not None
    return found
