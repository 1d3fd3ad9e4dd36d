"""An output file appears whole or not at all, and never in the place of an input."""

import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from geocalc.cli.console import status_of
from geocalc.model.errors import GeocalcError
from geocalc.threads import written_while_made

STANDARD_INPUT = "-"
Identity = tuple[int, int] | str


def identity(name: str | Path) -> Identity | None:
    """What all names of one regular file share, links included; None where there is no such file."""
    try:
        status = status_of(sys.stdin) if name == STANDARD_INPUT else Path(name).stat()
    except (OSError, ValueError):
        return None
    if status is None or not stat.S_ISREG(status.st_mode):
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(name)  # some drives number no files


def refuse_overwriting(outputs: Iterable[Path], inputs: Iterable[str]) -> None:
    """Raises GeocalcError if an output is one of the inputs, under whatever name."""
    existing = {known: output for output in outputs if (known := identity(output))}
    for name in inputs if existing else ():
        if (known := identity(name)) in existing:
            raise overwriting(existing[known])


def overwriting(output: Path) -> GeocalcError:
    """The error for an output that is an input."""
    return GeocalcError("is an input, and will not be overwritten", source=str(output), mend="Choose another name.")


class WholeFile:
    """Written beside its place, and moved there when it is complete."""

    def __init__(self, path: Path, make_folder: bool = False) -> None:
        self.path = path
        try:
            self._target = Path(os.path.realpath(path))
            # A pipe cannot be replaced; nor can the file behind /dev/stdout, to which the shell may be appending.
            special = path.exists() and (not path.is_file() or _is_standard_output(path))
            self._draft = None if special else self._target.with_name(f".{self._target.name[:48]}.{_tag()}.part")
            if make_folder:
                path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self._draft.open("xb") if self._draft else path.open("ab")
        except OSError as error:
            raise self._failure(error) from None

    def write(self, pieces: Iterable[bytes]) -> None:
        """All of them; or, if they cannot all be made, none."""
        start = self._file.tell() if self._draft else None
        try:
            written_while_made(pieces, self._file.write)
        except OSError as error:
            self.close(keep=False)
            raise self._failure(error) from None
        except Exception:
            if start is not None:
                self._file.seek(start)
                self._file.truncate()
            raise

    @property
    def closed(self) -> bool:
        """Whether nothing more can be written to it."""
        return self._file.closed

    def finish(self) -> None:
        """Nothing more will be written. The file is not yet in its place."""
        try:
            self._file.close()
        except OSError as error:
            self.close(keep=False)
            raise self._failure(error) from None

    def close(self, keep: bool) -> None:
        """Puts the draft in the file's place, or removes it."""
        try:
            self._file.close()
            if keep and self._draft:
                with suppress(OSError):  # a private file stays private
                    self._draft.chmod(stat.S_IMODE(self._target.stat().st_mode))
                self._draft.replace(self._target)
        except OSError as error:
            if keep:
                raise self._failure(error) from None
        finally:
            if self._draft:
                self._draft.unlink(missing_ok=True)

    def _failure(self, error: OSError) -> GeocalcError:
        mends = {FileNotFoundError: "Make its folder first.", PermissionError: "Is it open in another program?"}
        reason = (error.strerror or str(error)).lower()
        mend = mends.get(type(error), "Choose another place.")
        return GeocalcError(f"cannot be written: {reason}", source=str(self.path), mend=mend)


def _is_standard_output(path: Path) -> bool:
    status = status_of(sys.stdout)
    return bool(status and status.st_ino and os.path.samestat(status, path.stat()))


def _tag() -> str:
    return os.urandom(4).hex()
