"""Eccentric stations and targets."""

import numpy as np

from geocalc.arrays import Floats, first_true
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.terms import State
from geocalc.geometry.marks import mark_lines
from geocalc.geometry.surfaces.base import Ground
from geocalc.model.angles import signed
from geocalc.model.survey import Survey

ROUNDS = 4  # in placing a signal: each gains the ratio of its eccentricity to its distance


class Centring:
    """What the observations of eccentric set-ups and signals exceed those between the centres by."""

    def __init__(self, survey: Survey) -> None:
        table = survey.observations
        # For each row the distance and the direction to the centre. One more set-up serves the rows that have none.
        of_setups = [setup.eccentric or (0.0, 0.0) for setup in survey.setups]
        of_instruments = np.array([*of_setups, (0.0, 0.0)])[table.setup]
        of_signals = np.zeros((table.size, 2))
        for row, eccentricity in survey.eccentric_targets.items():
            of_signals[row] = eccentricity
        self.rows = np.flatnonzero((of_instruments[:, 0] > 0) | (of_signals[:, 0] > 0))
        self._table = rows = table.take(self.rows)
        self._instrument_distance, self._instrument_direction = of_instruments[self.rows].T
        self._signal_distance, self._signal_direction = of_signals[self.rows].T
        self._circles = np.array([*(setup.first_set for setup in survey.setups), -1])[rows.setup]
        unoriented = rows.used & (self._instrument_distance > 0) & ~np.isin(self._circles, table.set[table.used])
        if (first := first_true(unoriented)) is not None:
            mend = "Keep a direction of its first set in use: the direction to the centre was read on that circle."
            raise survey.error_at(int(self.rows[first]), "this eccentric station has no orientation", mend)
        if (first := first_true(rows.used & mark_lines(survey).rays(rows))) is not None:
            row = int(self.rows[first])
            message = f"{survey.describe(row)} cannot be reduced to the centre, since the mark's distance is not known"
            raise survey.error_at(row, message, "Add a rough distance to the mark, with a large sigma.")
        self._between_centres = Evaluator(rows)
        # The instruments and the signals stand after the survey's own points.
        instruments, signals = len(survey.points.names) + np.arange(2 * rows.size).reshape(2, -1)
        self._as_measured = Evaluator(rows._replace(start=instruments, end=signals))

    def __call__(self, state: State) -> Floats:
        """For self.rows, in radians or the length unit.

        The direction of a signal's centre counts from the ray back to the instrument, and so is found in rounds.
        """
        ground = state.ground
        to_centre = self._instrument_direction + np.append(state.orientations, 0.0)[self._circles]
        instruments = _short_of(state.at(self._table.start), self._instrument_distance, to_centre, ground)
        signals = targets = state.at(self._table.end)
        for _ in range(ROUNDS):
            back = ground.sight(signals, instruments).bearing
            signals = _short_of(targets, self._signal_distance, back + self._signal_direction, ground)
        places = np.vstack([state.places, instruments, signals])
        as_measured = self._as_measured(state.with_places(places, (self._table.start, self._table.end)))
        excess = as_measured.value - self._between_centres(state).value
        return np.where(self._table.angular, signed(excess), excess)


def _short_of(centres: Floats, distances: Floats, bearings: Floats, ground: Ground) -> Floats:
    """The places from which the centres lie at these distances on the ground, and bearings."""
    unit = np.column_stack([np.cos(bearings), np.sin(bearings), np.zeros(len(bearings))])
    unit_on_ground = ground.sight(centres, centres - unit).length * ground.height_factor(centres, centres, bearings)
    places: Floats = centres - unit * (distances / unit_on_ground)[:, None]
    return places
