"""Checks that no text makes the recognition of a file slow: `python -m benchmarks.recognition`.

Each text repeats a piece that some format's mark begins with. Four times the text should take four times as long; a
pattern that backtracks takes sixteen times.
"""

import sys
import time
from contextlib import suppress

from geocalc.formats.reading import opened
from geocalc.model.errors import GeocalcError

PIECES = (" ", "\n", "<?", "<!--", "<?a?>", "1=", "C 1 ", "_ ", "a", "11....+", "{")
LETTERS = 15_000
MOST_GROWTH = 8


def seconds(piece: str, letters: int) -> float:
    """The best of three runs."""
    data = (piece * (letters // len(piece)) + "x").encode()
    times = []
    for _ in range(3):
        began = time.perf_counter()
        with suppress(GeocalcError):
            opened(data, "file")
        times.append(time.perf_counter() - began)
    return min(times)


def main() -> None:
    growth = {piece: seconds(piece, 4 * LETTERS) / seconds(piece, LETTERS) for piece in PIECES}
    for piece, ratio in growth.items():
        print(f"{piece!r:10} {ratio:.1f}")
    sys.exit(max(growth.values()) > MOST_GROWTH)


if __name__ == "__main__":
    main()
