"""Errors that many readings share: those of an instrument, of the air, and of one set-up or sight."""

from enum import IntEnum
from typing import NamedTuple

from geocalc.arrays import Flags, Ints
from geocalc.model.kinds import GEOCENTRIC, METERED, SPATIAL, ZENITHS, Kind
from geocalc.model.observations import Observations
from geocalc.model.units import Units


class Effect(IntEnum):
    """How a bias of the amount b acts. Lengths are in the book's unit, and angles in radians."""

    DISTANCE_CONSTANT = 0  # a distance reads b too long
    DISTANCE_SCALE = 1  # a distance reads 1 + b times its length
    GRID_SCALE = 2  # level lengths on the ground are 1 + b times those between the coordinates
    REFRACTION = 3  # the coefficient of refraction is b more than the book's
    ZENITH_INDEX = 4  # a zenith angle reads b too large
    INSTRUMENT_NORTH = 5  # the instrument stood b north of its mark
    INSTRUMENT_EAST = 6
    INSTRUMENT_HEIGHT = 7  # the book has it b too high
    TARGET_HEIGHT = 8  # likewise
    ANTENNA_HEIGHT = 9  # likewise, at the start of a vector
    VECTOR_SCALE = 10  # a geocentric vector reads 1 + b times its length
    VECTOR_ROTATION_NORTH = (
        11  # it reads turned by b about the north in the middle of the net: clockwise, looking north
    )
    VECTOR_ROTATION_EAST = 12
    VECTOR_ROTATION_UP = 13  # clockwise, looking up
    GEOID_SLOPE_NORTH = 14  # the geoid rises by b to the north, more than the book has it
    GEOID_SLOPE_EAST = 15


ROTATIONS = (Effect.VECTOR_ROTATION_NORTH, Effect.VECTOR_ROTATION_EAST, Effect.VECTOR_ROTATION_UP)
SHARES = (
    Effect.DISTANCE_SCALE,
    Effect.GRID_SCALE,
    Effect.VECTOR_SCALE,
    Effect.GEOID_SLOPE_NORTH,
    Effect.GEOID_SLOPE_EAST,
)
ANGLES = (Effect.ZENITH_INDEX, *ROTATIONS)


class Bias(NamedTuple):
    effect: Effect
    rows: Ints  # the observations that it acts on
    amount: float = 0.0  # its approximate value
    free: bool = True  # it is an unknown of the adjustment


# What a book may name under `estimate`, and what each acts on.
ESTIMABLE = {
    "distance_constant": (Effect.DISTANCE_CONSTANT, METERED),
    "distance_scale": (Effect.DISTANCE_SCALE, METERED),
    "refraction": (Effect.REFRACTION, ZENITHS),
    "zenith_index": (Effect.ZENITH_INDEX, ZENITHS),
    "vector_scale": (Effect.VECTOR_SCALE, GEOCENTRIC),
    "vector_rotation_north": (Effect.VECTOR_ROTATION_NORTH, GEOCENTRIC),
    "vector_rotation_east": (Effect.VECTOR_ROTATION_EAST, GEOCENTRIC),
    "vector_rotation_up": (Effect.VECTOR_ROTATION_UP, GEOCENTRIC),
}


# The largest amount that a slip can plausibly have, with lengths in metres.
LARGEST = {
    Effect.DISTANCE_CONSTANT: 1.0,
    Effect.DISTANCE_SCALE: 0.01,
    Effect.GRID_SCALE: 0.01,
    Effect.REFRACTION: 10.0,
    Effect.ZENITH_INDEX: 0.005,
    Effect.INSTRUMENT_NORTH: 2.0,
    Effect.INSTRUMENT_EAST: 2.0,
    Effect.INSTRUMENT_HEIGHT: 3.0,
    Effect.TARGET_HEIGHT: 5.0,
    Effect.ANTENNA_HEIGHT: 3.0,
    Effect.VECTOR_SCALE: 0.01,
    **dict.fromkeys(ROTATIONS, 0.005),
    Effect.GEOID_SLOPE_NORTH: 3e-4,  # a minute of arc
    Effect.GEOID_SLOPE_EAST: 3e-4,
}


def largest_bias(effect: Effect, units: Units) -> float:
    """Its entry of LARGEST, with a length in the book's unit."""
    is_length = effect not in (*SHARES, *ANGLES, Effect.REFRACTION)
    return LARGEST[effect] / (units.metres if is_length else 1.0)


def estimated_rows(rows: Observations, name: str) -> Flags:
    """Those on which this word of `estimate` acts. A held value is no reading."""
    return rows.are(*ESTIMABLE[name][1]) & ~rows.held


def on_taped_heights(rows: Observations) -> Flags:
    """The rows that rest on an instrument height with a sigma, and those heights themselves.

    A sight with another instrument height of its own is not among them.
    """
    taped = rows.are(Kind.INSTRUMENT_HEIGHT)
    heights = dict(zip(rows.setup[taped].tolist(), rows.instrument_height[taped].tolist()))
    found = taped.copy()
    for row in rows.are(*SPATIAL).nonzero()[0].tolist() if heights else ():
        found[row] = heights.get(rows.setup[row]) == rows.instrument_height[row]
    return found
