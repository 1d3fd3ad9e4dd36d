"""Where results go: standard output, or files by their extension."""

from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

import click

from geocalc.cli.console import Console
from geocalc.cli.files import WholeFile, refuse_overwriting
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey
from geocalc.report.compose import compose
from geocalc.report.data import FORMAT, entries, json_line
from geocalc.report.detail import Detail
from geocalc.report.text import TextRenderer
from geocalc.results import Result

FILE_WIDTH = 100
MEDIA = {".json": "json", ".jsonl": "json", ".txt": "text"}


class Outputs:
    def __init__(
        self, paths: Sequence[Path], books: Sequence[str], as_json: bool, detail: Detail, console: Console
    ) -> None:
        refuse_overwriting(paths, books)
        self.media = {path: _medium(path, as_json) for path in paths}
        self.detail, self.console = detail, console
        self.prints_json = as_json and "json" not in self.media.values()
        self.prints_text = not as_json and not paths
        self.files: dict[Path, WholeFile] = {}
        self.written = 0

    def __enter__(self) -> "Outputs":
        try:
            for path in self.media:
                self.files[path] = WholeFile(path)
        except GeocalcError as error:
            self.__exit__(GeocalcError, error, None)
            raise
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        for file in self.files.values():
            file.close(keep=error is None and self.written > 0)

    def protect(self, survey: Survey) -> None:
        refuse_overwriting(self.media, (source.name for source in survey.sources))

    def write(self, result: Result) -> None:
        for path, medium in self.media.items():
            if medium == "json":
                self.files[path].write(json_line(entries(result)))
            else:
                lines = TextRenderer(FILE_WIDTH).lines(compose(result, self.detail._replace(full=True)))
                self.files[path].write([b"\n" * bool(self.written)])
                self.files[path].write(f"{line.text}\n".encode() for line in lines)
        if self.prints_json:
            self.console.send(json_line(entries(result)))
        if self.prints_text:
            self.console.send([b"\n" * bool(self.written)])
            self.console.show(compose(result, self.detail))
        for warning in result.warnings:
            self.console.complain(f"{result.survey.source.name}: warning: {warning}")
        self.written += 1

    def write_failure(self, book: str, error: GeocalcError) -> None:
        self.console.complain(str(error))
        line = list(json_line({"geocalc": FORMAT, "source": book, "error": str(error), "line": error.line}))
        for path, medium in self.media.items():
            if medium == "json":
                self.files[path].write(line)
        if self.prints_json:
            self.console.send(line)


def _medium(path: Path, as_json: bool) -> str:
    if path.suffix.lower() in MEDIA:
        return MEDIA[path.suffix.lower()]
    if path.suffix and not as_json:
        raise click.UsageError(f"-o {path}: the extension must be one of {', '.join(MEDIA)}.")
    return "json" if as_json else "text"
