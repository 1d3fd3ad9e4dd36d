"""What a renderer gives, and how it refuses a result that has nothing for it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from geocalc.model.errors import GeocalcError
from geocalc.results import CommandResult


class Rendering(NamedTuple):
    pieces: Iterable[bytes]
    warnings: Sequence[str] = ()


def nothing_for(medium: str, result: CommandResult, lacking: str, mend: str) -> GeocalcError:
    """The error for a result that lacks what this medium shows."""
    message = f"no .{medium.rpartition('.')[2]} file is written, since this result has no {lacking}"
    return GeocalcError(message, source=result.survey.source.name, mend=mend)
