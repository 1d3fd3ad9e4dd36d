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
        keys = [k for k in range(table.keys) if widths[k]]
        rest = [k for k in range(table.keys, len(widths)) if widths[k]]
        # Close ranks where that saves a fold.
        gap = (
            2
            if len(self._fold(widths, keys, rest, 2, self.width)) == len(self._fold(widths, keys, rest, 1, self.width))
            else 1
        )
        groups = self._fold(widths, keys, rest, gap, self.width)
        # The narrowest page that needs no more blocks shares the columns out evenly.
        for width in range(self.width - 1, 0, -1) if len(groups) > 1 else ():
            narrower = self._fold(widths, keys, rest, gap, width)
            if len(narrower) > len(groups):
                break
            groups = narrower
        for number, group in enumerate(groups):
            if number:
                yield Line("")
            chosen = [(table.columns[k], widths[k]) for k in keys + group]
            yield from self._block(table, chosen, " " * gap, len(keys) if len(groups) > 1 else 0)

    @staticmethod
    def _fold(widths: list[int], keys: list[int], rest: list[int], gap: int, width: int) -> list[list[int]]:
        room = width + gap - sum(widths[k] + gap for k in keys)
        groups: list[list[int]] = [[]]
        taken = 0
        for k in reversed(rest):  # so that the last block is never the one left over
            if groups[-1] and taken + widths[k] + gap > room:
                groups.append([])
                taken = 0
            groups[-1].append(k)
            taken += widths[k] + gap
        return [group[::-1] for group in reversed(groups)]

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
