"""The spellings of what a user adds to a file, which a book and the command line share."""

import re
from collections.abc import Collection
from typing import NamedTuple

from geocalc.model.errors import GeocalcError, Source, nearest


def parse_lines(text: str) -> range:
    """From '120' or '120-135'."""
    found = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-–]\s*([0-9]{1,9})\s*)?", text)
    if not found or int(found[2] or found[1]) < int(found[1]):
        raise GeocalcError(f"'{text}' is not a line's number", mend="Write 120, or 120-135.")
    return range(int(found[1]), int(found[2] or found[1]) + 1)


class ImportOptions(NamedTuple):
    """What the user adds to a file. These are the keys of an entry under `include`."""

    station: str | None = None
    names: dict[str, str] | None = None
    fixed: bool | tuple[str, ...] | None = None
    heights: bool | None = None
    omit: frozenset[str] = frozenset()
    omit_lines: tuple[range, ...] = ()
    columns: tuple[str, ...] | None = None
    encoding: str | None = None  # its code page, if it is not Unicode
    sheet: str | None = None  # the one that is read, of a workbook
    frame: str | None = None  # of its vectors, positions and points, in the place of what it says itself
    epoch: float | None = None
    met: set[str] | None = None  # if several files share the options: the names in any of them so far


def require_listed(source: Source, options: ImportOptions, points: Collection[str]) -> None:
    """Raises GeocalcError if a point that is to be fixed is not among these."""
    for name in options.fixed if isinstance(options.fixed, tuple) and options.met is None else ():
        if name not in points:
            like = nearest(name, points)
            mend = f"Did you mean {like}?" if like else "Give them under `points`, or in a control list."
            raise source.error(f"{name} is to be fixed, but has no coordinates here", mend=mend)
