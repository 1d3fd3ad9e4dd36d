"""YAML as a tree in which every scalar is text and every entry knows its line.

It is built from the parser's events: yaml.load would guess at types, lose the lines, let a repeated key
overwrite the first, and take ten times as long.
"""

import re
from typing import Any

import yaml

from geocalc.formats.book.slips import as_meant, syntax_error
from geocalc.model.errors import GeocalcError, Source

DEEPEST = 40
MOST_ALIASED = 5_000_000  # entries that aliases may add to a book; a long text is one for each 100 characters
_Loader: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class Seq:
    __slots__ = ("lines", "values")

    def __init__(self, values: list["Node"], lines: list[int]) -> None:
        self.values = values
        self.lines = lines


class Map:
    __slots__ = ("keys", "lines", "values")

    def __init__(self, keys: list[str], values: list["Node"], lines: list[int]) -> None:
        self.keys = keys
        self.values = values
        self.lines = lines  # of the keys


Node = str | Map | Seq


def parse(source: Source, faults: list[GeocalcError], text: str | None = None) -> Node:
    """The file's one document, or a `text` with the same lines. Mistakes that leave it readable go to `faults`."""
    try:
        return _TreeParser(source, faults).document(source.text if text is None else text)
    except yaml.MarkedYAMLError as error:
        raise syntax_error(source, error) from None
    except yaml.YAMLError:
        odd = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", source.text)
        line = source.text.count("\n", 0, odd.start()) + 1 if odd else None
        raise GeocalcError(
            "holds a control character, so it is not a field book",
            source=source.name,
            line=line,
            mend="Save the book as plain text in UTF-8.",
        ) from None


def with_repeats_noted(node: Map, source: Source, faults: list[GeocalcError]) -> Map:
    """The node as it is. Each key that it has twice is a mistake."""
    first: dict[str, int] = {}
    for key, line in zip(node.keys, node.lines) if len(set(node.keys)) < len(node.keys) else ():
        if key in first:
            mend = "Keep one. Several readings of a target, or set-ups of a station, go in a list."
            faults.append(source.error(f"'{key}' is given twice (first on line {first[key]})", line, mend, key))
        first.setdefault(key, line)
    return node


class _TreeParser:
    def __init__(self, source: Source, faults: list[GeocalcError]) -> None:
        self.source = source
        self.faults = faults
        self.anchors: dict[str, Node] = {}
        self.aliased = 0

    def document(self, text: str) -> Node:
        next_event = as_meant(_Loader(text).get_event, self.source)
        scalar = yaml.ScalarEvent
        mapping_end = yaml.MappingEndEvent
        sequence_end = yaml.SequenceEndEvent
        nodes: list[Any] = []
        lines: list[int] = []
        stack: list[tuple[list[Any], list[int], str | None]] = []
        while (event := next_event()) is not None:
            kind = type(event)
            if kind is scalar:
                nodes.append(event.value)
                lines.append(event.start_mark.line + 1)
                if event.anchor:
                    self.anchors[event.anchor] = event.value
            elif kind is mapping_end or kind is sequence_end:
                node = self.mapping(nodes, lines) if kind is mapping_end else Seq(nodes, lines)
                nodes, lines, anchor = stack.pop()
                nodes.append(node)
                if anchor:
                    self.anchors[anchor] = node
            elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
                lines.append(event.start_mark.line + 1)
                stack.append((nodes, lines, event.anchor))
                if len(stack) > DEEPEST:
                    raise self.source.error(f"is nested more than {DEEPEST} deep", lines[-1], "Check the brackets.")
                nodes = []
                lines = []
            elif kind is yaml.AliasEvent:
                lines.append(event.start_mark.line + 1)
                nodes.append(self.alias(event.anchor, lines[-1]))
        documents = [(node, line) for node, line in zip(nodes, lines) if node != ""]
        if len(documents) > 1:
            raise self.source.error("a second book begins here", documents[1][1], "Keep one book in a file.")
        found: Node = documents[0][0] if documents else ""
        return found

    def alias(self, name: str, line: int) -> Node:
        if name not in self.anchors:
            mend = "Define it first with &, or put a name that begins with * in quotes."
            raise self.source.error(f"the alias *{name} refers to nothing", line, mend, name)
        waiting = [self.anchors[name]]
        while waiting:
            node = waiting.pop()
            if isinstance(node, str):
                self.aliased += len(node) // 100
            else:
                self.aliased += len(node.values)
                waiting += node.values
            if self.aliased > MOST_ALIASED:
                raise self.source.error(f"aliases add more than {MOST_ALIASED:,} entries", line, "Use fewer.")
        return self.anchors[name]

    def mapping(self, nodes: list[Any], lines: list[int]) -> Map:
        node = Map(nodes[::2], nodes[1::2], lines[::2])
        try:
            "".join(node.keys)
        except TypeError:
            line = next(line for key, line in zip(node.keys, node.lines) if not isinstance(key, str))
            raise self.source.error("a list or record stands for a name", line, "Put the name in quotes.") from None
        if "" in node.values:
            node = self.rejoined(node)
        node = with_repeats_noted(node, self.source, self.faults)
        return self.merged(node) if "<<" in node.keys else node

    def rejoined(self, node: Map) -> Map:
        """Inside {} YAML splits at a decimal comma, which leaves a key with no value: join it back."""
        joined = Map([], [], [])
        searched = (0, 0)  # the line, and the place in it of the last one found
        for key, value, line in zip(node.keys, node.values, node.lines):
            before = joined.values[-1] if joined.values else None
            split = value == "" and isinstance(before, str) and key[:1].isdigit() and before[-1:].isdigit()
            end = (
                _value_end(self.source.line(line), f"{before},{key}", searched[1] * (searched[0] == line))
                if split
                else 0
            )
            if end:
                joined.values[-1] = f"{before},{key}"
                searched = (line, end - len(f"{before},{key}"))
            else:
                joined.keys.append(key)
                joined.values.append(value)
                joined.lines.append(line)
        return joined

    def merged(self, node: Map) -> Map:
        """YAML's `<<: *anchor`: the record's own keys win."""
        at = node.keys.index("<<")
        merge = node.values[at]
        line = node.lines[at]
        entries = [entry for entry in zip(node.keys, node.values, node.lines) if entry[0] != "<<"]
        present = set(node.keys)
        for other in merge.values if isinstance(merge, Seq) else [merge]:
            if not isinstance(other, Map):
                raise self.source.error("only a record can be merged with <<", line, "Write <<: *name.", "<<")
            entries += [(key, value, line) for key, value in zip(other.keys, other.values) if key not in present]
            present.update(other.keys)
        return Map([entry[0] for entry in entries], [entry[1] for entry in entries], [entry[2] for entry in entries])


def _value_end(text: str, value: str, start: int) -> int:
    """Where the value ends in the text, if no colon after it makes it a key; else 0."""
    while (start := text.find(value, start)) >= 0:
        start += len(value)
        if not text[start : start + 20].lstrip().startswith(":"):
            return start
    return 0
