"""What is wrong in a book although its adjustment cannot test it."""

from typing import NamedTuple


class Disagreements(NamedTuple):
    readings: int  # observations that are the mean of faces, repeats or runs which disagree
    gross: int  # gross misclosures, where the book lacks the sigmas for a test
    warnings: list[str]  # the worst of them, each with its line
