"""Finds the lists of points and the tables of observations in a text, which may have several beneath each other."""

import re
from itertools import islice, pairwise
from typing import NamedTuple

from geocalc.formats.instruments.cells import DELIMITERS, TITLE_LINES, cells_of
from geocalc.formats.instruments.job import Job
from geocalc.formats.instruments.options import ImportOptions
from geocalc.formats.instruments.point_list.columns import ListLayout, has_key, layout_of
from geocalc.formats.instruments.point_list.reader import read_control
from geocalc.formats.instruments.point_list.titles import FileTitles, statements_in
from geocalc.formats.instruments.table.header import TableHeader, header_at, is_value, parted_header
from geocalc.formats.instruments.table.vocabulary import ANGLES, VAGUE_ANGLES
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.head import Head
from geocalc.model.point_columns import PLANE

MOST_BLOCKS = 50
MOST_TEXTS = 2000  # lines, among which headers are looked for
_FIGURES = re.compile(r"[0-9][.,]?[0-9]")


class Block(NamedTuple):
    """The rows under one header. Its source has no others, and keeps the numbers of their lines."""

    source: Source
    layout: ListLayout | None = None  # if it may be read as a list
    header: TableHeader | None = None  # if it may be read as a table
    is_table: bool = False  # which of the two it is, unless `columns` says
    titles: FileTitles = FileTitles()

    @property
    def is_headed(self) -> bool:
        """Whether a header says what it is."""
        return self.is_table or bool(self.layout and self.layout.header)

    @property
    def is_headed_at_once(self) -> bool:
        """Whether its first lines leave no doubt that it is of no other format, whose comments may be such a header."""
        if self.is_table and self.header:
            is_plain = self.header.delimiter != " " and not self.source.line(self.header.line).startswith("#")
            return self.header.line <= 2 and self.header.is_telling and is_plain
        return bool(self.layout and self.layout.columns.keys() & set(PLANE) and self.layout.header <= 2)

    def any_header(self) -> TableHeader:
        """For a table whose columns the user names: its header, understood or not; or else its delimiter alone."""
        if self.header:
            return self.header
        delimiter = self.layout.delimiter if self.layout else ","
        lines = self.source.text[:65536].split("\n")[: TITLE_LINES + 3]
        rows = [cells_of(line, delimiter) for line in lines]
        first = next((at for at, cells in enumerate(rows) if sum(map(is_value, cells[1:]))), 0)
        headers = (parted_header(lines, at, delimiter) for at in range(first))
        whole = (one for one in headers if one and one.line + one.depth - 1 == first)
        valued = next((at for at, cell in enumerate(rows[first]) if at and is_value(cell)), 0)
        # A row of names that lacks its readings has nothing above the first value, as a header has.
        fitting = (one for one in whole if len(one.headings) >= len(rows[first]) and one.headings[valued].text)
        return next(fitting, TableHeader(delimiter))


def blocks_of(source: Source) -> list[Block]:
    """Empty if the text is neither. What can be read as a list of points with their places is one."""
    layout = layout_of(source.text)
    lines = source.text.split("\n")
    found = _headers(lines)
    tables = [header for header in found.values() if isinstance(header, TableHeader)]
    if not tables or min(found) > TITLE_LINES:
        layout = layout or _of_unheaded_rows(lines)
        return [Block(source, layout)] if layout else []
    if layout and layout.header and _is_list(source, layout, tables[0]):
        return [Block(source, layout, tables[0] if tables[0].line == layout.header else None)]
    if len(found) > MOST_BLOCKS:
        raise source.error(f"the file has more than {MOST_BLOCKS} tables", mend="Join those of one kind.")
    if len(found) == 1:
        return [Block(source, layout, tables[0], is_table=True)]
    starts = [
        0,
        *(_title_above(lines, at, earlier, found[earlier].delimiter) for earlier, at in pairwise(found)),
        len(lines),
    ]
    blocks: list[Block] = []
    top = FileTitles(statements=statements_in(enumerate(lines[: min(found)], 1)))
    for (start, end), header in zip(pairwise(starts), found.values()):
        part = Source(source.name, "\n" * start + "\n".join(lines[start:end]) + "\n" * (end < len(lines)))
        block = Block(part, None, header, True) if isinstance(header, TableHeader) else Block(part, header)
        blocks.append(block._replace(titles=top) if blocks else block)
    return blocks


def _headers(lines: list[str]) -> dict[int, TableHeader | ListLayout]:
    """By the index of their lines. One that repeats the header in force is none."""
    found: dict[int, TableHeader | ListLayout] = {}
    in_force = ""
    below = 0  # the first line after the last header
    texts = (at for at, line in enumerate(lines) if not _FIGURES.search(line) and any(map(str.isalpha, line[:200])))
    for at in islice(texts, MOST_TEXTS):
        if at < below or (at > TITLE_LINES and not found):
            continue
        header = _table_header(lines, at) or _list_header(lines, at)
        if header:
            below = at + (header.depth if isinstance(header, TableHeader) else 1 + header.second_row)
            found |= {at: header} if lines[at] != in_force else {}
            in_force = lines[at]
    return found


def _table_header(lines: list[str], at: int) -> TableHeader | None:
    """Not a comment in a book, which its keys follow."""
    if lines[at].lstrip().startswith("#") and any(re.search(r"\w:(?: |$)", line) for line in lines[at + 1 : at + 4]):
        return None
    return header_at(lines, at)


def _list_header(lines: list[str], at: int) -> ListLayout | None:
    layout = layout_of("\n".join(lines[at : at + 2]))
    return layout._replace(header=at + 1) if layout and layout.header == 1 else None


def _title_above(lines: list[str], at: int, earlier: int, delimiter: str) -> int:
    """The index of the first of the lines without values that lead up to this header, from the earlier one."""
    while at > earlier + 1 and not any(map(is_value, cells_of(lines[at - 1], delimiter))):
        at -= 1
    return at


def _is_list(source: Source, layout: ListLayout, header: TableHeader) -> bool:
    """Of a text that has the header of a list and that of a table, which may be the same."""
    places = [layout.columns[key] for key in PLANE if key in layout.columns]
    keys = [heading.key for heading in header.headings]
    if header.line <= layout.header < header.line + header.depth:
        has_angle = not set(keys).isdisjoint((*ANGLES, *VAGUE_ANGLES))
        has_staff = {"backsight", "foresight"} <= set(keys) or {"r", "v"} <= set(keys)
        is_of_sights = header.has_both_ends and header.plain_readings > 0
        if not places and (has_staff or is_of_sights or (has_angle and header.plain_readings > 1)):
            return False  # as a level book has its heights
        name = layout.columns["name"]
        is_of_stations = header.line == layout.header and keys[name : name + 1] in (["station"], ["from"])
        if is_of_sights and is_of_stations and name < keys.index("target") < min(places, default=0):
            return False  # the coordinates are the target's, and a list would give them to the station
    try:
        read_control(Job(Source(source.name, source.text), "", "m", []), layout, ImportOptions(), Head())
    except GeocalcError:
        return False
    return True


def _of_unheaded_rows(lines: list[str]) -> ListLayout | None:
    """Rows that begin with several names, or with an angle, as those of no list do."""
    rows = [line for line in lines[: 4 * TITLE_LINES] if line.strip(" \t,;") and not line.startswith("#")]
    for delimiter in DELIMITERS:
        table = (cells_of(row[:1000], delimiter) for row in rows if not has_key(row))
        sights = sum(any(is_value(cell) and _FIGURES.search(cell) for cell in cells[2:5]) for cells in table)
        if 2 * sights > len(rows) > 1:
            return ListLayout(delimiter=delimiter, header=0, columns={}, units={}, width=0)
    return None
