"""The words of a Leica GSI line: an index, flags, a unit, a sign, and 8 or 16 characters of data."""

import re
from collections import defaultdict
from typing import NamedTuple

from geocalc.formats.instruments.fields import Ending, Line, by_bytes, from_bytes, lines_of
from geocalc.formats.instruments.job import Job

_HEAD = re.compile(r"[0-9]{2}[0-9. ]{4}[-+]")
_BETWEEN_WORDS = re.compile(r"[ \t]+(?=[0-9]{2}[0-9.]{4}[-+])")
# Some export templates leave out the flags of a coordinate. It gets those of the one before.
_WITHOUT_FLAGS = re.compile(r"( 8[1-6]\.\.)([0-9.]{2})([-+][0-9]{8,16} +)(8[1-6]\.\.)(?=[-+])")
_TEXTS = (11, 16, *range(41, 50), *range(71, 80))


class Word(NamedTuple):
    unit: str
    sign: str
    data: str

    @property
    def text(self) -> str:
        """Without the zeros that pad it."""
        data = self.data.strip()
        return data.lstrip("0").strip() or data[:1]

    @property
    def remark(self) -> str:
        """Empty if it holds only the zeros, dashes or dots that stand for none."""
        return self.text if self.data.strip("0-./ ") else ""

    def decimal(self, places: int) -> str | None:
        """None if the word holds dashes or blanks for a value."""
        data = self.data.strip()
        if not data.lstrip("0").strip("-. ") and not data.isdigit():
            return None
        return self.sign + (data if "." in data else f"{data.zfill(places)[:-places]}.{data.zfill(places)[-places:]}")


class GsiBlock(NamedTuple):
    line: Line
    words: dict[int, Word]  # by index


def blocks_of(job: Job) -> list[GsiBlock]:
    """Each line of the file, with its words."""
    lines = [line._replace(text=_WITHOUT_FLAGS.sub(r"\1\2\3\4\2", line.text)) for line in lines_of(job)]
    ending = Ending(job)
    template: dict[int, int] | None = None  # made only if a line needs it
    blocks = []
    for line in lines:
        words = _by_width(job, line)
        if words is None:
            template = _template(lines) if template is None else template
            words = _by_blanks(job, line, template)
        if 11 in words or 41 not in words:
            indices = [str(index) for index in words]
            ending.check(line, " ".join(indices[:2]), indices)
        blocks.append(GsiBlock(line, words))
    return blocks


def _width(line: Line) -> int:
    """Of a word and its blank."""
    text = line.text.strip()
    return 24 if text.startswith("*") or re.match(r".{7}\S{16}( |$)", text) else 16


def _by_width(job: Job, line: Line) -> dict[int, Word] | None:
    """Text may hold blanks, so only the columns part the words for certain. None if they do not."""
    width = _width(line)
    text = line.text.strip().removeprefix("*")
    job.format = f"Leica GSI-{width - 8}"
    pieces = _cut(text, width)
    if not text.isascii() and not _are_words(pieces, width):
        bytewise = _cut(by_bytes(text, job.encoding), width)
        if _are_words(bytewise, width):
            return _indexed([from_bytes(piece, job.encoding)[:-1] for piece in bytewise])
    if pieces and len(line.text.lstrip().removeprefix("*")) >= len(pieces) * width - 1:
        pieces[-1] = pieces[-1].ljust(width)  # text that ends in blanks
    return _indexed([piece[:-1] for piece in pieces]) if _are_words(pieces, width) else None


def _template(lines: list[Line]) -> dict[int, int]:
    """The words that have one length of data on all of several lines, as an export's own template gives it."""
    lengths = defaultdict(list)
    for line in lines:
        for index, word in _indexed([piece for piece in _parted(line) if _HEAD.match(piece)]).items():
            lengths[index].append(len(word.data))
    return {index: found[0] for index, found in lengths.items() if len(found) > 1 and len(set(found)) == 1}


def _by_blanks(job: Job, line: Line, template: dict[int, int]) -> dict[int, Word]:
    """A number of another length is believed only if the template has it so: else it has lost or gained a digit."""
    width = _width(line)
    pieces = _parted(line)
    for number, piece in enumerate(pieces, 1):
        last = number == len(pieces)
        if _HEAD.match(piece):
            ((index, word),) = _indexed([piece]).items()
            whole_text = index in _TEXTS and not last and not _HEAD.search(piece, 7)
            if len(word.data) in (width - 8, template.get(index)) or whole_text:
                continue
        if last and (len(piece) < width - 1 or (_HEAD.match(piece) and piece[width - 1 : width] == " ")):
            raise job.cut_off(line.at)
        mend = f"Each word has {width - 1} characters, and a blank after it."
        raise line.error(f"'{piece[:width].strip()}' is not a word of {job.format}", piece[:width], mend)
    return _indexed(pieces)


def _parted(line: Line) -> list[str]:
    return _BETWEEN_WORDS.split(line.text.strip().removeprefix("*"))


def _cut(text: str, width: int) -> list[str]:
    ended = f"{text} "
    return [ended[at : at + width] for at in range(0, len(text), width)]


def _are_words(pieces: list[str], width: int) -> bool:
    return bool(pieces) and all(len(piece) == width and piece[-1] == " " and _HEAD.match(piece) for piece in pieces)


def _indexed(pieces: list[str]) -> dict[int, Word]:
    words = {}
    for piece in pieces:
        digits = 3 if piece[2].isdigit() and piece[:2] not in ("11", "41") else 2
        words[int(piece[:digits])] = Word(piece[5], piece[6], piece[7:])
    return words
