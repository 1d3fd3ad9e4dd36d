"""A document as lines of text. A table too wide for them is folded into blocks of columns; nothing is cut."""

import textwrap
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from geocalc.report.compose import compose
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table, printable
from geocalc.report.media.rendering import Rendering
from geocalc.results import CommandResult

FILE_WIDTH = 100  # letters
CHUNK = 5000  # rows formatted at a time
LONG_NAME = 24  # letters; a longer one gives way before its table is folded
LEAST_REMARK = 8  # letters for which a last column of free text must have room
_NO_BREAK = "\ue000"


class TextLine(NamedTuple):
    text: str  # a table's rows come many at a time, with line ends between them
    style: str = "plain"  # a Tone, or title, heading or header


def render(medium: str, result: CommandResult, detail: Detail) -> Rendering:
    """The report for a file, with every row of its tables."""
    lines = TextRenderer(FILE_WIDTH).lines(compose(result, detail._replace(full=True)))
    return Rendering(f"{line.text}\n".encode() for line in lines)


def printable_cells(column: Column, start: int = 0, stop: int | None = None, encoding: str = "utf-8") -> list[str]:
    """These of a column's cells, each as `printable` leaves it."""
    cells = column.cells(start, stop)
    if column.numeric or printable(joined := "".join(cells), encoding) == joined:
        return cells
    return [printable(cell, encoding) for cell in cells]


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

    def lines(self, blocks: Iterable[Block]) -> Iterator[TextLine]:
        """The blocks, wrapped and folded to its width."""
        before: Block | None = None
        for block in blocks:
            runs_on = isinstance(block, Paragraph) and not isinstance(before, Table)
            if before is not None and not runs_on:
                yield TextLine("")
            if isinstance(block, Heading):
                yield from self._heading(block)
            elif isinstance(block, Paragraph):
                yield from (TextLine(text, block.tone) for text in self._wrapped(block.text))
            elif isinstance(block, Table):
                yield from self._table(block)
            before = block

    def _wrapped(self, text: str) -> list[str]:
        text = printable(" ".join(text.split("\n")), self.encoding)
        for joined in (" = ", "§ "):
            text = text.replace(joined, joined.replace(" ", _NO_BREAK))
        lines = textwrap.wrap(text, min(self.width, 100), break_long_words=False, break_on_hyphens=False)
        return [line.replace(_NO_BREAK, " ") for line in lines]

    def _heading(self, heading: Heading) -> Iterator[TextLine]:
        lines = self._wrapped(heading.text)
        yield from (TextLine(text, "title" if heading.level == 1 else "heading") for text in lines)
        if heading.level < 3 and lines:
            yield TextLine("=-"[heading.level - 1] * max(map(_width, lines)), "note")

    def _header(self, column: Column) -> list[str]:
        return [printable(text, self.encoding) for text in (column.heading, column.unit)]

    def _widths(self, column: Column) -> tuple[int, int]:
        """With its long names, and without."""
        values: Any = column.values
        if isinstance(values, np.ndarray) and len(values) > CHUNK:
            finite = np.sort(values[np.isfinite(values)]) if column.numeric else np.unique(values)
            sample = (
                finite[np.linspace(0, len(finite) - 1, min(len(finite), 99), dtype=int)] if column.numeric else finite
            )
            column = column._replace(values=sample.tolist())
        header = [*map(_width, self._header(column))]
        cells = [*map(_width, set(printable_cells(column, encoding=self.encoding)))]
        return max(header + cells), max(header + [width for width in cells if width <= LONG_NAME or column.numeric])

    def _table(self, table: Table) -> Iterator[TextLine]:
        whole, short = map(list, zip(*map(self._widths, table.columns)))
        if table.columns[-1].remark:
            whole[-1] = min(whole[-1], LEAST_REMARK)
        short = [width or whole[k] if k < table.keys else whole[k] for k, width in enumerate(short)]
        # Close ranks where that saves a fold; then let long names overhang.
        layouts = [
            (widths, gap, *folded(widths, table.keys, gap, self.width)) for widths in (whole, short) for gap in (2, 1)
        ]
        widths, gap, keys, groups = min(layouts, key=lambda layout: len(layout[3]))
        for number, group in enumerate(groups):
            if number:
                yield TextLine("")
            chosen = [(table.columns[k], widths[k]) for k in keys + group]
            yield from self._block(table, chosen, " " * gap, len(keys) if len(groups) > 1 else 0)

    def _block(self, table: Table, chosen: list[tuple[Column, int]], gap: str, repeated: int) -> Iterator[TextLine]:
        """Rows that have nothing but their `repeated` keys are left out of a folded block."""
        ends = [end - len(gap) for end in accumulate(width + len(gap) for _, width in chosen)]
        form = gap.join(f"%{width}s" if column.numeric else "%s" for column, width in chosen)

        def rows(columns: list[list[str]]) -> list[str]:
            padded = []
            for cells, (column, width), end in zip(columns, chosen, ends):
                if column.remark:
                    cells = _hanging(cells, end - width, max(self.width - end + width, LEAST_REMARK))
                elif not column.numeric:
                    cells = _padded(cells, width, end)
                padded.append(cells)
            return [(form % cells).rstrip() for cells in zip(*padded)]

        yield from (TextLine(text, "header") for text in rows([self._header(column) for column, _ in chosen]) if text)
        breaks = set(table.breaks)
        begun = False
        parted = False
        for start in range(0, table.size, CHUNK):
            columns = [printable_cells(column, start, start + CHUNK, self.encoding) for column, _ in chosen]
            blank = [not "".join(cells).strip() for cells in zip(*columns[repeated:])] if repeated else ()
            lines = []
            for row, text in enumerate(rows(columns)):
                parted = parted or start + row in breaks
                if not (blank and blank[row]):
                    lines.append(f"\n{text}" if parted and begun else text)
                    begun = True
                    parted = False
            if lines:
                yield TextLine("\n".join(lines))


def _padded(cells: list[str], width: int, end: int) -> list[str]:
    """After a cell that is too wide, the row goes on in the next line, where the column ends."""
    spaces = {cell: width - _width(cell) for cell in set(cells)}
    padded = {cell: cell + (" " * count if count >= 0 else "\n" + " " * end) for cell, count in spaces.items()}
    return [padded[cell] for cell in cells]


def _hanging(cells: list[str], indent: int, room: int) -> list[str]:
    """Text that is longer than its room goes on beneath itself."""
    wrapped = {}
    for cell in set(cells):
        width = _width(cell)
        if width > room:
            letters = max(room * len(cell) // width, 1)
            wrapped[cell] = f"\n{' ' * indent}".join(textwrap.wrap(cell, letters, break_on_hyphens=False))
    return [wrapped.get(cell, cell) for cell in cells]
