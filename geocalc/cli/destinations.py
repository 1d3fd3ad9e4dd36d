"""Which books a command line names, and into which files their results go."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import click

from geocalc.cli.files import STANDARD_INPUT
from geocalc.formats.registry import BOOK_SUFFIXES, RAW_SUFFIXES
from geocalc.model.errors import GeocalcError
from geocalc.model.words import listed
from geocalc.report.media.registry import MEDIA, listed_suffixes

_FIELD = re.compile(r"\{(\w*)\}")


def books_in(words: Sequence[str]) -> list[str]:
    """A folder stands for its books, in the order of their names; if it has none, for its raw files."""
    return [book for word in words for book in (_folder(word) if _is_folder(word) else [word])]


def _is_folder(word: str) -> bool:
    return word != STANDARD_INPUT and os.path.isdir(word)  # noqa: PTH112  (Path takes "" for ".")


def _folder(name: str) -> list[str]:
    try:
        files = [path for path in Path(name).iterdir() if not path.name.startswith(".") and not path.is_dir()]
    except OSError as error:
        raise GeocalcError(f"cannot be read: {(error.strerror or 'no access').lower()}", source=name) from None
    for endings in (BOOK_SUFFIXES, RAW_SUFFIXES):
        if found := [str(path) for path in files if path.suffix.lower() in endings]:
            return sorted(found, key=lambda book: (re.sub(r"\d+", lambda n: n[0].zfill(20), book.lower()), book))
    mend = f"Name the files themselves, if they do not end in {listed(BOOK_SUFFIXES + RAW_SUFFIXES, 20, 'or')}."
    raise GeocalcError("is a folder with no books in it", source=name, mend=mend)


class Destination(NamedTuple):
    """One -o."""

    pattern: str
    medium: str

    @property
    def per_book(self) -> bool:
        """Whether its pattern gives each book a file of its own."""
        return bool(_FIELD.search(self.pattern))

    def path(self, book: str) -> Path:
        """The pattern, with this book's name and folder."""
        fields = {"name": "stdin" if book == STANDARD_INPUT else Path(book).stem, "folder": str(Path(book).parent)}
        return Path(_FIELD.sub(lambda field: fields[field[1]], self.pattern))


def destinations(outputs: Sequence[Path], books: Sequence[str], as_json: bool) -> list[Destination]:
    """Refuses, before any work is done, what would make one result overwrite another."""
    chosen = [Destination(str(output), _medium(output, as_json)) for output in dict.fromkeys(outputs)]
    owners: dict[str, str] = {}
    for one in chosen:
        if unknown := set(_FIELD.findall(one.pattern)) - {"name", "folder"}:
            raise click.UsageError(f"-o {one.pattern}: {{{min(unknown)}}} is not known. Use {{name}} or {{folder}}.")
        if len(books) > 1 and not one.per_book and not MEDIA[one.medium].joinable:
            example = Path(one.pattern).with_name(f"{{name}}-{Path(one.pattern).name}")
            raise click.UsageError(
                f"-o {one.pattern} holds one book, and there are {len(books)}. Give each its own: -o '{example}'"
            )
        for book in books if one.per_book else books[:1]:
            owner = book if one.per_book else f"-o {one.pattern}"
            key = os.path.realpath(one.path(book)).casefold()  # many file systems ignore the case
            if key in owners:
                raise click.UsageError(
                    f"{owners[key]} and {owner} would both be written to {one.path(book)}. "
                    "Use both {folder} and {name} in the pattern, or rename one."
                )
            owners[key] = owner
    return chosen


def _medium(path: Path, as_json: bool) -> str:
    if str(path) == "-":
        raise click.UsageError("-o takes the name of a file. Leave it out to print the result.")
    medium = path.suffix.lower()[1:]
    medium = next((name for name, row in MEDIA.items() if medium in row.also), medium)
    if medium == "csv" and re.search(r"(?<![a-z])obs(ervations)?$", path.stem.lower()):
        return "observations.csv"
    if medium in MEDIA:
        return medium
    if medium and not as_json:
        raise click.UsageError(f"-o {path}: the extension must be {listed_suffixes()}.")
    return "json" if as_json else "txt"
