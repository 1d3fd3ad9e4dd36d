"""A document as lines of text. A table too wide for them is folded into blocks of columns; nothing is cut."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from geocalc.report.document import Block, Column, Heading, Paragraph, Table

CHUNK = 5000  # rows formatted at a time
_NO_BREAK = "\ue000"
_STAND_INS = {"§": "sec.", "°": "d", "±": "+-"}


class Line(NamedTuple):
    text: str
    style: str = "plain"  # a Tone, or title, heading or header


def printable(text: str, encoding: str = "utf-8") -> str:
    """Text that cannot steer a terminal, and that the encoding can hold."""
    if text.isascii() and text.isprintable():
        return text
    letters = []
    for letter in text:
        if not letter.isprintable():
            letter = letter.encode("unicode_escape").decode()
        elif not letter.encode(encoding, "ignore"):
            letter = _STAND_INS.get(letter) or letter.encode(encoding, "backslashreplace").decode(encoding)
        letters.append(letter)
    return "".join(letters)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def folded(widths: list[int], key_count: int, gap: int, width: int) -> tuple[list[int], list[list[int]]]:
    """The key columns, and the others in the fewest and most even blocks that fit beside them. None is empty."""
    keys = [k for k in range(key_count) if widths[k]]
    rest = [k for k in range(key_count, len(widths)) if widths[k]]

    def filled(room: int) -> list[list[int]]:
        groups: list[list[int]] = [[]]
        taken = 0
        for k in reversed(rest):  # so that the last block is never what is left over
            if groups[-1] and taken + widths[k] + gap > room:
                groups.append([])
                taken = 0
            groups[-1].append(k)
            taken += widths[k] + gap
        return [group[::-1] for group in reversed(groups)]

    room = width + gap - sum(widths[k] + gap for k in keys)
    groups = filled(room)
    while 1 < len(groups) < len(rest) and len(narrower := filled(room := room - 1)) == len(groups):
        if len(narrower[-1]) < min(len(groups[-1]), 2):
            break
        groups = narrower
    return keys, groups


class TextRenderer:
    def __init__(self, width: int = 80, encoding: str = "utf-8") -> None:
        self.width = width
        self.encoding = encoding

    def lines(self, blocks: Iterable[Block]) -> Iterator[Line]:
        before: Block | None = None
        for block in blocks:
            runs_on = isinstance(block, Paragraph) and not isinstance(before, Table)
            if before is not None and not runs_on:
                yield Line("")
            if isinstance(block, Heading):
                yield from self._heading(block)
            elif isinstance(block, Paragraph):
                yield from (Line(text, block.tone) for text in self._wrapped(block.text))
            elif isinstance(block, Table):
                yield from self._table(block)
            before = block

    def _wrapped(self, text: str) -> list[str]:
        text = printable(" ".join(text.split("\n")), self.encoding)
        for joined in (" = ", "§ "):
            text = text.replace(joined, joined.replace(" ", _NO_BREAK))
        lines = textwrap.wrap(text, min(self.width, 100), break_long_words=False, break_on_hyphens=False)
        return [line.replace(_NO_BREAK, " ") for line in lines]

    def _heading(self, heading: Heading) -> Iterator[Line]:
        lines = self._wrapped(heading.text)
        yield from (Line(text, "title" if heading.level == 1 else "heading") for text in lines)
        if heading.level < 3 and lines:
            yield Line("=-"[heading.level - 1] * max(map(_width, lines)), "note")

    def _cells(self, column: Column, start: int, stop: int) -> list[str]:
        cells = column.cells(start, stop)
        return cells if column.numeric else [printable(cell, self.encoding) for cell in cells]

    def _header(self, column: Column) -> list[str]:
        return [printable(text, self.encoding) for text in (column.heading, column.unit)]

    def _column_width(self, column: Column) -> int:
        values: Any = column.values
        if isinstance(values, np.ndarray) and len(values) > CHUNK:
            finite = np.sort(values[np.isfinite(values)]) if column.numeric else np.unique(values)
            sample = (
                finite[np.linspace(0, len(finite) - 1, min(len(finite), 99), dtype=int)] if column.numeric else finite
            )
            column = column._replace(values=sample.tolist())
        return max(map(_width, self._header(column) + self._cells(column, 0, len(column.values))))

    def _table(self, table: Table) -> Iterator[Line]:
        widths = [self._column_width(column) for column in table.columns]
        (keys, airy), (_, close) = (folded(widths, table.keys, gap, self.width) for gap in (2, 1))
        gap, groups = (2, airy) if len(airy) == len(close) else (1, close)  # close ranks where that saves a fold
        for number, group in enumerate(groups):
            if number:
                yield Line("")
            chosen = [(table.columns[k], widths[k]) for k in keys + group]
            yield from self._block(table, chosen, " " * gap, len(keys) if len(groups) > 1 else 0)

    def _block(self, table: Table, chosen: list[tuple[Column, int]], gap: str, repeated: int) -> Iterator[Line]:
        """Rows that have nothing but their `repeated` keys are left out of a folded block."""

        def padded(cells: list[str], column: Column, width: int) -> list[str]:
            if column.numeric:
                return [cell.rjust(width) for cell in cells]
            return [cell + " " * (width - _width(cell)) for cell in cells]

        for header in zip(*(padded(self._header(column), column, width) for column, width in chosen)):
            if text := gap.join(header).rstrip():
                yield Line(text, "header")
        breaks, begun, parted = set(table.breaks), False, False
        for start in range(0, table.size, CHUNK):
            columns = [padded(self._cells(column, start, start + CHUNK), column, width) for column, width in chosen]
            for row, cells in enumerate(zip(*columns), start):
                parted = parted or row in breaks
                if repeated and not "".join(cells[repeated:]).strip():
                    continue
                if parted and begun:
                    yield Line("")
                yield Line(gap.join(cells).rstrip())
                begun, parted = True, False
