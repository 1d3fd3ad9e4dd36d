"""Side shots: the points of a detail survey, each placed by one direction and one distance."""

import numpy as np

from geocalc.arrays import Flags
from geocalc.model.kinds import Kind
from geocalc.model.survey import PLAN, Survey

POLAR = (Kind.DIRECTION, Kind.DISTANCE, Kind.SLOPE, Kind.ZENITH)


def side_shots(survey: Survey) -> Flags:
    """For each point: whether it has one direction, one length, at most one zenith angle, and nothing else."""
    rows = survey.observations.take(survey.observations.used)
    count = len(survey.points.names)

    def sighted(*kinds: Kind) -> np.ndarray:
        return np.bincount(rows.end[rows.are(*kinds)], minlength=count)

    polar = (sighted(Kind.DIRECTION) == 1) & (sighted(Kind.DISTANCE, Kind.SLOPE) == 1) & (sighted(Kind.ZENITH) <= 1)
    polar &= ~survey.points.fixed[:, PLAN]
    polar[rows.start] = False
    polar[rows.end[~rows.are(*POLAR)]] = False
    polar[rows.back[rows.back >= 0]] = False
    station = np.zeros(count, int)
    station[rows.end] = rows.start
    polar[rows.end[rows.start != station[rows.end]]] = False
    found: Flags = polar
    return found
