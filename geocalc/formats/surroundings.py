"""What a reader is told beside its file, and how many further files that may name."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from geocalc.model.errors import Source
from geocalc.model.head import Head

DEEPEST = 10  # includes within one another
MOST_FILES = 1000
LARGEST_FILE = 1_000_000_000  # bytes; also of all those that one file names


class Surroundings(NamedTuple):
    """From the user, or from a book that includes the file."""

    text_of: Callable[[Path], tuple[Source, list[str]]]  # a file that it names, and a warning if letters are guessed
    head: Head | None = None  # of that book

    @property
    def crs(self) -> str | None:
        """That of the book, for a file that names none."""
        return self.head.surface.crs if self.head else None
