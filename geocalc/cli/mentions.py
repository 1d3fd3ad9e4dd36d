"""The files that a book may include, when it cannot be read far enough to say."""

import re
from contextlib import suppress
from pathlib import Path

from geocalc.cli.files import identity
from geocalc.formats.text import contents, decode, own_code_page
from geocalc.model.errors import GeocalcError

_INCLUDE = re.compile("include", re.IGNORECASE)
# What may be a name: all between quotes, all between commas and brackets, and the whole rest of a line.
_PIECES = (r'"([^"\n]+)"', r"'((?:[^'\n]|'')+)'", r"""([^\n,\[\]{}"']+)""", r"(.+)")
_AROUND = re.compile(r"^\s*(?:- +)?(?:\w+: +)?|\s#.*")


def mentioned(book: str, data: bytes | None) -> list[str]:
    """Every file whose name stands in the book, or in a book that it names. `data` stands in for the file."""
    found: list[str] = []
    waiting = [(book, data)]
    seen = {identity(book)}
    while waiting:
        name, data = waiting.pop()
        for word in _words(name, data):
            path = Path(name).parent / word
            if (known := identity(path)) and known not in seen:
                seen.add(known)
                found.append(str(path))
                waiting.append((found[-1], None))
    return found


def _words(name: str, data: bytes | None) -> set[str]:
    text = ""
    with suppress(GeocalcError):
        if data is None:
            data = contents(Path(name), name) if identity(name) else b""
        text = data.decode(errors="replace")
        source = decode(data, name)[0]
        text = source.text
        text = decode(data, name, own_code_page(source))[0].text
    if not _INCLUDE.search(text):
        return set()
    pieces = {piece for pattern in _PIECES for piece in re.findall(pattern, text)}
    pieces |= {_AROUND.sub("", piece).strip().replace("''", "'") for piece in pieces}
    return {piece.replace("\\", "/") for piece in pieces}
