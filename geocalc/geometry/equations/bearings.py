"""Azimuths of every kind as bearings from the map's north, so that those of a station can be compared."""

import numpy as np

from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.horizontal import bearings
from geocalc.geometry.equations.terms import State
from geocalc.geometry.marks import from_north
from geocalc.model.angles import signed
from geocalc.model.survey import Survey


def with_grid_bearings(survey: Survey, state: State) -> Survey:
    """Each is reduced by what its own equation differs from T, about the plumb line, in this state."""
    if not state.ground.is_spatial or not len(rows := np.flatnonzero(from_north(survey))):
        return survey
    table = survey.observations.take(rows)
    with np.errstate(invalid="ignore", divide="ignore"):
        turn = Evaluator(table)(state).value - bearings(state, table.start, table.end)[0]
    values = survey.observations.value.copy()
    values[rows] -= np.nan_to_num(signed(turn))
    return survey.with_observations(value=values)
