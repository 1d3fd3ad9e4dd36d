"""Like records straight from the text, without YAML's reading each of them.

A record's *skeleton* is its text with a `w` for each run of bare words, about which YAML has nothing to decide:
`P1: {x: 12.5, y: -7}` has `w: {w: w, w: w}`. YAML reads each different skeleton once, with the words numbered, and so
alone decides what the layout means. The tree that it gives is the pattern of all records with that skeleton.
"""

import re
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np
import yaml

from geocalc.arrays import Ints
from geocalc.formats.book.bulk.nodes import TEXT, NodeForest, Nodes, Patterns
from geocalc.formats.book.tree import Map, Node, Seq, parse
from geocalc.formats.columns import NotPlain, require
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.spelling import LONGEST

_IN_WORDS = re.compile(rb"[-+./\w\x80-\xff]")
_IS_IN_WORDS = bytes(bool(_IN_WORDS.match(bytes([byte]))) for byte in range(256))
# Beyond ASCII: what YAML refuses or takes for a line's end, and the curly quotation marks.
_NO_LETTER = re.compile("[\x80-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff“”„‘’]")
_LAYOUT = re.compile(r"""[-w \n:,\[\]{}'"]*""")  # all that a skeleton may have outside its comments
_END = 1  # the byte that follows each word


class RecordPattern(NamedTuple):
    tree: Node  # each text is the number of a word
    line: int  # on which it begins
    words: int
    lines: int


class LikeRecords:
    """Whole records of one section, each with its key or its dash. Raises NotPlain if a skeleton says too little."""

    def __init__(self, text: str, indent: int, is_list: bool, first_line: int) -> None:
        require(text.isascii() or not _NO_LETTER.search(text))
        skeleton, self._words = _apart(text.encode())
        skeletons = re.split(rb"\n(?= {%d}[^ \n#])" % indent, skeleton.removesuffix(b"\n"))
        numbers = {one: number for number, one in enumerate(dict.fromkeys(skeletons))}
        self._patterns = [_pattern(one, is_list) for one in numbers]
        self._pattern = np.fromiter(map(numbers.__getitem__, skeletons), np.intp, len(skeletons))
        words, lines = np.array([(one.words, one.lines) for one in self._patterns])[self._pattern].T
        self._first_word: Ints = np.cumsum(words) - words
        self._above: Ints = np.cumsum(lines) - lines + first_line - 1
        self.line_count = int(lines.sum())

    def keys(self) -> list[str]:
        """Of records that have one: the first word of each."""
        ends = np.flatnonzero(np.frombuffer(self._words, np.uint8) == _END)
        starts = np.append(0, ends + 1)[self._first_word].tolist()
        return [self._words[start:end].decode() for start, end in zip(starts, ends[self._first_word].tolist())]

    def nodes(self) -> Nodes:
        """The records without their keys."""
        forest = NodeForest.of([one.tree for one in self._patterns], [one.line for one in self._patterns])
        word = np.zeros(len(forest.nodes), np.intp)
        word[forest.type == TEXT] = [int(node) for node in forest.nodes if isinstance(node, str)]
        words = self._words.decode().split(chr(_END))
        patterns = Patterns(forest, word, np.fromiter(words, object, len(words)), self._first_word, self._above)
        return Nodes(patterns, self._pattern, np.arange(len(self._pattern)))


def _apart(text: bytes) -> tuple[bytes, bytes]:
    """Its skeleton; and its words, each followed by _END. Words with single spaces between them count as one."""
    require(b"\0" not in text)
    padded = b"\n" + text + b"\n"
    letters = np.frombuffer(padded, np.uint8)
    is_space = letters == ord(" ")
    in_word = np.frombuffer(bytearray(padded.translate(_IS_IN_WORDS)), bool)
    is_dash = (letters[:-1] == ord("-")) & (is_space | (letters == ord("\n")))[1:]
    in_word[:-1] &= ~is_dash
    in_word[1:-1] |= is_space[1:-1] & in_word[:-2] & in_word[2:]
    require(b"\1" * (LONGEST + 1) not in in_word.tobytes())
    begins = in_word[1:] & ~in_word[:-1]
    has_ended = in_word[:-1] & ~in_word[1:]
    skeleton = letters[1:] * ~in_word[1:] + begins * np.uint8(ord("w"))
    words = letters[1:] * in_word[1:] + has_ended * np.uint8(_END)
    return skeleton[:-1].tobytes().translate(None, b"\0"), words.tobytes().translate(None, b"\0")


@lru_cache(maxsize=4096)
def _pattern(skeleton: bytes, is_list: bool) -> RecordPattern:
    """It must be one record, in which each text is one word."""
    text = skeleton.decode()
    require(bool(_LAYOUT.fullmatch(re.sub(r"(?m)(^| )#.*", "", text))))
    number = count()
    numbered = re.sub("w", lambda _: str(next(number)), text)
    faults: list[GeocalcError] = []
    try:
        root = parse(Source("", numbered + "\n"), faults)
    except (GeocalcError, yaml.YAMLError):
        raise NotPlain from None
    if faults or isinstance(root, str) or isinstance(root, Seq) != is_list or len(root.values) != 1:
        raise NotPlain
    require(not isinstance(root, Map) or root.keys == ["0"])
    require(all(node.isdigit() for node in NodeForest.of([root], [1]).nodes if isinstance(node, str)))
    return RecordPattern(root.values[0], root.lines[0], text.count("w"), text.count("\n") + 1)
