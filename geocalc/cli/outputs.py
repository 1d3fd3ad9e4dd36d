"""Delivers each outcome: to its files, to standard output, and its messages to standard error."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from types import TracebackType

from geocalc.cli.console import Console
from geocalc.cli.destinations import Destination
from geocalc.cli.files import WholeFile, identity, overwriting, refuse_overwriting
from geocalc.cli.job import BookOutcome, BookTask, name_of
from geocalc.model.errors import GeocalcError
from geocalc.report.document import printable
from geocalc.report.media.text import TextLine


class Outputs:
    """A file that replaces another is held back until the end, since a later book may include the old one."""

    def __init__(
        self,
        job: BookTask,
        targets: Sequence[Destination],
        books: Sequence[str],
        inputs: Sequence[str],
        console: Console,
    ) -> None:
        self.job = job
        self.targets = targets
        self.console = console
        self.inputs = {*books, *inputs}
        refuse_overwriting({target.path(book) for target in targets for book in books}, self.inputs)
        self.several = len(books) > 1
        self.common: dict[int, WholeFile] = {}  # the files for all books
        self.drafts: list[WholeFile] = []  # every file that is not yet in its place
        self.filled: set[WholeFile] = set()  # those that hold a result
        self.owners: dict[WholeFile, str] = {}  # the book of each file that has one book
        self.unread: dict[str, bytes | None] = {}  # the books whose includes are not known
        self.printed = False

    def __enter__(self) -> "Outputs":
        try:
            for number, target in enumerate(self.targets):
                if not target.per_book:  # opened now, so that a wrong folder shows before the work and not after
                    self.common[number] = WholeFile(target.path(""))
                    self.drafts.append(self.common[number])
        except BaseException as error:
            self.__exit__(type(error), error, None)
            raise
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        for file in self.drafts:
            file.close(keep=False)

    def place_all(self) -> set[str | None]:
        """Returns the books of the files that could not be put in place; None stands for all."""
        if self.unread and any(identity(file.path) for file in self.filled.intersection(self.drafts)):
            from geocalc.cli.mentions import mentioned

            self.inputs.update(name for book, data in self.unread.items() for name in mentioned(book, data))
        inputs = set(map(identity, self.inputs)) - {None}
        lacking = set()
        for file in self.drafts:
            try:
                if identity(file.path) in inputs:
                    raise overwriting(file.path)
                file.close(keep=file in self.filled)
            except GeocalcError as error:
                self.console.complain(str(error))
                lacking.add(self.owners.get(file))
        return lacking

    def deliver(self, outcome: BookOutcome) -> None:
        """Stores and prints one book's renderings, and tells its warnings and errors."""
        self.inputs.update(outcome.inputs)
        if not outcome.inputs:
            self.unread[outcome.book] = outcome.piped
        for number, pieces in outcome.files.items():
            with self._attempt(outcome):
                self._store(number, outcome, pieces)
        with self._attempt(outcome):
            self._print(outcome)
        in_sight = outcome.lines is not None and self.console.joined
        for warning in outcome.remarks if in_sight else outcome.warnings + outcome.remarks:
            self.console.complain(f"{name_of(outcome.book)}: warning: {warning}")
        if not outcome.adjusted:
            self._record_failure(outcome)
        for message in dict.fromkeys(outcome.errors):
            self.console.complain(message)

    @contextmanager
    def _attempt(self, outcome: BookOutcome) -> Iterator[None]:
        try:
            yield
        except OSError:
            raise  # standard output has failed, for the other books too
        except Exception as error:
            outcome.fail(error, self.job.contain)

    def _store(self, number: int, outcome: BookOutcome, pieces: Iterable[bytes]) -> None:
        target = self.targets[number]
        if target.per_book:
            file = WholeFile(target.path(outcome.book), make_folder=True)
            self.drafts.append(file)
            self.owners[file] = outcome.book
            file.write(pieces)
            file.finish()
            self.filled.add(file)
            if identity(file.path) is None:
                self.drafts.pop().close(keep=True)
            return
        file = self.common[number]
        if file.closed:
            raise GeocalcError("is not written, after the error above", source=str(file.path))
        try:
            if self.several and target.medium != "json":
                file.write([(("\n" if file in self.filled else "") + _caption(outcome.book, target.medium)).encode()])
            file.write(pieces)
        finally:
            if file.closed:
                self.filled.discard(file)
        self.filled.add(file)

    def _print(self, outcome: BookOutcome) -> None:
        if outcome.json is not None:
            self.console.send(_ended(outcome.json))
        if outcome.lines is not None:
            if self.several:
                name = printable(outcome.book, self.console.renderer.encoding)
                self.console.print(([TextLine("")] if self.printed else []) + [TextLine(f"==> {name} <==", "note")])
            self.console.print(outcome.lines)
            self.printed = True

    def _record_failure(self, outcome: BookOutcome) -> None:
        from geocalc.report.media.json import FORMAT, json_line

        entry = {"geocalc": FORMAT, "source": name_of(outcome.book), "error": outcome.errors[0], "line": outcome.line}
        for number, file in self.common.items():
            if self.targets[number].medium == "json" and not file.closed:
                file.write(json_line(entry))
        if self.job.prints_json:
            self.console.send(json_line(entry))


def _caption(book: str, medium: str) -> str:
    if medium == "md":
        from geocalc.report.media.markdown import escaped

        return f"---\n\n{escaped(book)}\n\n"
    return f"==> {printable(book)} <==\n"


def _ended(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """A line that breaks off must not spoil the next book's."""
    try:
        yield from pieces
    except Exception:
        yield b"\n"
        raise
