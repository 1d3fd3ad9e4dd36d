"""The equations of readings that have biases: the value that each would read, and its derivatives by them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.parameters import BIAS_BLOCK
from geocalc.geometry.equations.terms import State, Terms
from geocalc.model.biases import ROTATIONS, Bias, Effect
from geocalc.model.earth import EARTH
from geocalc.model.kinds import GEOCENTRIC, SPATIAL
from geocalc.model.observations import Observations
from geocalc.model.units import EAST, NORTH, UP

_SLOPES = [Effect.GEOID_SLOPE_NORTH, Effect.GEOID_SLOPE_EAST]


class BiasedTerms(NamedTuple):
    value: Floats
    derivatives: Floats  # by the parameters, in the columns of the rows' own Terms
    by_effect: Floats  # (rows, effects)


def biased_terms(rows: Observations, state: State, amounts: Floats) -> BiasedTerms:
    """`amounts` are (rows, effects).

    With f the value between the instrument and the target as they really stood, and d the level length:

        a distance reads        f (1 + scale) + constant
        a zenith angle reads    f + index - refraction d / (2 R)
        a vector reads          f (1 + scale) + rotation x f

    The geoid's slope raises the end of a vector by that share of its level length.
    """
    level = (state.at(rows.end) - state.at(rows.start))[:, :UP]
    found, by_start, by_end = _as_they_stood(rows, state, amounts, level)
    radius = state.ground.radius
    if not np.isfinite(radius):  # on the plane, a refraction stands for the curvature as well
        radius = EARTH / state.survey.units.metres
    bending = np.nan_to_num(np.hypot(*level.T)) / (2 * radius)
    factor = 1 + amounts[:, Effect.DISTANCE_SCALE] + amounts[:, Effect.VECTOR_SCALE]
    value = found.value * factor + amounts[:, Effect.DISTANCE_CONSTANT]
    value += amounts[:, Effect.ZENITH_INDEX] - amounts[:, Effect.REFRACTION] * bending

    by_effect = np.ones(amounts.shape)
    by_effect[:, Effect.DISTANCE_SCALE] = by_effect[:, Effect.VECTOR_SCALE] = found.value
    by_effect[:, _SLOPES] = np.nan_to_num(level) * by_end[:, [UP]]
    by_effect[:, ROTATIONS] = 0.0
    if (turned := rows.are(*GEOCENTRIC)).any():
        from geocalc.geometry.equations.geocentric import by_rotations

        by_effect[np.flatnonzero(turned)[:, None], ROTATIONS] = by_rotations(rows.take(turned), state)
        value += (by_effect[:, ROTATIONS] * amounts[:, ROTATIONS]).sum(axis=1)
    by_effect[:, Effect.REFRACTION] = -bending
    by_effect[:, Effect.GRID_SCALE] = factor * np.nansum(by_end[:, :UP] * level, axis=1)
    by_effect[:, Effect.INSTRUMENT_NORTH] = factor * by_start[:, NORTH]
    by_effect[:, Effect.INSTRUMENT_EAST] = factor * by_start[:, EAST]
    by_effect[:, Effect.INSTRUMENT_HEIGHT] = np.where(rows.are(*SPATIAL), -factor * by_start[:, UP], -1.0)
    by_effect[:, Effect.TARGET_HEIGHT] = -factor * by_end[:, UP]
    by_effect[:, Effect.ANTENNA_HEIGHT] = -by_start[:, UP]
    return BiasedTerms(value, found.derivatives * factor[:, None], by_effect)


def _as_they_stood(rows: Observations, state: State, amounts: Floats, level: Floats) -> tuple[Terms, Floats, Floats]:
    """The terms between the true places of the instrument and the target; and (rows, 3) their derivatives by each."""
    instruments = state.at(rows.start)
    instruments[:, NORTH] += amounts[:, Effect.INSTRUMENT_NORTH]
    instruments[:, EAST] += amounts[:, Effect.INSTRUMENT_EAST]
    instruments[:, UP] -= amounts[:, Effect.ANTENNA_HEIGHT]
    targets = state.at(rows.end)
    targets[:, :UP] += amounts[:, [Effect.GRID_SCALE]] * level
    targets[:, UP] += np.nansum(amounts[:, _SLOPES] * level, axis=1)
    # They stand after the survey's own points, one pair for each row.
    points = len(state.places)
    start, end = points + np.arange(2 * rows.size).reshape(2, -1)
    to_mark = state.marks.rays(rows)  # without its distance, no shift of the instrument can be told on such a ray
    moved = state.with_places(np.vstack([state.places, instruments, targets]), (rows.start, rows.end))
    as_they_stood = rows._replace(
        start=np.where(to_mark, rows.start, start),
        end=np.where(to_mark, rows.end, end),
        instrument_height=rows.instrument_height - amounts[:, Effect.INSTRUMENT_HEIGHT],
        target_height=rows.target_height - amounts[:, Effect.TARGET_HEIGHT],
    )
    value, parameters, derivatives = Evaluator(as_they_stood)(moved)

    def by_place(of_points: Ints) -> Floats:
        own = [parameters == moved.parameters.coordinate(of_points, axis)[:, None] for axis in (NORTH, EAST, UP)]
        return np.column_stack([np.where(flags, derivatives, 0.0).sum(axis=1) for flags in own])

    # A grid's scale stretches what a mark moves in plan.
    _, axis = moved.parameters.point_and_axis(parameters)
    in_plan = moved.parameters.are_coordinates(parameters) & (axis != UP)
    stretch = 1 + amounts[:, [Effect.GRID_SCALE]] * in_plan
    return Terms(value, parameters, derivatives * stretch), by_place(start), by_place(end)


class BiasedRows:
    """The rows of a survey that its biases act on. An *entry* is one bias on one of them."""

    def __init__(self, table: Observations, biases: Sequence[Bias]) -> None:
        counts = [len(bias.rows) for bias in biases]
        self.rows, self._row = np.unique(np.concatenate([bias.rows for bias in biases]), return_inverse=True)
        self._table = table.take(self.rows)
        self._bias = np.repeat(np.arange(len(biases)), counts)
        self._effect = np.repeat([bias.effect for bias in biases], counts)
        # The entries of one row take a further column of the terms each.
        order = np.argsort(self._row, kind="stable")
        self._column = np.empty_like(order)
        self._column[order] = np.arange(len(order)) - np.searchsorted(self._row[order], self._row[order])

    def amounts(self, state: State) -> Floats:
        """(self.rows, effects): the sum of the biases on each."""
        amounts = np.zeros((len(self.rows), len(Effect)))
        np.add.at(amounts, (self._row, self._effect), state.values[BIAS_BLOCK][self._bias])
        return amounts

    def __call__(self, unbiased: Terms, state: State) -> Terms:
        """The terms of the whole table, with these rows as they would read."""
        own = biased_terms(self._table, state, self.amounts(state))
        first = unbiased.parameters.shape[1]
        further = ((0, 0), (0, int(self._column.max(initial=-1)) + 1))
        value = unbiased.value.copy()
        parameters = np.pad(unbiased.parameters, further, constant_values=-1)
        derivatives = np.pad(unbiased.derivatives, further)
        value[self.rows] = own.value
        derivatives[self.rows, : own.derivatives.shape[1]] = own.derivatives
        entries = (self.rows[self._row], first + self._column)
        parameters[entries] = state.parameters.of(BIAS_BLOCK, self._bias)
        derivatives[entries] = own.by_effect[self._row, self._effect]
        return Terms(value, parameters, derivatives)
