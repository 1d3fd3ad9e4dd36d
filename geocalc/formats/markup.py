"""XML as a tree of elements that know their lines. Namespaces are dropped, and no entity is expanded."""

import re
from collections.abc import Iterator
from xml.parsers import expat

from geocalc.model.errors import Source

DEEPEST = 100
_UNFINISHED = ("no element found", "unclosed token", "unclosed CDATA section")


class Node:
    __slots__ = ("attributes", "children", "line", "pieces", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.line = line
        self.children: list[Node] = []
        self.pieces: list[str] = []

    @property
    def content(self) -> str:
        return "".join(self.pieces).strip()

    def get(self, key: str) -> str:
        return self.attributes.get(key, "").strip()

    def child(self, tag: str) -> "Node":
        """The first child of this name; an empty one if there is none."""
        return next((child for child in self.children if child.tag == tag), None) or Node("", {}, self.line)

    def below(self, tag: str) -> Iterator["Node"]:
        """All elements of this name, at any depth, in the file's order."""
        for child in self.children:
            if child.tag == tag:
                yield child
            if child.children:
                yield from child.below(tag)


def parse(source: Source) -> Node:
    """The root element."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [Node("", {}, 1)]
    # Expat passes over an unknown entity if a DTD might declare it. Without the DOCTYPE it is an error.
    text = re.sub(r"<!DOCTYPE[^<\[>]*>", lambda found: "\n" * found[0].count("\n"), source.text.lstrip())
    skipped = source.text[: len(source.text) - len(source.text.lstrip())].count("\n")

    def start(tag: str, attributes: dict[str, str]) -> None:
        node = Node(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber + skipped)
        if len(stack) > DEEPEST:
            raise source.error(f"is nested more than {DEEPEST} deep", node.line, "Check the closing tags.")
        stack[-1].children.append(node)
        stack.append(node)

    def doctype(*_: object) -> None:
        message = "this DOCTYPE declares entities or defaults of its own, which are not read"
        raise source.error(message, parser.CurrentLineNumber + skipped, "Remove it, and write their text out.")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = lambda piece: stack[-1].pieces.append(piece)
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(text.rstrip("\x00\x1a \t\n"), True)
    except expat.ExpatError as error:
        reason, line = expat.ErrorString(error.code), error.lineno + skipped
        if reason in _UNFINISHED:
            raise source.error("the file is cut off here", line, "Copy or export it again.") from None
        mend = "Check the quotes and the closing tags. In text, write & as &amp; and < as &lt;."
        raise source.error(f"this is not XML: {reason}", line, mend) from None
    return stack[0].children[0]
