"""GNSS vectors given as differences of geocentric X, Y, Z."""

import numpy as np

from geocalc.geometry.equations.terms import State, Terms, terms
from geocalc.model.observations import Kind, Observations


def geocentric(rows: Observations, state: State) -> Terms:
    from geocalc.geometry.grid import MapGround

    if not isinstance(state.ground, MapGround):
        raise state.survey.source.error("geocentric vectors need a map grid", mend="Add `surface: {crs: ...}`.")
    points, index = np.unique(np.append(rows.start, rows.end), return_inverse=True)
    position, derivatives = state.ground.geocentric(state.places[points], -state.level)
    (start, end), component = index.reshape(2, -1), rows.kind - Kind.GX
    by_start, by_end = derivatives[start, component], derivatives[end, component]
    return terms(
        position[end, component] - position[start, component],
        *((3 * rows.start + axis, -by_start[:, axis]) for axis in range(3)),
        *((3 * rows.end + axis, by_end[:, axis]) for axis in range(3)),
    )
