"""The figures in the elements of a GVX file, and the IDs by which they name one another."""

from collections.abc import Mapping
from typing import TypeVar

from geocalc.formats.geodetic.gnss import number_in
from geocalc.formats.markup import Node
from geocalc.model.errors import Source

Named = TypeVar("Named")


def numbers(source: Source, parent: Node, *tags: str) -> list[float]:
    """Of these children, which must all be there."""
    children = [parent.child(tag) for tag in tags]
    return [number_in(source, child.line, child.content, tag) for child, tag in zip(children, tags)]


def by_id(source: Source, root: Node, tag: str) -> dict[str, Node]:
    """All elements of this name, in the file's order."""
    found: dict[str, Node] = {}
    for node in root.below(tag):
        key = node.child("ID").content
        if not key:
            raise source.error(f"this {tag} has no ID", node.line, "Give it one that no other has.")
        if key in found:
            message = f"the {tag} on line {found[key].line} has the ID {key} too"
            raise source.error(message, node.child("ID").line, "Give each its own ID.", key)
        found[key] = node
    return found


def referred(source: Source, line: int, key: str, tag: str, known: Mapping[str, Named]) -> Named:
    """What has been read of the element `tag` that has this ID."""
    if key not in known:
        message = f"no {tag} has the ID {key}" if key else f"the ID of a {tag} is missing here"
        raise source.error(message, line, f"Correct the ID, or add that {tag}.", key)
    return known[key]
