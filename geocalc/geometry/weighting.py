"""The weights of a survey's observations."""

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.lsq.weights import Weights
from geocalc.model.survey import Survey


def weights_of(survey: Survey, sigma: Floats, rows: Ints) -> Weights:
    """Of these rows (ascending), from the a priori sigma of every row and the book's covariances."""
    correlations = []
    if survey.covariances:
        position = np.full(len(sigma), -1)
        position[rows] = np.arange(len(rows))
        for members, matrix in survey.covariances:
            present = position[members] >= 0
            if np.count_nonzero(present) > 1:
                part = matrix if present.all() else matrix[np.ix_(present, present)]
                root = np.sqrt(part.diagonal())
                correlations.append((position[members[present]], part / root / root[:, None]))
    return Weights((survey.head.sigmas.unit / sigma[rows]) ** 2, correlations)
