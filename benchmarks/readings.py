"""How often sound readings raise an alarm, and how often a slip in one face is found: python -m benchmarks.readings."""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from geocalc.adjustment.closures.disagreements import of_readings
from geocalc.adjustment.options import Options
from geocalc.formats.reading import read_bytes
from tests.support.rounds import rounds_book, runs_book

SIZES = ((1, 2, 1000), (3, 4, 1000), (100, 8, 200))  # stations, targets of each, and books


def alarms(make: Callable[[np.random.Generator], str], books: int) -> str:
    """The share of so many books in which some readings are said to disagree."""
    rng = np.random.default_rng(0)
    found = [of_readings(read_bytes(make(rng).encode(), "book.yaml"), Options()).readings for _ in range(books)]
    return f"{100 * np.count_nonzero(found) / books:.1f}%"


def main() -> None:
    """One row of a table for each sort of book, with a column for each size."""
    sorts = {
        'sound, 2" and 2 mm, stated': {},
        'sound, 2" and 2 mm, no sigmas': {"stated": False},
        'sound, 10" and 5 mm, no sigmas': {"stated": False, "seconds": 10.0, "mm": 5.0},
        'one face 30" out, stated': {"slip": 30.0},
        "one face 1' out, no sigmas": {"slip": 60.0, "stated": False},
    }
    for title, sort in sorts.items():
        cells = [alarms(partial(rounds_book, stations=n, targets=k, **sort), books) for n, k, books in SIZES]
        sys.stdout.write(f"| {title} | {' | '.join(cells)} |\n")
    for title, stated in (("stated", True), ("no sigmas", False)):
        cells = [alarms(partial(runs_book, sections=n * k, mm=2.0, stated=stated), books) for n, k, books in SIZES]
        sys.stdout.write(f"| sound double runs, 2 mm, {title} | {' | '.join(cells)} |\n")


if __name__ == "__main__":
    main()
