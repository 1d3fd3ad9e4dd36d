"""Many nodes of a book at once: each question that an Entry answers for one node, asked of a column of them."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, NDArray, distinct, ranges
from geocalc.formats.book.tree import Map, Node, Seq
from geocalc.formats.columns import NotPlain, numbers_of, require

TEXT, MAP, SEQ = range(3)
_TYPES = {str: TEXT, Map: MAP, Seq: SEQ}


class NodeForest(NamedTuple):
    """Trees, laid out so that the children of a node follow each other. A map has its keys first, then its values."""

    nodes: list[Node]  # the roots come first
    type: Ints
    first: Ints  # child
    size: Ints  # the entries of a map, or the items of a list
    line: Ints  # that of a value is its key's

    @classmethod
    def of(cls, roots: Sequence[Node], lines: Sequence[int]) -> "NodeForest":
        """Of these trees, which begin on these lines."""
        nodes: list[Any] = list(roots)
        every_line = list(lines)
        parents: list[int] = []
        for number, node in enumerate(nodes):
            if type(node) is not str:
                parents += number, len(nodes), len(node.values)
                if type(node) is Map:
                    nodes += node.keys
                    every_line += node.lines
                nodes += node.values
                every_line += node.lines
        first, size = np.zeros((2, len(nodes)), np.intp)
        first[parents[::3]] = parents[1::3]
        size[parents[::3]] = parents[2::3]
        types = np.fromiter(map(_TYPES.__getitem__, map(type, nodes)), np.intp, len(nodes))
        return cls(nodes, types, first, size, np.array(every_line, np.intp))


class Patterns(NamedTuple):
    """Records, each as a tree of the forest that is filled with words of its own."""

    forest: NodeForest
    word: Ints  # for each text of the forest: which of its record's words stands there
    words: NDArray[Any]
    first_word: Ints  # of each record
    above: Ints  # for each record: what is added to the lines of its tree
    are_filled: bool = False  # the trees have their words already, and do not just number them


class Nodes:
    """Each question raises NotPlain unless all of them can answer it."""

    def __init__(self, patterns: Patterns, at: Ints, record: Ints) -> None:
        self._patterns = patterns
        self._forest = patterns.forest
        self._at = at  # in the forest
        self._record = record

    @classmethod
    def of(cls, nodes: Sequence[Node], lines: Sequence[int]) -> "Nodes":
        """From ordinary ones, each of which is its own pattern."""
        forest = NodeForest.of(nodes, lines)
        words = np.fromiter(forest.nodes, object, len(forest.nodes))
        zero = np.zeros(1, np.intp)
        patterns = Patterns(forest, np.arange(len(words)), words, zero, zero, are_filled=True)
        return cls(patterns, np.arange(len(nodes)), np.zeros(len(nodes), np.intp))

    def __len__(self) -> int:
        return len(self._at)

    def __getitem__(self, wanted: Ints | Flags | slice) -> "Nodes":
        return Nodes(self._patterns, self._at[wanted], self._record[wanted])

    @staticmethod
    def joined(parts: Sequence["Nodes"]) -> "Nodes":
        """Of parts of one column."""
        at = np.concatenate([part._at for part in parts])
        return Nodes(parts[0]._patterns, at, np.concatenate([part._record for part in parts]))

    def replaced(self, members: Flags, others: "Nodes") -> "Nodes":
        """With parts of the members in their places."""
        at = self._at.copy()
        at[members] = others._at
        return Nodes(self._patterns, at, self._record)

    @property
    def lines(self) -> Ints:
        """As Entry has them."""
        lines: Ints = self._forest.line[self._at] + self._patterns.above[self._record]
        return lines

    @property
    def sizes(self) -> Ints:
        """How many entries or items each has."""
        return self._forest.size[self._at]

    def are(self, type: int) -> Flags:
        """Which are a TEXT, a MAP or a SEQ."""
        flags: Flags = self._forest.type[self._at] == type
        return flags

    def items(self) -> tuple[Ints, "Nodes"]:
        """Of lists: for each item the number of its list; and the items."""
        require(self.are(SEQ))
        return self._owners(), self._children(0)

    def entries(self) -> tuple[Ints, "Nodes", "Nodes"]:
        """Of maps: for each entry the number of its map; the keys; and the values. A key may yet be given twice."""
        require(self.are(MAP))
        return self._owners(), self._children(0), self._children(self.sizes)

    def _owners(self) -> Ints:
        return np.repeat(np.arange(len(self)), self.sizes)

    def _children(self, skipped: Ints | int) -> "Nodes":
        sizes = self.sizes
        at = ranges(self._forest.first[self._at] + skipped, sizes)
        return Nodes(self._patterns, at, np.repeat(self._record, sizes))

    def texts(self) -> list[str]:
        """Of single values."""
        require(self.are(TEXT))
        patterns = self._patterns
        texts: list[str] = patterns.words[patterns.first_word[self._record] + patterns.word[self._at]].tolist()
        return texts

    def numbers(self) -> Floats:
        """As `Entry.number` reads them."""
        return numbers_of(self.texts())

    def distinct(self) -> tuple[list[str], Ints, Ints]:
        """The different texts, none of them blank; where each stands first; and for each node the number of its own."""
        seen: dict[str, int] = {}
        firsts = np.fromiter(map(seen.setdefault, self.texts(), count()), np.intp, len(self))
        if not all(map(str.strip, seen)):
            raise NotPlain
        is_first = firsts == np.arange(len(self))
        return list(seen), np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[firsts]

    def parsed(self, parse: Callable[[str], Any]) -> Floats:
        """Each different text once through an ordinary parser, which may raise GeocalcError."""
        texts, _, own = self.distinct()
        return np.array(list(map(parse, texts)), float)[own]

    def ordinary(self, checked: Callable[[Map], Map]) -> list[Node]:
        """As the ordinary readers take them. Every map passes through `checked`."""
        patterns = self._patterns
        forest = self._forest
        if patterns.are_filled:
            return [forest.nodes[at] for at in self._at.tolist()]

        own = (self._at, patterns.first_word[self._record], patterns.above[self._record])
        return [
            _filled(forest.nodes[at], patterns.words[word:], above, checked)
            for at, word, above in zip(*(column.tolist() for column in own))
        ]


def _filled(node: Node, words: NDArray[Any], above: int, checked: Callable[[Map], Map]) -> Any:
    if isinstance(node, str):
        return words[int(node)]
    values = [_filled(value, words, above, checked) for value in node.values]
    lines = [line + above for line in node.lines]
    if isinstance(node, Seq):
        return Seq(values, lines)
    return checked(Map([words[int(key)] for key in node.keys], values, lines))


def require_once(owners: Ints, keys: Ints) -> None:
    """Raises NotPlain if a map has a key twice. The keys are numbered as by `Nodes.distinct`."""
    require(len(distinct(owners * (keys.max(initial=0) + 1) + keys)) == len(keys))
