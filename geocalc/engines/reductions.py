"""The reductions that a net has undergone, and on a map grid its latitudes and longitudes."""

import numpy as np

from geocalc.engines.fitting import Fit
from geocalc.geometry.equations.horizontal import height_factor
from geocalc.geometry.surfaces import Plane
from geocalc.model.observations import Kind
from geocalc.results.geographic import Geographic
from geocalc.results.reductions import Reductions


def reductions(fit: Fit) -> Reductions | None:
    rows, surface, centring = fit.survey.observations, fit.survey.head.surface, fit.network.centring
    mapped = bool(surface.projection or surface.crs)
    distances = np.flatnonzero(mapped & fit.network.computable & rows.are(Kind.DISTANCE, Kind.BASELINE))
    if not centring and not len(distances):
        return None
    state = fit.state
    start, end = state.places[rows.start[distances]], state.places[rows.end[distances]]
    sight = state.ground.sight(start, end)
    for_height = sight.length * (1 - height_factor(start, end, sight.bearing, state))
    for_scale = Plane().sight(start, end).length - sight.length
    centred, excess = (centring.rows, centring(state)) if centring else (distances[:0], np.zeros(0))
    return Reductions(centred, -excess, distances, for_height, for_scale)


def geographic(fit: Fit) -> Geographic | None:
    if not fit.survey.head.surface.crs:
        return None
    from geocalc.geometry.grid import MapGround

    state, placed = fit.state, fit.network.known[:, 0]
    if not isinstance(ground := state.ground, MapGround):
        return None
    columns, places = np.full((4, len(placed)), np.nan), state.places[placed]
    convergence, length = ground.axis(places, 0)
    columns[:, placed] = *ground.grid.geographic(places), convergence, 1 / length
    return Geographic(ground.grid.crs.name, *columns)
