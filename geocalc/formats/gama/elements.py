"""A gama-local file as a tree of elements that know their lines. No DTD is loaded and no entity expanded."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

from geocalc.formats.book.entries import Faults
from geocalc.formats.markup import scan
from geocalc.model.errors import GeocalcError, Source, nearest
from geocalc.model.spelling import parse_number
from geocalc.model.words import listed

ROOTS = ("gama-local", "gama-xml")
_SIGHT = "to val stdev from_dh to_dh extern"
_LINES = ("distance", "s-distance", "z-angle", "azimuth")
_GRAMMAR = {  # for each element: its attributes, and the elements that it may hold
    "": ("", " ".join(ROOTS)),
    **dict.fromkeys(ROOTS, ("version", "network")),
    "network": ("axes-xy angles epoch", "description parameters points-observations"),
    "description": ("", ""),
    "parameters": (
        "sigma-apr sigma-act conf-pr tol-abs latitude ellipsoid algorithm cov-band angular angles language encoding"
        " update-constrained-coordinates",
        "",
    ),
    "points-observations": (
        "direction-stdev angle-stdev zenith-angle-stdev azimuth-stdev distance-stdev",
        "point obs height-differences coordinates vectors",
    ),
    "point": ("id x y z fix adj extern", ""),
    "obs": ("from from_dh orientation", f"direction angle {' '.join(_LINES)} dh cov-mat"),
    "direction": (_SIGHT, ""),
    **dict.fromkeys(_LINES, (f"from {_SIGHT}", "")),
    "angle": (f"from bs fs rs bs_dh fs_dh {_SIGHT}", ""),
    "height-differences": ("", "dh cov-mat"),
    "dh": ("from to val stdev dist extern", ""),
    "coordinates": ("extern", "point cov-mat"),
    "vectors": ("", "vec cov-mat"),
    "vec": ("from to dx dy dz from_dh to_dh extern", ""),
    "cov-mat": ("dim band", ""),
}
_ATTRIBUTES = {tag: frozenset(words.split()) for tag, (words, _) in _GRAMMAR.items()}
_CHILDREN = {tag: words.split() for tag, (_, words) in _GRAMMAR.items()}
T = TypeVar("T")


class Element:
    __slots__ = ("attributes", "children", "line", "pieces", "source", "tag")

    def __init__(self, source: Source, tag: str, attributes: dict[str, str], line: int) -> None:
        self.source = source
        self.tag = tag
        self.attributes = attributes
        self.line = line
        self.children: list[Element] = []
        self.pieces: list[str] = []

    def __contains__(self, key: str) -> bool:
        return key in self.attributes

    @property
    def content(self) -> str:
        """The text within it."""
        return "".join(self.pieces)

    def all(self, *tags: str) -> Iterator["Element"]:
        """Its children that have one of these tags."""
        return (child for child in self.children if child.tag in tags)

    def error(self, message: str, mend: str, key: str = "") -> GeocalcError:
        """An error that quotes its line, and marks this attribute."""
        return self.source.error(message, self.line, mend, self.attributes.get(key, "").strip() or key or self.tag)

    def text(self, key: str) -> str:
        """An attribute that must be there, with its runs of blanks made one."""
        text = " ".join(self.attributes.get(key, "").split())
        if not text:
            raise self.error(f"<{self.tag}> lacks its {key}", f'Add {key}="...".')
        return text

    def parsed(self, key: str, parse: Callable[[str], T]) -> T:
        """An attribute through this parser, whose error is given the line."""
        text = self.text(key)
        try:
            return parse(text)
        except GeocalcError as error:
            raise self.error(f"{key}: {error.message}", error.mend, key) from None

    def number(self, key: str, default: float | None = None) -> float:
        """An attribute as a number. Without a default it must be there."""
        return self.parsed(key, parse_number) if default is None or key in self else default

    def positive(self, key: str) -> float:
        """An attribute as a number above zero."""
        number = self.number(key)
        if number < 1e-15:
            raise self.error(f"{key}: {self.text(key)} must be greater than zero", "Check the value.", key)
        return number

    def word(self, key: str, choices: Collection[str], default: str) -> str:
        """An attribute that is one of the choices, or else absent."""
        word = self.attributes.get(key, "").strip() or default
        if word != default and word not in choices:
            raise self.error(f"{key} cannot be '{word}'", f"Write {listed(list(choices), 20, 'or')}.", key)
        return word


def parse(source: Source, faults: Faults) -> Element:
    """The root element. Unknown attributes and stray text are added to `faults`."""
    stack = [Element(source, "", {}, 1)]

    def start(tag: str, attributes: dict[str, str], line: int) -> None:
        element = Element(source, tag, attributes, line)
        _check(element, stack[-1].tag, faults)
        if not all(map(str.strip, attributes.values())):  # as in Gama, an empty attribute is an absent one
            element.attributes = {key: value for key, value in attributes.items() if value.strip()}
        stack[-1].children.append(element)
        stack.append(element)

    def characters(piece: str, last_line: int) -> None:
        if stack[-1].tag in ("description", "cov-mat"):
            stack[-1].pieces.append(piece)
        elif stray := piece.strip():
            line = last_line - piece[piece.index(stray) :].count("\n")
            mend = "Check for a missing <, or put a remark between <!-- and -->."
            with faults:
                raise source.error(f"<{stack[-1].tag}> holds stray text", line, mend, stray)

    scan(source, start, characters, lambda _: stack.pop())
    return stack[0].children[0]


def _check(element: Element, parent: str, faults: Faults) -> None:
    tag = element.tag
    if tag not in _CHILDREN[parent]:
        place = f"in <{parent}>" if parent else "at the root"
        raise element.error(f"<{tag}> cannot stand {place}", _suggestion(tag, _CHILDREN[parent]))
    if not _ATTRIBUTES[tag].issuperset(element.attributes):
        for key in element.attributes:
            if key not in _ATTRIBUTES[tag] and not key.startswith(("xmlns", "xsi:")):
                with faults:
                    mend = _suggestion(key, sorted(_ATTRIBUTES[tag]))
                    raise element.source.error(f"'{key}' is not an attribute of <{tag}>", element.line, mend, key)


def _suggestion(word: str, known: list[str]) -> str:
    if like := nearest(word, known):
        return f"Did you mean '{like}'?"
    return f"It may have {listed(known, 20, 'or')}." if known else "Remove it."
