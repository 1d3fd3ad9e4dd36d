"""From a file, whatever its format, to a Survey."""

import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from geocalc.formats import foreign
from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.keys import BOOK
from geocalc.formats.book.reader import read_book
from geocalc.formats.registry import READERS, Format, by_mark
from geocalc.formats.surroundings import Surroundings
from geocalc.formats.text import GUESSED, contents, decode, decode_xml, is_workbook, own_code_page, refuse_size
from geocalc.late import loaded
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import GeocalcError, Source, nearest
from geocalc.model.head import Head
from geocalc.model.survey import Survey

if TYPE_CHECKING:
    from geocalc.formats.instruments.reader import DecodedFile
    from geocalc.model.geoid import GeoidModel

# A section of a book. A file that has one is spared the import of the other readers.
_SECTION = r"(?i:(?:points|stations|baselines|vectors|coordinates|levelling|problem|series):[ \t]*[\n#{\[&]|include:)"
_JSON = re.compile(r"\s*\{(?!\\)")  # a book in braces, as a script may write it


def read_file(path: Path, name: str | None = None, page: str | None = None) -> Survey:
    """`name` stands for the file in messages, and `page` is its code page. Raises GeocalcError."""
    name = name or str(path)
    return read_bytes(contents(path, name), name, page)


def read_bytes(data: bytes, name: str, page: str | None = None) -> Survey:
    """The survey of one file by itself. Raises GeocalcError."""
    found = opened(data, name, page=page)
    return found if isinstance(found, Survey) else found.alone()


def opened(
    data: bytes, name: str, unit: str = "m", page: str | None = None, head: Head | None = None
) -> "Survey | DecodedFile":
    """A book, or an instrument's file as decoded.

    `unit` is the length unit, and `page` the code page, of a file that names none. `head` is the including book's.
    """
    refuse_size(len(data), name)
    if is_workbook(data):
        from geocalc.formats.instruments.reader import open_workbook

        return open_workbook(data, name, unit)
    markup = _is_markup(data)
    source, warnings = decode_xml(data, name, page) if markup else decode(data, name)
    if not markup and _is_result(source.text):
        from geocalc.formats.result import read_result

        return read_result(source, Surroundings(partial(_text_of, page), head))
    is_book = not markup and (_has_section(source.text) or bool(_JSON.match(source.text)))
    if is_book:
        page = own_code_page(source) or page
    encoding = "utf-8"
    if page and warnings:  # it is not Unicode, and its letters were guessed
        source, warnings = decode(data, name, page)
        encoding = page
    if not is_book:
        if row := _reader_of(source, markup):
            survey: Survey = loaded(row.reader)(source, Surroundings(partial(_text_of, page), head))
            return _with_guess(survey, warnings)
        from geocalc.formats.instruments.reader import recognise

        if decoded := recognise(source, unit, warnings, encoding):
            return decoded
    try:
        survey = read_book(source, partial(_read_includes, page), partial(_read_geoid, page))
    except GeocalcError:
        if _is_meant_as_book(source.text):
            raise
        foreign.refuse_text(source)
        message = "this is not a field book, nor any other file that geocalc reads"
        raise source.error(message, mend=foreign.WHAT_IS_READ) from None
    return survey._replace(warnings=warnings + survey.warnings)


def _has_section(text: str) -> bool:
    """To seek a line's end takes a tenth of the time of trying each place for a line's beginning."""
    return bool(re.match(_SECTION, text) or re.search(r"\n" + _SECTION, text))


def _is_result(text: str) -> bool:
    """Whether it is JSON that a command has written. No book has a key `command`."""
    return bool(_JSON.match(text) and re.search(r'"geocalc"\s*:', text) and re.search(r'"command"\s*:\s*"', text))


def _text_of(page: str | None, path: Path) -> tuple[Source, list[str]]:
    return decode(contents(path, str(path)), str(path), page)


def _with_guess(survey: Survey, warnings: list[str]) -> Survey:
    """That the code page was guessed matters only if a name, a code or the title has more than plain letters."""
    texts = (*survey.points.names, *survey.points.codes.values(), survey.head.title, survey.head.note)
    others = [warning for warning in survey.warnings if warning != GUESSED]
    is_guessed = bool(warnings) or len(others) < len(survey.warnings)
    return survey._replace(warnings=[GUESSED] * (is_guessed and not all(map(str.isascii, texts))) + others)


def _reader_of(source: Source, is_markup: bool) -> Format | None:
    """The format that has a reader of its own, if the text is of one."""
    if not is_markup:
        return by_mark(source.text[: foreign.LOOKED_AT], READERS)
    from geocalc.formats.markup import has_root

    return next((row for row in READERS if row.root and has_root(source.text, row.root)), None)


def _read_includes(page: str | None, section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    """The files that a book includes are opened as any other, by default in its own code page."""
    from geocalc.formats.book.include import read_includes

    read_includes(section, builder, faults, partial(opened, head=builder.head), page)


def _read_geoid(page: str | None, path: Path) -> "GeoidModel":
    from geocalc.formats.geoids import read_geoid

    return read_geoid(path, page)


def _is_meant_as_book(text: str) -> bool:
    """Whether an error about its YAML or its keys will help: it is empty, or has something that only a book has."""
    head = text[: foreign.LOOKED_AT]
    if _has_section(text) or not re.search(r"(?m)^[ \t]*+[^#\s\0\x1a]", head):
        return True
    if _JSON.match(head):
        return any(re.search(rf"""[{{,\s"']{key}["']? ?:""", head) for key in BOOK.keys)
    if re.search(r"(?m)^[ \t]*+(?:- |\S{1,40}: ?)(?:\{\w{1,20}:|&\w)", head):  # a record in braces, or an anchor
        return True
    keys = re.findall(r"(?m)^ {0,8}([a-z]{3,20}(?= ?[:=])|[A-Za-z]{3,20}(?=: *+$))", head)
    return any(key.lower() in BOOK.keys or nearest(key, BOOK.keys) for key in keys[:100])


def _is_markup(data: bytes) -> bool:
    """Whether it begins with <, in whatever encoding."""
    return data[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
