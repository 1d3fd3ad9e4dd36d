"""The further unknowns that a book asks for under `estimate`."""

from typing import NamedTuple


class EstimatedBias(NamedTuple):
    """A constant is in the length unit, a scale in ppm, and an index or a rotation in seconds."""

    name: str
    value: float  # a correction to the readings; of the refraction, its coefficient
    m: float
    expected: float  # what it is tested against: zero, or the book's refraction

    @property
    def test(self) -> float:
        """Its distance from what was expected, in its mean errors."""
        return abs(self.value - self.expected) / self.m if self.m else float("nan")


class Estimates(NamedTuple):
    found: list[EstimatedBias]
    limit: float  # of the test, beyond which one is significant
    confidence: float
