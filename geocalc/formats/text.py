"""From bytes to text, however the file was saved."""

import codecs
import unicodedata

from geocalc.model.errors import GeocalcError, Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f"), " ") | dict.fromkeys(map(ord, "\ufeff\u200b"), "")


def decode(data: bytes, name: str) -> tuple[Source, list[str]]:
    """The file's text, with plain spaces, composed accents and LF; and a warning if that took a guess."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    warnings = []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise GeocalcError("is not text in any known encoding", source=name, mend="Save it as UTF-8.") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")  # one character to a byte
        warnings.append("The file is not UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8.")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_SPACES))
    return Source(name, text.replace("\r\n", "\n").replace("\r", "\n")), warnings


def _unmarked(data: bytes) -> str:
    """UTF-16 shows itself without a mark, in the zero byte of every plain letter."""
    for zeros, letters, encoding in (
        (data[1:64:2], data[:64:2], "utf-16-le"),
        (data[:64:2], data[1:64:2], "utf-16-be"),
    ):
        if 2 * zeros.count(0) > len(zeros) and 0 not in letters:
            return encoding
    return "utf-8"
