"""Eccentric stations and targets, and the errors of centring."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.horizontal import height_factor
from geocalc.geometry.equations.terms import State
from geocalc.geometry.surfaces import Plane
from geocalc.model.angles import signed
from geocalc.model.observations import Kind
from geocalc.model.sigmas import Priors
from geocalc.model.survey import Survey


def is_eccentric(survey: Survey) -> bool:
    return bool(survey.eccentric_targets) or any(setup.eccentric for setup in survey.setups)


class Centring:
    """What the observations of eccentric set-ups and signals exceed those between the centres by."""

    def __init__(self, survey: Survey) -> None:
        table = survey.observations
        # One more entry serves the rows that have no set-up.
        offsets = np.array([*(setup.eccentric or (0.0, 0.0) for setup in survey.setups), (0.0, 0.0)])[table.setup]
        signals = np.zeros((table.size, 2))
        for row, eccentricity in survey.eccentric_targets.items():
            signals[row] = eccentricity
        self.rows = np.flatnonzero((offsets[:, 0] > 0) | (signals[:, 0] > 0))
        self._table = rows = table.take(self.rows)
        self._offsets, self._signals = offsets[self.rows], signals[self.rows]
        self._circles = np.array([*(setup.first_set for setup in survey.setups), -1])[rows.setup]
        blind = rows.used & (self._offsets[:, 0] > 0) & ~np.isin(self._circles, table.set[table.used])
        if blind.any():
            mend = "Keep a direction of its first set in use: the direction to the centre was read on that circle."
            raise survey.error_at(int(self.rows[blind][0]), "this eccentric station has no orientation", mend)
        self._centres = Evaluator(rows)
        # The instruments and the signals stand after the survey's own points.
        stands = len(survey.points.names) + np.arange(2 * rows.size).reshape(2, -1)
        self._stands = Evaluator(rows._replace(start=stands[0], end=stands[1]))

    def __call__(self, state: State) -> Floats:
        """For self.rows. The direction of a signal's centre counts from the ray back to the instrument."""
        start, end = state.places[self._table.start], state.places[self._table.end]
        to_centre = self._offsets[:, 1] + np.append(state.orientations, 0.0)[self._circles]
        instruments, signals = _short_of(start, self._offsets[:, 0], to_centre, state), end
        for _ in range(4):
            back = state.ground.sight(signals, instruments).bearing
            signals = _short_of(end, self._signals[:, 0], back + self._signals[:, 1], state)
        there = self._stands(state._replace(places=np.vstack([state.places, instruments, signals]))).value
        excess = there - self._centres(state).value
        return np.where(self._table.angular, signed(excess), excess)


def _short_of(centres: Floats, distances: Floats, bearings: Floats, state: State) -> Floats:
    """The places from which the centres lie at these distances on the ground, and bearings."""
    unit = np.column_stack([np.cos(bearings), np.sin(bearings), np.zeros(len(bearings))])
    scale = state.ground.sight(centres, centres - unit).length * height_factor(centres, centres, bearings, state)
    places: Floats = centres - unit * (distances / scale)[:, None]
    return places


def with_centring_errors(survey: Survey, priors: Priors, places: Floats) -> Priors:
    """The instrument and each target stand beside their marks by sigma.centring, in any direction."""
    rows, centring = survey.observations, (survey.head.sigmas.centring or 0.0) / 1000
    start, end, back = places[rows.start], places[rows.end], places[rows.back]
    ahead, behind, across = (Plane().sight(*two).length for two in ((start, end), (start, back), (back, end)))
    with np.errstate(divide="ignore", invalid="ignore"):
        slope_square = ahead**2 + (end[:, 2] - start[:, 2]) ** 2
        squares = np.select(  # of the derivatives by the plan coordinates of the ends
            [rows.are(*kinds) for kinds in _CENTRED],
            [
                2 / ahead**2,
                (ahead**2 + behind**2 + across**2) / (ahead * behind) ** 2,
                2.0,
                2 * ahead**2 / slope_square,
                2 * (slope_square - ahead**2) / slope_square**2,
            ],
        )
    added = np.nan_to_num(squares, posinf=0.0) * (centring * survey.small_units(rows)) ** 2 / rows.weight
    for covariance in survey.covariances:  # a full covariance is taken as the whole truth
        added[covariance.rows] = 0.0
    return priors._replace(sigma=np.sqrt(priors.sigma**2 + added))


_CENTRED = ((Kind.DIRECTION, Kind.AZIMUTH), (Kind.ANGLE,), (Kind.DISTANCE,), (Kind.SLOPE,), (Kind.ZENITH,))
