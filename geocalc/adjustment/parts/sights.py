"""The abstract of each station: its rays as the adjusted coordinates give them."""

from functools import partial

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.arrays import Floats, sums
from geocalc.geometry.equations.parameters import MARK_BLOCK
from geocalc.geometry.equations.terms import State
from geocalc.geometry.figures.bundles import Bundles
from geocalc.geometry.surfaces.base import Plane
from geocalc.model.angles import positive, signed
from geocalc.model.kinds import Kind
from geocalc.model.survey import Survey
from geocalc.results.sights import Abstracts, Sights


def abstracts(fit: Fit, bundles: Bundles) -> Abstracts | None:
    """None for a net without rays."""
    if not bundles.rays:
        return None
    return Abstracts(bundles.rays, partial(_sights, fit.state, bundles, fit.solution.v, fit.network.priors.sigma))


def _sights(state: State, bundles: Bundles, v: Floats, sigma: Floats) -> Sights:
    """`v` and `sigma` are those of all the survey's rows, in the small units."""
    order = np.argsort(bundles.station, kind="stable")
    station = bundles.station[order]
    target = bundles.target[order]
    ground = state.ground.sight(state.at(station), state.at(target))
    plane = Plane().sight(state.at(station), state.at(target))
    to_marks = state.marks.bearings(state.values[MARK_BLOCK], station, target)
    return Sights(
        station=station,
        target=target,
        bearing=positive(np.where(np.isnan(to_marks), ground.bearing, to_marks)),
        length=ground.length,
        turn=signed(plane.bearing - ground.bearing),
        stretch=plane.length - ground.length,
        v=_mean_corrections(state.survey, bundles, v, sigma)[order],
    )


def _mean_corrections(survey: Survey, bundles: Bundles, v: Floats, sigma: Floats) -> Floats:
    """[pv] / [p] of the directions along each ray, in radians; NaN where it has none."""
    directions = survey.observations.kind[bundles.rows] == Kind.DIRECTION
    rows = bundles.rows[directions]
    ray = bundles.ahead[directions]
    p = sigma[rows] ** -2.0
    weight = sums(ray, p, bundles.rays)
    return sums(ray, p * v[rows], bundles.rays) / np.where(weight > 0, weight, np.nan) / survey.units.rho
