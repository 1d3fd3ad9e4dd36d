"""The `include` section: instrument files, control lists and other books that are read into the book."""

from contextvars import ContextVar
from pathlib import Path

from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.include_keys import INCLUDE
from geocalc.formats.book.tree import Map, Seq
from geocalc.formats.gathering import Part, gather
from geocalc.formats.instruments.job import Wishes
from geocalc.formats.instruments.wishes import parse_columns, parse_lines
from geocalc.formats.reading import LARGEST_FILE, contents, opened
from geocalc.model.builder import SurveyBuilder

DEEPEST = 10
MOST_FILES = 1000


class _Inclusions:
    """What one book has included so far, at any depth."""

    def __init__(self, book: Path) -> None:
        self.open = [book]  # the books that are being read, the outermost first
        self.files = self.bytes = 0

    def admit(self, entry: Entry, path: Path) -> None:
        """Counts the file, or refuses it."""
        try:
            size, place = path.stat().st_size, path.resolve()
        except (OSError, ValueError, RuntimeError):
            size = -1
        if size < 0 or not path.is_file():
            raise entry.error(f"there is no file {path}", "Its name counts from the folder of this book.")
        self.files, self.bytes = self.files + 1, self.bytes + size
        if place in self.open:
            raise entry.error(f"{path} includes itself, by way of this line", "Remove one of the includes.")
        if len(self.open) > DEEPEST:
            raise entry.error(f"includes are nested more than {DEEPEST} deep", "Include the files from one book.")
        if self.files > MOST_FILES or self.bytes > LARGEST_FILE:
            message = f"the includes come to more than {MOST_FILES:,} files or {LARGEST_FILE // 10**6} MB"
            raise entry.error(message, "Merge some of them with `geocalc convert`.")


_inclusions: ContextVar[_Inclusions] = ContextVar("inclusions")


def read_includes(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    book = Path(section.source.name)
    inclusions = _inclusions.get(None) or _Inclusions(book.resolve())
    token = _inclusions.set(inclusions)
    try:
        named = [_named(entry, book.parent, inclusions) for entry in _list(section)]  # before any takes time to read
        parts = [_part(path, wishes, builder, inclusions) for path, wishes in named]
    finally:
        _inclusions.reset(token)
    gather(builder, parts)


def _named(entry: Entry, folder: Path, inclusions: _Inclusions) -> tuple[Path, Wishes]:
    fields = entry.record(INCLUDE) if isinstance(entry.node, Map) else {"file": entry}
    path = folder / fields["file"].text().replace("\\", "/")  # as a book from Windows has it
    inclusions.admit(fields["file"], path)
    return path, _wishes(fields)


def _part(path: Path, wishes: Wishes, builder: SurveyBuilder, inclusions: _Inclusions) -> Part:
    inclusions.open.append(path.resolve())
    try:
        return Part(opened(contents(path, str(path)), str(path), builder.head.units.length), wishes)
    finally:
        inclusions.open.pop()


def _wishes(fields: dict[str, Entry]) -> Wishes:
    wishes = Wishes()
    if "station" in fields:
        wishes = wishes._replace(station=fields["station"].text())
    if "names" in fields:
        wishes = wishes._replace(names={old.key: old.text() for old in fields["names"].entries("old: new")})
    if fixed := fields.get("fixed"):
        flag = isinstance(fixed.node, str) and fixed.is_flag()
        wishes = wishes._replace(fixed=fixed.flag() if flag else _texts(fixed))
    if "heights" in fields:
        wishes = wishes._replace(heights=fields["heights"].flag())
    if "omit" in fields:
        wishes = wishes._replace(omit=frozenset(_texts(fields["omit"])))
    if "omit_lines" in fields:
        wishes = wishes._replace(omit_lines=tuple(item.parsed(parse_lines) for item in _list(fields["omit_lines"])))
    if columns := fields.get("columns"):
        words = Entry(columns.source, columns.key, ",".join(_texts(columns)), columns.line)
        wishes = wishes._replace(columns=words.parsed(lambda text: parse_columns(text.split(","))))
    return wishes


def _list(entry: Entry) -> list[Entry]:
    """Its items; a single value counts as a list of one."""
    return entry.items() if isinstance(entry.node, Seq) or entry.node == "" else [entry]


def _texts(entry: Entry) -> tuple[str, ...]:
    return tuple(item.text() for item in _list(entry))
