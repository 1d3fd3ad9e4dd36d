"""The JSON Schema of a field book, made from the keys that the reader checks."""

from typing import Any

from geocalc.formats.book import keys
from geocalc.formats.book.include_keys import INCLUDE
from geocalc.formats.book.problem_keys import PROBLEM, SERIES
from geocalc.formats.book.shapes import SCALAR, Record, either, one_or_list


def book_schema() -> dict[str, Any]:
    """The JSON Schema of a field book, made from the keys that the readers use."""
    sections = {"problem": PROBLEM, "series": SERIES, "include": one_or_list(either(SCALAR, INCLUDE))}
    definitions: dict[str, Any] = {}
    book = _object(keys.BOOK._replace(shapes={**keys.BOOK.shapes, **sections}), definitions)
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A field book of geocalc"}
    return head | book | {"type": "object", "definitions": definitions}


def _object(record: Record, definitions: dict[str, Any]) -> dict[str, Any]:
    properties: dict[str, Any] = {"note": {"description": "Free text."}}
    for key, meaning in record.keys.items():
        shape = _resolved(record.shapes.get(key, SCALAR), definitions)
        # In this draft a reference hides whatever stands beside it.
        properties[key] = {"description": meaning} | ({"allOf": [shape]} if "$ref" in shape else shape)
    needs = {"type": "object", "required": list(record.required)} if record.required else {"type": ["object", "null"]}
    return needs | {"properties": properties, "additionalProperties": False}


def _resolved(shape: Any, definitions: dict[str, Any]) -> Any:
    """With each Record defined once, and referred to by its name."""
    if isinstance(shape, Record):
        name = "-".join(shape.name.removeprefix("a ").removeprefix("an ").replace("'", "").split())
        defined = _object(shape, definitions)
        while definitions.setdefault(name, defined) != defined:
            name += "_"
        return {"$ref": f"#/definitions/{name}"}
    if isinstance(shape, dict):
        return {key: _resolved(part, definitions) for key, part in shape.items()}
    return [_resolved(part, definitions) for part in shape] if isinstance(shape, list) else shape
