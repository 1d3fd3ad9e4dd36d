"""From a file, whatever its format, to a Survey."""

from pathlib import Path

from geocalc.formats.book.reader import read_book
from geocalc.formats.text import decode
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey


def read_file(path: Path, name: str | None = None) -> Survey:
    name = name or str(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        reason = (error.strerror or "cannot be opened").lower()
        raise GeocalcError(f"cannot be read: {reason}", source=name, mend="Check the file's name.") from None
    return read_bytes(data, name)


def read_bytes(data: bytes, name: str) -> Survey:
    if _is_markup(data):
        from geocalc.formats.gama import is_gama, read_gama

        if is_gama(data):
            return read_gama(data, name)
    source, warnings = decode(data, name)
    survey = read_book(source)
    return survey._replace(warnings=warnings + survey.warnings)


def _is_markup(data: bytes) -> bool:
    """Whether it begins with <, in whatever encoding."""
    return data[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
