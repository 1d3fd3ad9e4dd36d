"""XML as a tree of elements that know their lines. Namespaces are dropped, and no entity is expanded."""

import re
from collections.abc import Callable, Iterator
from xml.parsers import expat

from geocalc.model.errors import Source

DEEPEST = 100
_UNFINISHED = ("no element found", "unclosed token", "unclosed CDATA section")

_BEFORE_DOCTYPE = re.compile(r"\s+|<\?.*?\?>|<!--.*?-->", re.DOTALL)
# Between the brackets of a DOCTYPE these change nothing: blanks, comments, instructions, and rules without defaults.
_IDLE = r"""\s|<!--(?:[^-]|-(?!->))*-->|<\?(?:[^?]|\?(?!>))*\?>|<!(?:ELEMENT|ATTLIST)[^<>"'%]*>"""
_IDLE_DOCTYPE = re.compile(rf"""<!DOCTYPE(?:[^<>\["']|"[^"]*"|'[^']*')*(?:\[(?:{_IDLE})*\]\s*)?>""")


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
        """The text within it, without blanks at its ends."""
        return "".join(self.pieces).strip()

    def get(self, key: str) -> str:
        """An attribute; empty if it is absent."""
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


def after_comments(text: str) -> int:
    """Where the DOCTYPE or the root element begins: after the declaration, and any comments and instructions."""
    place = 0
    while found := _BEFORE_DOCTYPE.match(text, place):
        place = found.end()
    return place


def _without_doctype(text: str) -> str:
    """One that declares entities or defaults stays. The lines keep their numbers."""
    found = _IDLE_DOCTYPE.match(text, after_comments(text))
    if not found:
        return text
    return text[: found.start()] + "\n" * found[0].count("\n") + text[found.end() :]


def parse(source: Source) -> Node:
    """The root element."""
    stack = [Node("", {}, 1)]

    def start(tag: str, attributes: dict[str, str], line: int) -> None:
        if len(stack) > DEEPEST:
            raise source.error(f"is nested more than {DEEPEST} deep", line, "Check the closing tags.")
        node = Node(tag.rpartition(":")[2], attributes, line)
        stack[-1].children.append(node)
        stack.append(node)

    scan(source, start, lambda piece, _: stack[-1].pieces.append(piece), lambda _: stack.pop())
    return stack[0].children[0]


def scan(
    source: Source,
    start: Callable[[str, dict[str, str], int], None],
    characters: Callable[[str, int], None],
    end: Callable[[str], object],
) -> None:
    """Calls `start` with each opening tag's line, and `characters` with the line on which a piece of text ends."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    # Expat passes over an unknown entity if a DTD might declare it. Without the DOCTYPE it is an error.
    text = _without_doctype(source.text.lstrip())
    skipped = source.text[: len(source.text) - len(source.text.lstrip())].count("\n")

    def doctype(*_: object) -> None:
        message = "this DOCTYPE declares entities or defaults of its own, which are not read"
        raise source.error(message, parser.CurrentLineNumber + skipped, "Remove it, and write their text out.")

    parser.StartElementHandler = lambda tag, attributes: start(tag, attributes, parser.CurrentLineNumber + skipped)
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda piece: characters(piece, parser.CurrentLineNumber + skipped)
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(text.rstrip("\x00\x1a \t\n"), True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        line = error.lineno + skipped
        if reason in _UNFINISHED:
            raise source.error("the file is cut off here", line, "Copy or export it again.") from None
        mend = "Check the quotes and the closing tags. In text, write & as &amp; and < as &lt;."
        raise source.error(f"this is not XML: {reason}", line, mend) from None


def has_root(text: str, root: str) -> bool:
    """Whether the name of the first element matches this pattern."""
    head = text[: 1 << 20].replace("\0", "")
    return re.compile(rf"<(?:!DOCTYPE\s+)?(?:{root})[\s>/\[]").match(head, after_comments(head)) is not None
