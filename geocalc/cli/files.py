"""An output file appears whole or not at all, and never in the place of an input."""

import os
from collections.abc import Iterable
from pathlib import Path

from geocalc.model.errors import GeocalcError


def refuse_overwriting(outputs: Iterable[Path], inputs: Iterable[str]) -> None:
    existing = [output for output in outputs if output.exists()]
    for name in inputs if existing else ():
        for output in existing:
            if Path(name).exists() and output.samefile(name):
                raise GeocalcError(
                    "is an input, and will not be overwritten", source=str(output), mend="Choose another name."
                )


class WholeFile:
    """Written beside its place, and moved there when it is complete."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._target = path.resolve()
        special = path.exists() and not path.is_file()  # such as a pipe, which cannot be replaced
        self._draft = None if special else self._target.with_name(f".{self._target.name}.{os.getpid()}.part")
        try:
            self._file = (self._draft or path).open("wb")
        except OSError as error:
            raise self._failure(error) from None

    def write(self, pieces: Iterable[bytes]) -> None:
        try:
            self._file.writelines(pieces)
        except OSError as error:
            raise self._failure(error) from None

    def close(self, keep: bool) -> None:
        try:
            self._file.close()
            if keep and self._draft:
                self._draft.replace(self._target)
        except OSError as error:
            raise self._failure(error) from None
        finally:
            if self._draft:
                self._draft.unlink(missing_ok=True)

    def _failure(self, error: OSError) -> GeocalcError:
        reason = (error.strerror or str(error)).lower()
        return GeocalcError(f"cannot be written: {reason}", source=str(self.path), mend="Check its folder.")
