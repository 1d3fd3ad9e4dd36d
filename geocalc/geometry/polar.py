"""The target of each side shot: its place, and how that depends on the shot's readings and on the net.

A shot has an angle, a length, and perhaps a zenith angle or a height difference. They go through the same equations as
the observations of the net, and so are reduced alike.
"""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.correlated import Covariances
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.biased import BiasedRows
from geocalc.geometry.equations.horizontal import bearings
from geocalc.geometry.equations.terms import State, Terms
from geocalc.geometry.network.centring_errors import with_centring_errors
from geocalc.model.angles import signed
from geocalc.model.biases import ESTIMABLE, Bias, estimated_rows
from geocalc.model.kinds import Kind
from geocalc.model.observations import Observations
from geocalc.model.sigmas import priors
from geocalc.model.survey import SideShot
from geocalc.model.units import EAST, NORTH, UP

ROUNDS = 4  # of Newton's method, from a place that lacks only the small reductions
LEAST_LEAN = 1e-6  # radians: a plumb shot is taken to lean by this, so that it keeps a bearing


class Targets(NamedTuple):
    """The readings of shot k are the rows 3 k to 3 k + 2. A shot in plan has a height difference of 0 as its third."""

    places: Floats  # (shots, 3)
    by_readings: Floats  # (shots, 3, 3): the derivatives of the place by the readings
    sigma: Floats  # (shots, 3): of the readings, in radians and the length unit
    stated: bool  # the book states all those sigmas
    terms: Terms  # the derivatives of the readings by the parameters of the net


def targets_of(shots: list[SideShot], state: State) -> Targets:
    """Their stations and backsights have places in the state. A station without a height stands on the terrain."""
    count = len(state.places)
    stations = np.array([shot.station for shot in shots])
    known = state.places.copy()
    known[stations, UP] = np.nan_to_num(known[stations, UP], nan=state.ground.terrain)
    rows = readings_of(shots, targets=count + np.arange(len(shots)))  # they stand after the survey's own points
    evaluate = Evaluator(rows)
    names = state.survey.head.estimate
    biases = [Bias(ESTIMABLE[name][0], np.flatnonzero(estimated_rows(rows, name))) for name in names]
    biased = BiasedRows(rows, biases) if any(len(bias.rows) for bias in biases) else None
    places = _rough_places(shots, rows, state.with_places(known))
    for _ in range(ROUNDS):
        with_targets = state.with_places(np.vstack([known, places]), [np.array([shot.target for shot in shots])])
        unbiased = evaluate(with_targets)
        terms = biased(unbiased, with_targets) if biased else unbiased
        coordinate = with_targets.parameters.coordinate
        is_target = [terms.parameters == coordinate(rows.end, axis)[:, None] for axis in (NORTH, EAST, UP)]
        by_place = np.column_stack([np.where(flags, terms.derivatives, 0.0).sum(axis=1) for flags in is_target])
        by_readings = np.linalg.inv(by_place.reshape(-1, 3, 3))
        misfit = np.where(rows.angular, signed(rows.value - terms.value), rows.value - terms.value)
        places = places + (by_readings @ misfit.reshape(-1, 3, 1))[:, :, 0]
    # Without the targets, the parameters that follow the coordinates have the numbers of the net again.
    parameters = np.where(terms.parameters >= 3 * count, terms.parameters - 3 * len(shots), terms.parameters)
    parameters[np.any(is_target, axis=0)] = -1
    survey = state.survey._replace(observations=rows, covariances=Covariances.of())
    prior = with_centring_errors(survey, priors(survey, angles_of_directions=True), with_targets.places)
    sigma = prior.sigma / survey.small_units(rows)
    in_plan = np.repeat([not shot.has_height for shot in shots], 3) & rows.are(Kind.LEVELLING)
    return Targets(
        places=places,
        by_readings=by_readings,
        sigma=sigma.reshape(-1, 3),
        stated=bool(prior.stated[~in_plan].all()),
        terms=terms._replace(parameters=parameters),
    )


def readings_of(shots: list[SideShot], targets: Ints) -> Observations:
    """Three rows for each shot."""
    kinds = []
    values = []
    for shot in shots:
        kinds.append(Kind.ANGLE if shot.back >= 0 else Kind.AZIMUTH)
        kinds.append(Kind.SLOPE if shot.sloped else Kind.DISTANCE)
        kinds.append(Kind.LEVELLING if shot.zenith is None else Kind.ZENITH)
        zenith = None if shot.zenith is None else min(max(shot.zenith, LEAST_LEAN), np.pi - LEAST_LEAN)
        values += [shot.angle, shot.length, zenith or shot.dh or 0.0]
    return Observations.of(
        kinds,
        np.repeat([shot.station for shot in shots], 3),
        np.repeat(targets, 3),
        back=[back for shot in shots for back in (shot.back, -1, -1)],
        value=values,
        sigma=[sigma for shot in shots for sigma in (np.nan, np.nan, shot.dh_sigma)],
        instrument_height=np.repeat([shot.instrument_height for shot in shots], 3),
        target_height=np.repeat([shot.target_height for shot in shots], 3),
        instrument=np.repeat([shot.instrument for shot in shots], 3),
        refraction=np.repeat([shot.refraction for shot in shots], 3),
        line=np.repeat([shot.line for shot in shots], 3),
        file=np.repeat([shot.file for shot in shots], 3),
    )


def _rough_places(shots: list[SideShot], rows: Observations, state: State) -> Floats:
    """As on the plane."""
    angle, length, vertical = rows.value.reshape(-1, 3).T
    first = rows.take(np.arange(0, rows.size, 3))
    has_back = first.back >= 0
    bearing = angle.copy()
    if has_back.any():
        bearing[has_back] += bearings(state, first.start[has_back], first.back[has_back])[0]
    if state.ground.has_true_north:
        bearing[~has_back] -= state.ground.convergence(state.sites(first.start[~has_back]))[0]
    by_zenith = rows.kind[2::3] == Kind.ZENITH
    level = np.where([shot.sloped for shot in shots], length * np.sin(vertical), length)
    rise = vertical.copy()
    rise[by_zenith] = level[by_zenith] / np.tan(vertical[by_zenith])
    rise[by_zenith] += (first.instrument_height - first.target_height)[by_zenith]
    places: Floats = state.at(first.start) + np.column_stack([level * np.cos(bearing), level * np.sin(bearing), rise])
    return places
