"""Compares the two faces of each sight."""

import numpy as np

from geocalc.arrays import sums
from geocalc.model.survey import Survey
from geocalc.results.faces import Faces


def face_differences(survey: Survey) -> Faces | None:
    """The mean of each face, for the angles in use that were read in both. None if there are none."""
    if not survey.readings:
        return None
    table = survey.observations
    row, value, reverse, _ = (np.array(column) for column in zip(*survey.readings))
    counts = np.bincount(2 * row + reverse, minlength=2 * table.size).reshape(-1, 2)
    rows = np.flatnonzero(counts.all(axis=1) & table.angular & table.used)
    means = sums(2 * row + reverse, value, 2 * table.size).reshape(-1, 2)[rows] / counts[rows]
    return Faces(rows, means[:, 0], means[:, 1]) if len(rows) else None
