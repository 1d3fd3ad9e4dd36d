"""What an adjustment that has come to rest may still hide."""

import numpy as np

from geocalc.arrays import Flags, sums
from geocalc.geometry.involvement import by_axis
from geocalc.geometry.network import Network
from geocalc.lsq.adjustment import Solution
from geocalc.model.sigmas import LENGTHS

STRAINED = 20  # a correction of so many a priori mean errors
HOPELESS = 0.1  # a mean error of this share of the sights means that the point could be anywhere
MOST_JUDGED = 200


def is_strained(network: Network, solution: Solution) -> bool:
    measured = network.layout.measured
    return bool((np.abs(solution.v[measured]) > STRAINED * network.priors.sigma[measured]).any())


def lone_point(network: Network, solution: Solution) -> Flags:
    """(points, 3): where all that a supposed datum defect moves is one point beside fixed ones, it is undetermined."""
    moves, datum = np.zeros(network.unknown.shape), solution.shown and solution.shown.linearisation.datum
    fixed, marked = network.fixed & network.involved, by_axis(network.survey.points.datum)
    if datum:
        motions = np.abs(datum.motions[network.leading :])
        moves[network.unknown] = (motions / np.maximum(motions.max(axis=0), 1e-300)).max(axis=1)
    moving = (moves > 1e-6)[:, [0, 2]] | (moves > 1e-6)[:, [1, 2]]
    lone = moving.any(axis=1).sum() == 1 and fixed.any() and not (by_axis(moving) & marked).any()
    return by_axis(moving) & network.unknown & lone


def hopeless_points(network: Network, solution: Solution) -> Flags:
    """(points, 3): those fixed by angles alone, in a figure so weak that they could be anywhere."""
    survey, count = network.survey, len(network.unknown)
    rows, found = survey.observations, np.zeros(network.unknown.shape, bool)
    measured = rows.used & rows.are(*LENGTHS)
    by_angles = network.unknown[:, 0].copy()
    by_angles[rows.start[measured]] = by_angles[rows.end[measured]] = False
    if not by_angles.any():
        return found
    points, places = np.flatnonzero(by_angles), network.state(solution.x).places
    north, east = (network.coordinate_rows(axis).take(points) for axis in (0, 1))
    variance = solution.cofactors.pairs(north, north) + solution.cofactors.pairs(east, east)
    error = survey.head.sigmas.unit * np.sqrt(np.maximum(variance, 0.0))
    sights = rows.take(rows.used & rows.angular)
    ends = np.append(sights.start, sights.end)
    lengths = np.tile(np.hypot(*(places[sights.end, :2] - places[sights.start, :2]).T), 2)
    reach = (sums(ends, lengths, count) / np.maximum(np.bincount(ends, minlength=count), 1))[points]
    found[points[(error > HOPELESS * reach) & (reach > 0)], :2] = True
    return faulty(network, found)


def faulty(network: Network, suspects: Flags) -> Flags:
    """(points, 3): of the suspects, those whose figure is to blame."""
    found = np.zeros(suspects.shape, bool)
    if suspects.any():
        from geocalc.geometry.faults import Faults

        faults = Faults(network.survey, suspects[:, 0], network.start.places)
        found[[k for k in np.flatnonzero(suspects[:, 0])[:MOST_JUDGED].tolist() if faults.of(k)], :2] = True
    return found
