"""The weights of a survey's observations."""

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.lsq.weights import Weights
from geocalc.model.survey import Survey


def weights_of(survey: Survey, sigma: Floats, rows: Ints) -> Weights:
    """Of these rows (ascending), from the a priori sigma of every row and the book's covariances."""
    position = np.full(len(sigma), -1)
    position[rows] = np.arange(len(rows))
    among = survey.covariances.renumbered(position[survey.covariances.rows])
    return Weights((survey.head.sigmas.unit / sigma[rows]) ** 2, among.correlations())
