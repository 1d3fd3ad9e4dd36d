"""The tree of a long book, in which each long section is kept in portions until it is read."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain, groupby, pairwise
from typing import Any, NamedTuple

from geocalc.formats.book.bulk.nodes import Nodes
from geocalc.formats.book.bulk.skeletons import LikeRecords
from geocalc.formats.book.tree import Map, Node, Seq, parse, with_repeats_noted
from geocalc.formats.columns import NotPlain
from geocalc.model.errors import GeocalcError, Source

PORTION = 1 << 18  # characters, so that the words of a portion stay in the processor's cache
AT_A_TIME = 1000  # records of those that YAML has read
SHORT = 2000  # characters; a shorter section is not worth the trouble
FEW = 50  # records; likewise
_STAND_IN = "_portion_"
_AT_MARGIN = re.compile(r"\n(?=[^ \n#-]|-[^ \n])")  # where the next key of the book begins
# No group is possessive: up to Python 3.11.4, `re` keeps what the last, failed round of such a group has consumed.
_HEADING = re.compile(r"(\w+):(?: +#.*| *)\n(?: *(?:#.*)?\n)*(?=( *)(- |-\n)?)")


class ManyRecords(NamedTuple):
    keys: list[str] | None  # None in a list
    nodes: Nodes

    def part(self, wanted: slice) -> "ManyRecords":
        """Some that follow each other."""
        return ManyRecords(self.keys and self.keys[wanted], self.nodes[wanted])


class Portion(NamedTuple):
    keys: list[str]  # none in a list
    nodes: Callable[[], Nodes]


class LongSection:
    """It stands for a Map or a Seq, and makes their values only if somebody asks for them."""

    def __init__(self, portions: list[Portion], checked: Callable[[Map], Map]) -> None:
        self.portions = portions
        self.checked = checked  # notes a key that a map has twice

    def records(self) -> Iterator[ManyRecords]:
        """Portion by portion."""
        return (ManyRecords(portion.keys or None, portion.nodes()) for portion in self.portions)

    @cached_property
    def values(self) -> list[Node]:
        """As in Map and Seq."""
        return [node for records in self.records() for node in records.nodes.ordinary(self.checked)]

    @cached_property
    def lines(self) -> list[int]:
        """Likewise."""
        return [line for records in self.records() for line in records.nodes.lines.tolist()]


class LongSeq(LongSection, Seq):  # type: ignore[override]
    pass


class LongMap(LongSection, Map):  # type: ignore[override]
    @cached_property
    def keys(self) -> list[str]:  # type: ignore[override]
        """As in Map."""
        return list(chain.from_iterable(portion.keys for portion in self.portions))


def parse_long(source: Source, faults: list[GeocalcError], sections: Collection[str]) -> Node:
    """As `tree.parse`, with these sections in portions if they are long."""
    with suppress(NotPlain):
        return _around_like_records(source, faults, sections)
    return _in_portions(parse(source, faults), source, faults, sections, {})


def _around_like_records(source: Source, faults: list[GeocalcError], sections: Collection[str]) -> Node:
    """YAML sees one record, and blank lines, in the place of each portion of like records.

    Raises NotPlain at any mistake, and if a stand-in does not come back because its portion lay within some text.
    """
    if _STAND_IN in source.text:
        raise NotPlain
    like: dict[str, LikeRecords] = {}
    pieces = []
    line = 1
    for text, indent, is_list in _pieces(source.text, sections):
        piece = text
        if indent is not None:
            with suppress(NotPlain):
                name = f"{_STAND_IN}{len(like)}"
                like[name] = LikeRecords(text, indent, is_list, line)
                piece = " " * indent + ("- " if is_list else f"{name}: ") + name + "\n" * like[name].line_count
        pieces.append(piece)
        line += piece.count("\n")
    found: list[GeocalcError] = []
    try:
        tree = parse(source, found, "".join(pieces))
    except GeocalcError:
        raise NotPlain from None
    tree = _in_portions(tree, source, faults, sections, like)
    keys = [node.keys for node in (tree.values if isinstance(tree, Map) else ()) if isinstance(node, LongMap)]
    if found or like or any(len(set(names)) < len(names) for names in keys):
        raise NotPlain
    return tree


def _pieces(text: str, sections: Collection[str]) -> Iterator[tuple[str, int | None, bool]]:
    """The whole text. A piece of whole records comes with their indent, and with whether they are a list."""
    starts = [0, *(found.end() for found in _AT_MARGIN.finditer(text)), len(text)]
    for start, end in pairwise(starts):
        heading = _HEADING.match(text, start, end)
        if not heading or heading[1] not in sections or end - start < SHORT:
            yield text[start:end], None, False
            continue
        yield heading[0], None, False
        indent = len(heading[2])
        next_record = re.compile(rf"\n(?= {{{indent}}}[^ \n#])")
        start = heading.end()
        while start < end:
            found = next_record.search(text, start + PORTION, end)
            stop = found.end() if found else end
            yield text[start:stop], indent, bool(heading[3])
            start = stop


def _in_portions(
    tree: Node, source: Source, faults: list[GeocalcError], sections: Collection[str], like: dict[str, LikeRecords]
) -> Node:
    """Each stand-in is taken out of `like` as it is found."""
    if not isinstance(tree, Map):
        return tree
    for number, (key, node) in enumerate(zip(tree.keys, tree.values)):
        if key not in sections or isinstance(node, str):
            continue
        if len(node.values) >= FEW or any(isinstance(value, str) and value in like for value in node.values):
            kind = LongMap if isinstance(node, Map) else LongSeq
            tree.values[number] = kind(list(_portions(node, like)), lambda one: with_repeats_noted(one, source, faults))
    return tree


def _portions(section: Map | Seq, like: dict[str, LikeRecords]) -> Iterator[Portion]:
    keys = section.keys if isinstance(section, Map) else []
    values: list[Any] = section.values
    stand_ins = [isinstance(value, str) and value in like for value in values]
    for is_stand_in, run in groupby(range(len(values)), stand_ins.__getitem__):
        numbers = list(run)
        if is_stand_in:
            for records in (like.pop(values[number]) for number in numbers):
                yield Portion(records.keys() if keys else [], records.nodes)
            continue
        for start in range(numbers[0], numbers[-1] + 1, AT_A_TIME):
            part = slice(start, min(start + AT_A_TIME, numbers[-1] + 1))
            yield Portion(keys[part], partial(Nodes.of, values[part], section.lines[part]))
