"""YAML as a person would lay it out: a record on one line where it fits."""

import re
from collections.abc import Iterator
from typing import Any

from geocalc.model.errors import GeocalcError

WIDTH = 120
LONGEST_NAME = 500  # YAML looks no further than 1024 characters for a key's colon
_PLAIN = re.compile(r"(?:\w|[-.+]\w|[(/])(?:[\w .+/()'=&*%@!;^~$<>|-]*[\w.+/()'=&*%@!;^~$<>|-])?")
_TRUTH_VALUES = ("true", "false", "yes", "no", "on", "off")
_PLAIN_LINE = re.compile(r"\w(?:[^:#]|:(?=\S)|(?<=\S)#)*(?<! )")


class Lines(dict[str, Any]):
    """A mapping with one entry to a line. Other nodes are dicts, lists, and text that is already quoted."""


class Items(list[Any]):
    """A list with one item to a line."""


class FreeText(str):
    """Free text, not yet quoted."""


def quoted(text: str) -> str:
    """In quotes only if YAML would not hand it back as it is."""
    if _PLAIN.fullmatch(text) and text.isprintable() and text.lower() != "null":  # to an editor, null is no name
        return text
    return _in_quotes(text)


def code_text(code: str) -> str:
    """In quotes also where another program would take it for a number, a date or a truth value."""
    is_word = code[:1].isalpha() and code.lower() not in _TRUTH_VALUES
    return quoted(code) if is_word else _in_quotes(code)


def _in_quotes(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return '"' + "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in escaped) + '"'


def name_text(name: str) -> str:
    """A point's name, so that YAML reads it back as it is."""
    text = quoted(name)
    if name == "<<" or len(text.encode()) > LONGEST_NAME or not name.strip():
        raise GeocalcError(f"a field book cannot have the name '{name[:40]}'", mend="Rename the point.")
    return text


def document(book: dict[str, Any]) -> str:
    """The text of a whole book."""
    lines: list[str] = []
    for key, node in book.items():
        if isinstance(node, Lines | Items):
            lines.append("")
        lines += _entry(f"{key}:", node, "")
    return "\n".join(lines) + "\n"


def _flow(node: Any) -> str:
    if isinstance(node, dict):
        return "{" + ", ".join(f"{key}: {_flow(value)}" for key, value in node.items()) + "}"
    return "[" + ", ".join(map(_flow, node)) + "]" if isinstance(node, list) else str(node)


def _entry(lead: str, node: Any, indent: str) -> Iterator[str]:
    """`lead` is a key with its colon, or the dash of an item."""
    inner = indent + "  "
    if isinstance(node, FreeText):
        yield from _paragraph(indent + lead, node, inner)
        return
    if not (node and isinstance(node, Lines | Items)):
        line = f"{indent}{lead} {_flow(node)}"
        bare = isinstance(node, list) and all(isinstance(item, str) for item in node)
        if len(line) <= WIDTH or not node or isinstance(node, str) or bare:
            yield line
            return
    parts = [(f"{key}:", node[key]) for key in node] if isinstance(node, dict) else [("-", item) for item in node]
    lines = (line for part in parts for line in _entry(*part, inner))
    yield f"{indent}- {next(lines).lstrip()}" if lead == "-" else indent + lead
    yield from lines


def _paragraph(lead: str, text: str, indent: str) -> Iterator[str]:
    lines = text.split("\n")
    if len(lines) > 1 and all(line.isprintable() for line in lines) and text == text.strip():
        yield f"{lead} |-"
        yield from (indent + line if line else "" for line in lines)
    else:
        yield f"{lead} {text if text.isprintable() and _PLAIN_LINE.fullmatch(text) else quoted(text)}"
