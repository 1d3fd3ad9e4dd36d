"""The blocks of a SINEX file. Each runs from +NAME to -NAME, and the file from %=SNX to %ENDSNX."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from geocalc.formats.geodetic.gnss import EXPORT_AGAIN, last_line
from geocalc.model.errors import Source

COMMENT = "FILE/COMMENT"
ESTIMATE = "SOLUTION/ESTIMATE"
MATRIX = "SOLUTION/MATRIX_ESTIMATE"
NORMALS = "SOLUTION/NORMAL_EQUATION_MATRIX"
_FIGURES = (ESTIMATE, MATRIX)  # they must be closed and stand once; in the others a writer's slips do no harm
_BORDER = re.compile(r"([-+])([A-Z_]+/[A-Z_]+)(.*)")
_COUNT = 8  # the word of the first line that counts the estimates


class SinexBlock(NamedTuple):
    name: str
    form: list[str]  # the words after its name, such as L and COVA
    line: int
    texts: list[str]  # all lines between its borders

    def records(self) -> Iterator[tuple[int, str]]:
        """The number and the text of each line that is neither empty nor a comment."""
        for line, text in enumerate(self.texts, self.line + 1):
            if text and text[0] != "*" and not text.isspace():
                yield line, text


def read_blocks(source: Source) -> list[SinexBlock]:
    """In the file's order. Raises GeocalcError for a file that is cut short."""
    blocks: list[SinexBlock] = []
    current: SinexBlock | None = None
    for line, text in enumerate(_before_the_end(source), 1):
        border = _BORDER.match(text)
        if not border:
            if current:
                current.texts.append(text)
            continue
        sign, name, form = border.groups()
        closes = current is not None and sign == "-" and name == current.name
        if not closes:
            _refuse_open(source, current, line)
        if sign == "-" and not closes and name in _FIGURES:
            raise source.error(f"{name} ends here, and has not begun", line, f"Put +{name} before it. {EXPORT_AGAIN}")
        current = SinexBlock(name, form.split(), line, []) if sign == "+" else None
        blocks += [current] if current else []
    _refuse_open(source, current, last_line(source))
    return blocks


def only_block(source: Source, blocks: list[SinexBlock], name: str) -> SinexBlock | None:
    """The one of this name, if there is one."""
    found = [block for block in blocks if block.name == name]
    if len(found) > 1:
        raise source.error(f"{name} stands on line {found[0].line} too", found[1].line, "Keep one of the two.")
    return found[0] if found else None


def announced_estimates(source: Source) -> int | None:
    """Their number, as the first line gives it."""
    words = source.text[source.text.find("%=SNX") :].partition("\n")[0].split()
    return int(words[_COUNT]) if len(words) > _COUNT and re.fullmatch("[0-9]{1,9}", words[_COUNT]) else None


def _before_the_end(source: Source) -> list[str]:
    end = re.search(r"^ *%ENDSNX", source.text, re.MULTILINE)
    if not end:
        raise source.error("the file is cut off here, before its last line %ENDSNX", last_line(source), EXPORT_AGAIN)
    if further := re.compile(r"%=SNX|^\+SOLUTION/", re.MULTILINE).search(source.text, end.end()):
        line = source.text.count("\n", 0, further.start()) + 1
        raise source.error("a further solution follows %ENDSNX", line, "Put each into a file of its own.")
    return source.text[: end.start()].split("\n")


def _refuse_open(source: Source, block: SinexBlock | None, line: int) -> None:
    if block and block.name in _FIGURES:
        message = f"{block.name}, which begins on line {block.line}, has not ended here"
        raise source.error(message, line, f"Lines may be lost before this one. {EXPORT_AGAIN}")
