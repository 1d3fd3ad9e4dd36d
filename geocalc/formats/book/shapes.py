"""What may stand under a key of a book. The reader checks keys against these, and the schema is made of them."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Record(NamedTuple):
    name: str  # as a message calls it
    keys: dict[str, str]  # and what each means
    required: tuple[str, ...] = ()
    shapes: Mapping[str, Any] = {}  # the Shape of each key that holds anything but one number or text


Shape = Record | dict[str, Any]  # a dict is a piece of JSON Schema, which may have Records inside
SCALAR: Shape = {"type": ["string", "number", "boolean"]}  # an editor takes a point called NO for a boolean


def either(*shapes: Shape) -> Shape:
    """The schema of a value that has any of these shapes."""
    return {"anyOf": list(shapes)}


def words(*choices: str) -> Shape:
    """Keywords, in any letter case."""
    spelt = ("".join(f"[{c}{c.upper()}]" if c.isalpha() else c for c in word) for word in choices)
    return either({"enum": list(choices)}, {"type": "string", "pattern": f"^({'|'.join(spelt)})$"})


def list_of(shape: Shape) -> Shape:
    """The schema of a list."""
    return {"type": "array", "items": shape}


def one_or_list(shape: Shape) -> Shape:
    """The schema of a list, for which one item or nothing may stand."""
    return either(list_of(shape), shape, {"type": "null"})


def by_name(shape: Shape) -> Shape:
    """A mapping from the user's own names."""
    notes = {"^[nN][oO][tT][eE]$": either(SCALAR, shape)}
    return {"type": ["object", "null"], "additionalProperties": shape, "patternProperties": notes}


FLAG = either({"type": "boolean"}, words("true", "false", "yes", "no", "on", "off"))
MATRIX = list_of(list_of(SCALAR))
