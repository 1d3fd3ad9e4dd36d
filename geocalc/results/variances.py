"""The sigmas that a net's own corrections suggest."""

from typing import NamedTuple

from geocalc.model.kinds import Kind


class VarianceGroup(NamedTuple):
    name: str  # its key under `sigma`, where it has one
    kinds: tuple[Kind, ...]
    size: int
    redundancy: float
    factor: float  # the estimated sigma over the book's; NaN if it cannot be estimated
    m: float  # the mean error of the factor
    book: tuple[float, ...]  # the book's sigma (and ppm) for those that have none of their own; else empty
    own: int  # how many have a sigma of their own


class Variances(NamedTuple):
    groups: list[VarianceGroup]
