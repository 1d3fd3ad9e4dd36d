"""What is done with each book: read it, adjust it, and render the result. Nothing here prints or writes."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from geocalc import running
from geocalc.adjustment.options import Options
from geocalc.cli import faults
from geocalc.cli.files import STANDARD_INPUT
from geocalc.formats.reading import read_bytes
from geocalc.formats.text import LARGEST_FILE, contents
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey
from geocalc.progress import phase
from geocalc.report.batch import BatchRow, batch_row
from geocalc.report.compose import compose
from geocalc.report.detail import Detail
from geocalc.report.media.registry import render
from geocalc.report.media.text import TextLine, TextRenderer
from geocalc.results import CommandResult
from geocalc.running import Engine


def name_of(book: str) -> str:
    """As messages call it."""
    return "<stdin>" if book == STANDARD_INPUT else book


def _contents(book: str) -> bytes:
    return sys.stdin.buffer.read(LARGEST_FILE + 1) if book == STANDARD_INPUT else contents(Path(book), book)


def read(book: str, encoding: str | None = None) -> Survey:
    """The survey of a file, or of standard input."""
    return read_bytes(_contents(book), name_of(book), encoding)


class BookOutcome:
    """The renderings are made as they are consumed, so that a long listing is never in memory."""

    def __init__(self, book: str) -> None:
        self.book = book
        self.inputs: list[str] = []  # none, if it could not be read
        self.piped: bytes | None = None  # the book, if it came on standard input
        self.files: dict[int, Iterable[bytes]] = {}  # by their place in BookTask.media
        self.json: Iterable[bytes] | None = None  # for standard output, as is `lines`
        self.lines: Iterable[TextLine] | None = None
        self.warnings: list[str] = []  # these stand in the report too
        self.remarks: list[str] = []  # on the files
        self.errors: list[str] = []
        self.line: int | None = None  # of the first error
        self.row = BatchRow("not adjusted")
        self.adjusted = self.test_failed = False

    def fail(self, error: Exception, contain: bool = True) -> None:
        """Notes an error. A bug is raised again, unless it is to be contained."""
        if isinstance(error, GeocalcError):
            self.line = self.line if self.errors else error.line
            self.errors.append(str(error) if error.source else f"{name_of(self.book)}: {error}")
            return
        if not contain:
            raise error
        self.errors.append(f"{name_of(self.book)}: {faults.described(error)}")
        self.row = BatchRow("out of memory" if isinstance(error, MemoryError) else "a bug in geocalc")


class BookTask(NamedTuple):
    command: str
    options: Options
    detail: Detail
    media: list[str]
    prints_json: bool
    renderer: TextRenderer | None  # if the report is printed
    contain: bool  # a bug is reported, and not raised
    engine: Engine | None = None
    encoding: str | None = None  # the code page of a file that names none

    def outcome(self, book: str) -> BookOutcome:
        """Reads, adjusts and renders one book. Its errors are in the outcome."""
        outcome = BookOutcome(book)
        try:
            self._render(self._result(outcome), outcome)
        except Exception as error:
            outcome.fail(error, self.contain)
        return outcome

    def finished_outcome(self, book: str) -> BookOutcome:
        """With everything rendered, to be sent to another process."""
        outcome = self.outcome(book)
        try:
            outcome.files = {number: list(pieces) for number, pieces in outcome.files.items()}
            outcome.json = outcome.json and list(outcome.json)
            outcome.lines = outcome.lines and list(outcome.lines)
        except Exception as error:
            outcome.files = {}
            outcome.json = None
            outcome.lines = None
            outcome.adjusted = False
            outcome.fail(error, self.contain)
        return outcome

    def _result(self, outcome: BookOutcome) -> CommandResult:
        phase("reading")
        if outcome.book == STANDARD_INPUT:
            outcome.piped = _contents(outcome.book)
            survey = read_bytes(outcome.piped, name_of(outcome.book), self.encoding)
        else:
            survey = read(outcome.book, self.encoding)
        outcome.inputs += [source.name for source in survey.sources]
        phase("adjusting")
        return self.engine(survey, self.options) if self.engine else running.run(self.command, survey, self.options)

    def _render(self, result: CommandResult, outcome: BookOutcome) -> None:
        phase("writing")
        outcome.inputs += [source.name for source in result.survey.sources]
        outcome.warnings = result.warnings
        outcome.row = batch_row(result)
        outcome.test_failed = result.failed
        if self.prints_json:
            outcome.json = render("json", result, self.detail).pieces
        if self.renderer:
            outcome.lines = self.renderer.lines(compose(result, self.detail))
        outcome.adjusted = True
        for number, medium in enumerate(self.media):
            try:
                outcome.files[number], remarks = render(medium, result, self.detail)
                outcome.remarks += [remark for remark in remarks if remark not in outcome.remarks]
            except Exception as error:  # the other files can still be written
                outcome.fail(error, self.contain)
