"""From bytes to text, however the file was saved."""

import codecs
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from geocalc.formats import foreign
from geocalc.formats.surroundings import LARGEST_FILE as LARGEST_FILE
from geocalc.model.errors import GeocalcError, Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOCUMENTS = (b"{\\rtf", b"%PDF-")  # which may begin with plain letters alone
_PLAIN = bytes([*b"\t\n\r", *range(32, 127)])
_CONTROLS = dict.fromkeys([*range(4, 9), *range(14, 26), *range(28, 32)])  # no transfer or editor leaves these
_SPACES = dict.fromkeys([0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000], " ")
_INVISIBLE = dict.fromkeys([0xAD, 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F), 0x2060, 0xFEFF])
_KEY = re.compile(r"""^["']?encoding["']? *: *["']?([^#\n"']*)""", re.MULTILINE | re.IGNORECASE)
GUESSED = (
    "The file is not UTF-8 and was read as Windows-1252. If names look wrong, name its code page: "
    "in the book as `encoding: windows-1251`, or for a file without a book as --encoding windows-1251."
)


def code_page(name: str) -> str:
    """Python's name for a code page such as windows-1251, cp866 or 1250. Raises GeocalcError for any other word."""
    with suppress(LookupError, ValueError):
        found = codecs.lookup(re.sub(r"^(?:windows|win|cp|ansi)[-_ ]?(?=\d)", "cp", name.strip().lower())).name
        is_unicode = re.match(r"utf-(?:8|16|32)", found)
        if is_unicode or (not re.search("escape|idna|2022", found) and _PLAIN.decode(found) == _PLAIN.decode()):
            return found
    mend = "Name one such as windows-1250, windows-1251, cp866, iso-8859-2, gbk or shift-jis."
    raise GeocalcError(f"'{name}' is not a code page that geocalc knows", mend=mend)


def own_code_page(book: Source) -> str | None:
    """That which a book names under `encoding`. It is looked for before the YAML is read, which depends on it."""
    found = _KEY.search(book.text) if "ncoding" in book.text or "NCODING" in book.text else None
    if found is None:
        return None
    try:
        return code_page(found[1].strip())
    except GeocalcError as error:
        line = book.text.count("\n", 0, found.start()) + 1
        raise book.error(error.message, line, error.mend, found[1].strip()) from None


def decode(data: bytes, name: str, page: str | None = None) -> tuple[Source, list[str]]:
    """The file's text, with plain spaces, composed accents and LF; and a warning if that took a guess.

    The code `page` serves for a file that is not Unicode, so that one which is saved anew as UTF-8 stays readable.
    """
    if data[:512].translate(None, _PLAIN) or data.startswith(_DOCUMENTS):
        foreign.refuse_binary(data, name)
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    if _is_binary(data, encoding):
        raise foreign.no_text(name)
    warnings = []
    try:
        text = visible(data.decode(encoding))
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise GeocalcError("is not text in any known encoding", source=name, mend="Save it as UTF-8.") from None
        data = data.removeprefix(codecs.BOM_UTF8)
        text = _in_code_page(data, name, page) if page else _guessed(data)
        warnings += [] if page else [GUESSED]
    text = plain_letters(text)
    for ending in ("\r\r\r\n", "\r\r\n", "\r\n", "\r"):  # each transfer as text may have added a return
        text = text.replace(ending, "\n") if "\r" in text else text
    return Source(name, text), warnings


def visible(text: str) -> str:
    """Without the marks that cannot be seen."""
    return text if text.isascii() else text.translate(_INVISIBLE)


def plain_letters(text: str) -> str:
    """With plain spaces and composed accents."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_SPACES))


def is_workbook(data: bytes) -> bool:
    """Whether it is a ZIP archive with the main part of an xlsx file."""
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def _in_code_page(data: bytes, name: str, page: str) -> str:
    try:
        return data.decode("utf-8" if page.startswith("utf") else page)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        mend = "Name the code page in which it was saved, or save it as UTF-8."
        raise GeocalcError(f"this line cannot be read as {page}", mend=mend, source=name, line=line) from None


def decode_xml(data: bytes, name: str, page: str | None = None) -> tuple[Source, list[str]]:
    """The text in the encoding that the file declares, if it declares one other than Unicode's."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([-\w]+)", data[:200])
    encoding = declared[1].decode().lower() if declared else "utf-8"
    if not encoding.startswith("utf") and not data.isascii():
        try:
            data = data.decode(encoding.replace("cp-", "cp")).encode()
        except (LookupError, ValueError):
            mend = "Save it as UTF-8, and say so in its first line."
            raise GeocalcError(f"cannot be read as {encoding}", source=name, line=1, mend=mend) from None
    return decode(data, name, page)


def _is_binary(data: bytes, encoding: str) -> bool:
    """Text may have a stray control character, and zeros before and after it, but not many of either within."""
    head = data[:4096].decode(encoding, "replace").strip("\0")
    controls = len(head) - len(head.translate(_CONTROLS))
    return controls > 4 + len(head) / 50 or head.count("\0") > 4 + len(head) / 3


def _unmarked(data: bytes) -> str:
    """UTF-16 shows itself without a mark, in the zero byte of every plain letter."""
    for zeros, letters, encoding in (
        (data[1:64:2], data[:64:2], "utf-16-le"),
        (data[:64:2], data[1:64:2], "utf-16-be"),
    ):
        if 2 * zeros.count(0) > len(zeros) and 0 not in letters:
            return encoding
    return "utf-8"


def _guessed(data: bytes) -> str:
    """Windows-1252, with one letter for each byte, so that columns stay and different names stay different.

    A file that is mostly UTF-8 has had some lines added by another editor: only their bytes are so read.
    """
    letters = [bytes([byte]).decode("cp1252", "ignore") or chr(0x100 + byte) for byte in range(256)]
    text = data.decode("utf-8", "surrogateescape")
    strays = len(text) - len(data.decode("utf-8", "ignore"))
    if 2 * strays <= len(text) - len(text.encode("ascii", "ignore")):
        return text.translate({0xDC00 + byte: letters[byte] for byte in range(128, 256)})
    return data.decode("latin-1").translate(letters)


def contents(path: Path, name: str) -> bytes:
    """The bytes of a file that is not too large. Raises GeocalcError."""
    try:
        with path.open("rb") as file:
            refuse_size(path.stat().st_size, name)
            return file.read() if path.is_file() else file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        reason = (getattr(error, "strerror", None) or "cannot be opened").lower()
        raise GeocalcError(f"cannot be read: {reason}", source=name, mend="Check the file's name.") from None


def refuse_size(size: int, name: str) -> None:
    """Raises GeocalcError for a file of too many bytes."""
    if size > LARGEST_FILE:
        raise GeocalcError(
            f"is larger than {LARGEST_FILE // 10**6} MB", source=name, mend="Check that it is the right file."
        )
