"""One entry of a book, and the ways to read it. Every mistake comes out with its file, line and mend."""

from collections.abc import Callable, Collection, Iterator
from contextlib import nullcontext
from types import TracebackType
from typing import TypeVar

from geocalc.formats.book.hints import hint
from geocalc.formats.book.keys import Record
from geocalc.formats.book.tree import Map, Node, Seq
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import GeocalcError, Source, nearest, together
from geocalc.model.spelling import parse_angle, parse_angle_sigma, parse_length_sigma, parse_number
from geocalc.model.units import SMALL_PER_LENGTH, Units
from geocalc.model.words import listed

MOST_FAULTS = 20
LEAST_POSITIVE = 1e-15
_FLAGS = dict.fromkeys(("true", "yes", "on"), True) | dict.fromkeys(("false", "no", "off"), False)
T = TypeVar("T")


class Faults:
    """`with faults:` notes a mistake and goes on, so that one run reports them all."""

    def __init__(self) -> None:
        self.found: list[GeocalcError] = []

    def __enter__(self) -> None:
        if len(self.found) >= MOST_FAULTS:
            raise TooManyFaults

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> bool:
        if isinstance(error, GeocalcError):
            self.found += [error, *error.more]
            error.more = []
        return isinstance(error, GeocalcError)

    def raise_any(self) -> None:
        """Raises the mistakes so far as one error, in the order of their lines."""
        if self.found:
            errors = sorted(self.found, key=lambda error: error.line or 0)[:MOST_FAULTS]
            if len(errors) == MOST_FAULTS:
                errors.append(GeocalcError(f"Reading stopped after {MOST_FAULTS} mistakes."))
            raise together(errors)


class TooManyFaults(Exception):
    pass


def keyword(key: str) -> str:
    """A key as the format spells it."""
    return key.lower().replace("-", "_").replace(" ", "_")


class Entry:
    """A node with the key it stands under, which names it in messages."""

    __slots__ = ("key", "line", "node", "source")

    def __init__(self, source: Source, key: str, node: Node, line: int) -> None:
        self.source = source
        self.key = key
        self.node = node
        self.line = line

    def error(self, message: str, mend: str = "") -> GeocalcError:
        """An error that quotes its line, and marks its value."""
        value = self.node if isinstance(self.node, str) and self.node else self.key
        return self.source.error(message, self.line, mend, value)

    def entries(self, example: str = "name: value") -> Iterator["Entry"]:
        """The entries of a mapping. Nothing at all counts as an empty one."""
        node = self.node
        if isinstance(node, Map):
            return (Entry(self.source, *entry) for entry in zip(node.keys, node.values, node.lines))
        if node == "":
            return iter(())
        found = "a list" if isinstance(node, Seq) else f"'{node}'"
        mend = (
            "Put a space after the colon." if isinstance(node, str) and ":" in node else f"Write it as {{{example}}}."
        )
        raise self.error(f"'{self.key}' holds {found} where keys belong", mend)

    def keys(self, example: str) -> list[str]:
        """Those of a mapping. `example` shows one, for the error if it is none."""
        return self.node.keys if isinstance(self.node, Map) else [entry.key for entry in self.entries(example)]

    def named(self, example: str) -> Iterator["Entry"]:
        """The entries of a mapping from names to records, without its note."""
        for entry in self.entries(example):
            if not (entry.key.lower() == "note" and isinstance(entry.node, str)):
                yield entry

    def items(self) -> list["Entry"]:
        """The items of a list. A single record counts as a list of one."""
        node = self.node
        if isinstance(node, Seq):
            return [Entry(self.source, self.key, *item) for item in zip(node.values, node.lines)]
        if isinstance(node, str) and node:
            raise self.error(f"'{self.key}' must be a list", "Begin each of its entries with '- '.")
        return [self] if node else []

    def readings(self) -> list["Entry"]:
        """One number or a list of them. A list that YAML may have split at a decimal comma is refused."""
        if not isinstance(self.node, Seq):
            return [self]
        items = self.items()
        for first, second in zip(items, items[1:]):  # noqa: RUF007
            a = first.node
            b = second.node
            split = isinstance(a, str) and isinstance(b, str) and a[-1:].isdigit() and b[:1].isdigit()
            if split and "." not in f"{a}{b}" and f"{a},{b}" in self.source.line(first.line):
                mend = "In a list write a decimal point, and a space after each comma between values."
                message = f"the comma in '{a},{b}' may be a decimal comma, or may part two values"
                raise self.source.error(message, first.line, mend, f"{a},{b}")
        if not items:
            raise self.error(f"'{self.key}' has an empty list", "Give its value, or remove it.")
        return items

    def record(self, record: Record, faults: Faults | None = None) -> dict[str, "Entry"]:
        """The entries by their keywords, in the book's order. With `faults`, an unknown key is noted there."""
        node = self.node
        fields = {}
        if isinstance(node, Map) and all(map(record.keys.__contains__, node.keys)):
            for key, value, line in zip(node.keys, node.values, node.lines):
                fields[key] = Entry(self.source, key, value, line)
        else:
            fields = self._respelt(record, faults)
        for key in record.required:
            if key not in fields:
                raise self.error(f"{record.name} needs '{key}'", f"Add {key}: ({record.keys[key]})")
        return fields

    def _respelt(self, record: Record, faults: Faults | None) -> dict[str, "Entry"]:
        """The entries of a record in which some key is not spelt as the format spells it."""
        fields: dict[str, Entry] = {}
        unknown: list[GeocalcError] = []
        example = "" if isinstance(self.node, Map) else ", ".join(f"{key}: ..." for key in list(record.keys)[:2])
        for entry in self.entries(example):
            key = entry.key if entry.key in record.keys else keyword(entry.key)
            if key in fields and fields[key].key != entry.key:
                raise self.source.error(f"'{key}' is given twice", entry.line, "Keep one.", entry.key)
            if key in record.keys:
                fields[key] = entry
            elif key != "note" and len(unknown) < MOST_FAULTS:
                unknown.append(entry.unknown_key(record))
        if unknown:
            with faults or nullcontext():
                raise together(unknown)
        return fields

    def unknown_key(self, record: Record) -> GeocalcError:
        """The error for a key that this record has not, with a hint."""
        if ":" in self.key and self.node == "":
            mend = "Put a space after the colon."
        else:
            first = self.source.line(self.line).lstrip(" -").partition(":")[0]
            mend = hint(keyword(self.key), record, keyword(first))
        return self.source.error(f"'{self.key}' is not a key of {record.name}", self.line, mend, self.key)

    def text(self) -> str:
        """Its value, which must be single and not empty."""
        if not isinstance(self.node, str):
            raise self.error(f"'{self.key}' must be a single value", "Put text with [ ] or { } in quotes.")
        if not self.node.strip():
            mend = "Put a space after the colon." if ":" in self.key else "Give its value, or remove it."
            raise self.error(f"'{self.key}' has no value", mend)
        return self.node

    def parsed(self, parse: Callable[[str], T]) -> T:
        """Its text through this parser, whose error is given the line."""
        text = self.text()
        try:
            return parse(text)
        except GeocalcError as error:
            raise self.error(f"{self.key}: {error.message}", error.mend) from None

    def number(self) -> float:
        """Its value as a finite number."""
        return self.parsed(parse_number)

    def positive(self) -> float:
        """Its value as a number above zero."""
        number = self.number()
        if number < LEAST_POSITIVE:
            mend = "To leave an observation out, say `use: false`." if self.key == "weight" else "Check the value."
            raise self.error(f"{self.key}: {self.node} must be greater than zero", mend)
        return number

    def angle(self, units: Units) -> float:
        """In radians."""
        return self.parsed(lambda text: parse_angle(text, units))

    def angle_sigma(self, units: Units) -> float:
        """In seconds, or cc."""
        return self.parsed(lambda text: parse_angle_sigma(text, units))

    def length_sigma(self, units: Units, length: float | None = None) -> float:
        """In mm. Parts per million need the length that they are parts of."""
        constant, ppm = self.parsed(lambda text: parse_length_sigma(text, units))
        if ppm and (length is None or length != length):
            raise self.error(f"{self.key}: ppm need a measured distance", "Give the mean error in mm.")
        return constant + ppm * 1e-6 * SMALL_PER_LENGTH * (length or 0.0) if ppm else constant

    def word(self, choices: Collection[str]) -> str:
        """One of the choices, in lower case."""
        word = self.text().lower()
        if word not in choices:
            like = nearest(word, choices)
            mend = f"Did you mean '{like}'?" if like else f"Write {listed(list(choices), 20, 'or')}."
            raise self.error(f"{self.key} cannot be '{self.node}'", mend)
        return word

    def flag(self) -> bool:
        """True or false, in any of their spellings."""
        word = self.text().lower()
        return _FLAGS[word] if word in _FLAGS else self.word(("true", "false")) == "true"

    def is_flag(self) -> bool:
        """Whether `flag` can read it."""
        return self.text().lower() in _FLAGS


SectionReader = Callable[[Entry, SurveyBuilder, Faults], None]
