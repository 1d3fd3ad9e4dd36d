"""Misclosures, each against its tolerance."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints


class Closures(NamedTuple):
    """The checks of one kind."""

    kind: str  # its key in the JSON: loop, triangle, faces, ...
    title: str
    meaning: str  # what w is
    basis: str  # where the tolerance comes from
    angular: bool
    points: list[list[int]]
    rows: Ints  # the first observation of each
    w: Floats  # radians or the length unit
    tolerance: Floats  # NaN where there is none
    length: Floats | None = None  # km
    share: Floats | None = None  # where w is one observation against a mean: the part of its misfit that w shows
    averaged: bool = False  # they are between the readings of one observation, whose mean hides them
    gross: Flags | None = None  # those far beyond what even rough work would give

    @property
    def exceeded(self) -> Flags:
        """The misclosures beyond their tolerance."""
        return np.abs(self.w) > self.tolerance


class Checks(NamedTuple):
    groups: list[Closures]
    traceable: bool = False  # an adjustment may find the observation that makes one of them fail

    @property
    def failed(self) -> bool:
        """Whether any misclosure is beyond its tolerance."""
        return any(group.exceeded.any() for group in self.groups)
