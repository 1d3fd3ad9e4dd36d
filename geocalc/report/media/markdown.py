"""A document as CommonMark, with the tables of GitHub's dialect."""

import re
from collections.abc import Iterable, Iterator

from geocalc.report.compose import compose
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Column, Heading, Paragraph, Table, printable
from geocalc.report.media.rendering import Rendering
from geocalc.report.media.text import CHUNK
from geocalc.results import CommandResult

_MARKUP = re.compile(r"[\\`*_\[\]<>|&$#~@]|:(?=\S)|(?<=www)\.")
_OPENER = re.compile(r"^[-+=]|(?:(?<=\d)[.)](?= |$))")  # of a list, at the start of a paragraph


def render(medium: str, result: CommandResult, detail: Detail) -> Rendering:
    """The report, with every row of its tables."""
    return Rendering(f"{line}\n".encode() for line in lines(compose(result, detail._replace(full=True))))


def escaped(text: str) -> str:
    """Text in which nothing is taken for markup."""
    text = _MARKUP.sub(r"\\\g<0>", printable(" ".join(text.strip().split("\n"))))
    opener = _OPENER.search(text)
    if opener and (opener.start() == 0 or text[: opener.start()].isdigit()):
        return f"{text[: opener.start()]}\\{text[opener.start() :]}"
    return text


def lines(blocks: Iterable[Block]) -> Iterator[str]:
    """The blocks, with a blank line between them."""
    for number, block in enumerate(blocks):
        if number:
            yield ""
        if isinstance(block, Heading):
            yield f"{'#' * block.level} {escaped(block.text)}"
        elif isinstance(block, Paragraph):
            yield f"**{escaped(block.text)}**" if block.tone in ("good", "bad") else escaped(block.text)
        else:
            yield from _table(block)


def _table(table: Table) -> Iterator[str]:
    columns = [column for column in table.columns if column.heading or any(column.cells())] or table.columns
    yield _row(
        escaped(f"{column.heading} ({column.plain_unit})" if column.unit else column.heading) for column in columns
    )
    yield _row("--:" if column.numeric else ":--" for column in columns)
    for start in range(0, table.size, CHUNK):
        yield "\n".join(map(_row, zip(*(_cells(column, start) for column in columns))))


def _cells(column: Column, start: int) -> list[str]:
    cells = column.cells(start, start + CHUNK)
    if column.numeric:
        return cells
    safe = {cell: escaped(cell) for cell in set(cells)}
    return [safe[cell] for cell in cells]


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
