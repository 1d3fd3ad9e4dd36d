"""The `include` section: instrument files, control lists, tables and other books that are read into the book."""

from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path

from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.include_keys import INCLUDE
from geocalc.formats.book.places import read_realisation
from geocalc.formats.book.tree import Map, Seq
from geocalc.formats.gathering import InputFile, gather
from geocalc.formats.instruments.options import ImportOptions, parse_lines
from geocalc.formats.instruments.reader import DecodedFile
from geocalc.formats.surroundings import DEEPEST, MOST_FILES
from geocalc.formats.text import LARGEST_FILE, code_page, contents
from geocalc.model.builder import SurveyBuilder
from geocalc.model.survey import Survey

Opener = Callable[[bytes, str, str, str | None], Survey | DecodedFile]  # bytes, name, length unit, code page


class _Inclusions:
    """What one book has included so far, at any depth."""

    def __init__(self, book: Path) -> None:
        self.open = [book]  # the books that are being read, the outermost first
        self.files = self.bytes = 0

    def admit(self, entry: Entry, path: Path) -> None:
        """Counts the file, or refuses it."""
        try:
            size = path.stat().st_size
            place = path.resolve()
        except (OSError, ValueError, RuntimeError):
            size = -1
        if size < 0 or not path.is_file():
            raise entry.error(f"there is no file {path}", "Its name counts from the folder of this book.")
        self.files = self.files + 1
        self.bytes = self.bytes + size
        if place in self.open:
            raise entry.error(f"{path} includes itself, by way of this line", "Remove one of the includes.")
        if len(self.open) > DEEPEST:
            raise entry.error(f"includes are nested more than {DEEPEST} deep", "Include the files from one book.")
        if self.files > MOST_FILES or self.bytes > LARGEST_FILE:
            message = f"the includes come to more than {MOST_FILES:,} files or {LARGEST_FILE // 10**6} MB"
            raise entry.error(message, "Merge some of them with `geocalc convert`.")


_inclusions: ContextVar[_Inclusions] = ContextVar("inclusions")


def read_includes(section: Entry, builder: SurveyBuilder, faults: Faults, opened: Opener, page: str | None) -> None:
    """Reads each file that the section names into the book. `page` is the code page of those that are given none."""
    book = Path(section.source.name)
    inclusions = _inclusions.get(None) or _Inclusions(book.resolve())
    token = _inclusions.set(inclusions)
    try:
        named = [_named(entry, book.parent, inclusions, page) for entry in _list(section)]  # before any is read
        parts = [_part(path, options, builder, inclusions, opened) for path, options in named]
    finally:
        _inclusions.reset(token)
    gather(builder, parts)


def _named(entry: Entry, folder: Path, inclusions: _Inclusions, page: str | None) -> tuple[Path, ImportOptions]:
    fields = entry.record(INCLUDE) if isinstance(entry.node, Map) else {"file": entry}
    path = folder / fields["file"].text().replace("\\", "/")  # as a book from Windows has it
    inclusions.admit(fields["file"], path)
    page = fields["encoding"].parsed(code_page) if "encoding" in fields else page
    return path, _options(fields)._replace(encoding=page)


def _part(
    path: Path, options: ImportOptions, builder: SurveyBuilder, inclusions: _Inclusions, opened: Opener
) -> InputFile:
    inclusions.open.append(path.resolve())
    try:
        found = opened(contents(path, str(path)), str(path), builder.head.units.length, options.encoding)
        return InputFile(found, options)
    finally:
        inclusions.open.pop()


def _options(fields: dict[str, Entry]) -> ImportOptions:
    frame, epoch = read_realisation(fields)
    options = ImportOptions(frame=fields["frame"].text() if frame else None, epoch=epoch)
    if "station" in fields:
        options = options._replace(station=fields["station"].text())
    if "names" in fields:
        options = options._replace(names={old.key: old.text() for old in fields["names"].entries("old: new")})
    if fixed := fields.get("fixed"):
        flag = isinstance(fixed.node, str) and fixed.is_flag()
        options = options._replace(fixed=fixed.flag() if flag else _texts(fixed))
    if "heights" in fields:
        options = options._replace(heights=fields["heights"].flag())
    if "omit" in fields:
        options = options._replace(omit=frozenset(_texts(fields["omit"])))
    if "omit_lines" in fields:
        options = options._replace(omit_lines=tuple(item.parsed(parse_lines) for item in _list(fields["omit_lines"])))
    if "sheet" in fields:
        options = options._replace(sheet=fields["sheet"].text())
    if columns := fields.get("columns"):
        from geocalc.formats.instruments.sheets import parse_columns

        words = Entry(columns.source, columns.key, ",".join(_texts(columns)), columns.line)
        options = options._replace(columns=words.parsed(lambda text: parse_columns(text.split(","))))
    return options


def _list(entry: Entry) -> list[Entry]:
    """Its items; a single value counts as a list of one."""
    return entry.items() if isinstance(entry.node, Seq) or entry.node == "" else [entry]


def _texts(entry: Entry) -> tuple[str, ...]:
    return tuple(item.text() for item in _list(entry))
