"""What SINEX has no field for, and geocalc writes under FILE/COMMENT.

    GEOCALC NAME CODE text    the point's own name
    GEOCALC FRAME text        the reference frame
    GEOCALC FIXED CODE        the site was fixed
    GEOCALC SCALE 1.2345      the variance factor that the matrix has been multiplied by
    GEOCALC CAUTION FREE      a key of CAUTIONS

A text is percent-encoded, and goes on in further lines of the same kind.
"""

import re
from collections import defaultdict
from typing import NamedTuple
from urllib.parse import unquote

from geocalc.formats.geodetic.gnss import number_in
from geocalc.formats.geodetic.sinex.blocks import COMMENT, SinexBlock
from geocalc.formats.geodetic.survey import realisation_of
from geocalc.model.covariances import CAUTIONS
from geocalc.model.errors import Source

CODE_WIDTH = 4
LEAST_SCALE = 1e-30
_NOTE = re.compile(r" GEOCALC (NAME|FRAME|FIXED|SCALE|CAUTION)(?: (.*))?")

Pieces = list[tuple[int, str]]  # each with its line


class SinexNotes(NamedTuple):
    names: dict[str, str]  # by site code
    frame: str  # EPSG's name for it, or empty
    fixed: dict[str, int]  # by site code: the line that says so
    scale: float
    cautions: list[str]  # as sentences


def read_notes(source: Source, blocks: list[SinexBlock]) -> SinexNotes:
    """A foreign file has none."""
    notes: defaultdict[str, Pieces] = defaultdict(list)
    for block in blocks:
        for line, text in block.records() if block.name == COMMENT else ():
            if found := _NOTE.fullmatch(text):
                notes[found[1]].append((line, found[2] or ""))
    fixed = {text.strip(): line for line, text in notes["FIXED"]}
    cautions = [f"In this file {CAUTIONS[word]}" for _, word in notes["CAUTION"] if word in CAUTIONS]
    frame = _frame(source, notes["FRAME"])
    return SinexNotes(_names(source, notes["NAME"]), frame, fixed, _scale(source, notes["SCALE"]), cautions)


def _names(source: Source, notes: Pieces) -> dict[str, str]:
    by_code: defaultdict[str, Pieces] = defaultdict(list)
    for line, text in notes:
        code, _, piece = text.partition(" ")
        padding = " " * (CODE_WIDTH - len(code))
        by_code[code].append((line, piece.removeprefix(padding)))
    return {code: _decoded(source, pieces) for code, pieces in by_code.items()}


def _frame(source: Source, pieces: Pieces) -> str:
    return realisation_of(source, pieces[0][0], _decoded(source, pieces), None).frame if pieces else ""


def _scale(source: Source, notes: Pieces) -> float:
    if not notes:
        return 1.0
    line, text = notes[-1]
    if len(notes) > 1:
        raise source.error(f"line {notes[0][0]} gives the SCALE too", line, "Keep one of the two.")
    scale = number_in(source, line, text.strip(), "the SCALE")
    if scale < LEAST_SCALE:
        mend = "Correct it; or remove the line, to take the matrix as it stands."
        raise source.error("the SCALE is not above zero", line, mend, text.strip())
    return scale


def _decoded(source: Source, pieces: Pieces) -> str:
    """The pieces are joined first, since a line may end within a letter."""
    try:
        text = unquote("".join(piece for _, piece in pieces).strip(), errors="strict")
    except UnicodeDecodeError:
        text = ""
    if not text.strip() or re.search(r"[\x00-\x08\x0a-\x1f]", text):
        mend = "Write it in UTF-8, with %XX for each byte that is not a plain letter."
        raise source.error("this name is empty, or cannot be decoded", pieces[0][0], mend)
    return text
