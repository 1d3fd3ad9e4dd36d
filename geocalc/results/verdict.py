"""The global test: does m0 agree with the sigmas that the book states?"""

from typing import Literal, NamedTuple


class Verdict(NamedTuple):
    outcome: Literal["passed", "too large", "too small", "untested", "unchecked"]
    confidence: float
    ratio: float | None = None  # m0 / sigma.unit
    limits: tuple[float, float] | None = None  # between which the ratio falls with that confidence
