"""Which coordinates the observations touch."""

import numpy as np

from geocalc.arrays import Flags
from geocalc.geometry.marks import mark_lines
from geocalc.model.observations import Observations
from geocalc.model.survey import PLAN, Survey


def by_axis(flags: Flags) -> Flags:
    """From (n, 2), plan and height, to (n, 3)."""
    return flags[:, [0, 0, 1]]


def involved_coordinates(survey: Survey) -> Flags:
    """(points, 3): those that an observation in use depends on. An azimuth mark has none in plan."""
    rows = survey.observations
    marks = mark_lines(survey).mark
    involved = np.zeros((len(survey.points.names) + 1, 2), bool)  # the extra row takes back = -1
    for column, touching in enumerate((rows.in_plan & rows.used, rows.in_height & rows.used)):
        for points in (rows.start, rows.end, rows.back):
            involved[points[touching], column] = True
    involved[marks, PLAN] = False
    return by_axis(involved[:-1])


def touching(rows: Observations, coordinates: Flags) -> Flags:
    """The rows that depend on any of these (points, 3) coordinates."""
    plan, height = (np.append(coordinates[:, axis], False) for axis in (0, 2))
    in_plan = rows.in_plan & (plan[rows.start] | plan[rows.end] | plan[rows.back])
    found: Flags = in_plan | (rows.in_height & (height[rows.start] | height[rows.end]))
    return found


def computable(rows: Observations, known: Flags, known_sets: Flags) -> Flags:
    """The rows whose value follows from the known coordinates and orientations."""
    found: Flags = ~touching(rows, ~known) & np.append(known_sets, True)[rows.set]
    return found
