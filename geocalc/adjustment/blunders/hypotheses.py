"""Slips that spoil many readings at once. Each is a bias, which competes with the mistakes of single readings.

A further one is a row of HYPOTHESES, and its words in slip_words.py.
"""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.model.biases import Bias, Effect, largest_bias, on_taped_heights
from geocalc.model.kinds import GEOCENTRIC, HORIZONTAL_ANGLES, LENGTHS, METERED, SPATIAL, VECTORS, ZENITHS, Kind, Kinds
from geocalc.model.observations import Observations
from geocalc.model.units import Units


class Hypothesis(NamedTuple):
    """A kind of slip. Its readings are those of the `kinds` that agree in the columns by which it is `shared`."""

    effects: tuple[Effect, ...]
    kinds: Kinds
    shared: tuple[str, ...]
    differing: str  # a column in which two of its readings must differ, or a narrower slip says the same
    toll: float  # taken from its score: of slips that fit alike, the commoner leads. A fixed point pays 1
    usual: bool = False  # it is tested even where nothing else seems wrong
    is_part: bool = False  # a slip that has all the readings is left to a wider hypothesis
    in_space: bool = False  # without zenith angles, another hypothesis says the same


_CONSTANT = (Effect.DISTANCE_CONSTANT,)
_SCALE = (Effect.DISTANCE_SCALE,)
_TARGET = (Effect.TARGET_HEIGHT,)
_BESIDE = (Effect.INSTRUMENT_NORTH, Effect.INSTRUMENT_EAST)
_SLOPE = (Effect.GEOID_SLOPE_NORTH, Effect.GEOID_SLOPE_EAST)
HYPOTHESES = {
    "instrument height": Hypothesis(
        (Effect.INSTRUMENT_HEIGHT,), SPATIAL, ("setup", "instrument_height"), "end", toll=0.6, usual=True
    ),
    "target height": Hypothesis(_TARGET, SPATIAL, ("setup", "end", "target_height"), "value", toll=0.8),
    "pole": Hypothesis(_TARGET, SPATIAL, ("target_height",), "setup", toll=1.6),
    "antenna": Hypothesis((Effect.ANTENNA_HEIGHT,), (Kind.DZ, *GEOCENTRIC), ("standing",), "end", toll=1.1),
    "constant": Hypothesis(_CONSTANT, METERED, (), "value", toll=1.4, usual=True),
    "constant of a file": Hypothesis(_CONSTANT, METERED, ("file",), "setup", toll=2.0, is_part=True),
    "constant of a set-up": Hypothesis(_CONSTANT, METERED, ("setup",), "end", toll=2.6, is_part=True),
    "scale": Hypothesis(_SCALE, METERED, (), "value", toll=0.95, usual=True),
    "scale of a file": Hypothesis(_SCALE, METERED, ("file",), "setup", toll=2.2, is_part=True),
    "grid": Hypothesis((Effect.GRID_SCALE,), LENGTHS + ZENITHS, (), "value", toll=0.9, in_space=True),
    "refraction": Hypothesis((Effect.REFRACTION,), ZENITHS, (), "value", toll=1.5, usual=True),
    "index": Hypothesis((Effect.ZENITH_INDEX,), ZENITHS, (), "value", toll=1.8, usual=True),
    "geoid": Hypothesis(_SLOPE, (Kind.DZ, *GEOCENTRIC), (), "end", toll=1.0),
    "centring": Hypothesis(_BESIDE, HORIZONTAL_ANGLES + METERED + ZENITHS, ("setup",), "end", toll=3.0),
}


class Slip(NamedTuple):
    hypothesis: str  # a key of HYPOTHESES
    number: int  # among those of its hypothesis

    def rows(self, table: Observations) -> Ints:
        """The readings that it spoils, in use or not."""
        return np.flatnonzero(slips_of(table, HYPOTHESES[self.hypothesis]) == self.number)

    def biases(self, table: Observations) -> list[Bias]:
        """Its unknowns."""
        rows = self.rows(table)
        return [Bias(effect, rows) for effect in HYPOTHESES[self.hypothesis].effects]


def slips_of(table: Observations, hypothesis: Hypothesis) -> Ints:
    """For each row the number of the slip that would spoil it, or -1. They do not depend on which rows are in use."""
    numbers = np.full(table.size, -1)
    touched = table.are(*hypothesis.kinds) & ~table.held
    if Effect.INSTRUMENT_HEIGHT in hypothesis.effects:  # one with a sigma is an observation, and tested as such
        touched &= ~on_taped_heights(table)
    if hypothesis.shared == ("target_height",):  # a book without any height has forgotten none
        touched &= bool(table.target_height.any() or table.instrument_height.any())
    if "setup" in hypothesis.shared:
        touched &= table.setup >= 0
    if not touched.any() or (hypothesis.in_space and not table.are(*ZENITHS).any()):
        return numbers
    own = np.zeros(np.count_nonzero(touched), np.intp)
    for column in hypothesis.shared:
        own = _split(own, (standings(table) if column == "standing" else getattr(table, column))[touched])
    if hypothesis.is_part and not own.any():
        return numbers
    differing = getattr(table, hypothesis.differing)[touched]
    one_of_each = np.empty(own.max() + 1)
    one_of_each[own] = differing
    is_wide = np.bincount(own, differing != one_of_each[own]) > 0
    numbers[touched] = np.where(is_wide, np.cumsum(is_wide) - 1, -1)[own]
    return numbers


def standings(table: Observations) -> Ints:
    """For each row its set-up, or -1. Vectors that follow each other from one point are a set-up of its antenna."""
    numbers = table.setup.copy()
    vectors = np.flatnonzero(table.are(*VECTORS, *GEOCENTRIC))
    is_first = np.diff(table.start[vectors], prepend=-1) != 0
    numbers[vectors] = table.setup.max(initial=-1) + np.cumsum(is_first)
    return numbers


def _split(groups: Ints, column: Floats | Ints) -> Ints:
    """Finer groups, numbered from zero, whose members agree in this column too."""
    values, finer = np.unique(column, return_inverse=True)
    return np.unique(groups * len(values) + finer, return_inverse=True)[1]


def is_plausible(hypothesis: Hypothesis, amounts: Floats, tolerances: Floats, units: Units) -> Flags:
    """Whether a slip can have each of these amounts, which are (slips, 2), give or take its tolerance."""
    largest = largest_bias(hypothesis.effects[0], units)
    return np.hypot(amounts[:, 0], amounts[:, 1]) <= largest + tolerances
