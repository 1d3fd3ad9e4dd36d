"""The spellings of what a user adds to a file, which a book and the command line share."""

import re
from collections.abc import Sequence

from geocalc.formats.instruments.columns import COLUMNS
from geocalc.model.errors import GeocalcError
from geocalc.model.words import listed

_LETTERS = {"P": "name", "N": "north", "E": "east", "Z": "height", "H": "height", "D": "skip"}


def parse_columns(words: Sequence[str]) -> tuple[str, ...]:
    """From their names, or from letters such as PNEZD."""
    if len(words) == 1 and re.fullmatch(r"[PNEZHD]{2,}", words[0].upper()):
        words = [_LETTERS[letter] for letter in words[0].upper()]
    columns = tuple(word.strip().lower() for word in words)
    for number, column in enumerate(columns):
        if column not in COLUMNS:
            raise GeocalcError(f"a column cannot be '{column}'", mend=f"Write {listed(COLUMNS, 20, 'or')}.")
        if column != "skip" and column in columns[:number]:
            raise GeocalcError(f"the column {column} is given twice", mend="Keep one.")
    return columns


def parse_lines(text: str) -> range:
    found = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-–]\s*([0-9]{1,9})\s*)?", text)
    if not found or int(found[2] or found[1]) < int(found[1]):
        raise GeocalcError(f"'{text}' is not a line's number", mend="Write 120, or 120-135.")
    return range(int(found[1]), int(found[2] or found[1]) + 1)
