"""Standard output and standard error: colour on a terminal only, and no trace when a pipe closes."""

import os
import stat
import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TextIO

from geocalc.cli.waiting import Waiting
from geocalc.model.errors import GeocalcError
from geocalc.report.document import Block, printable
from geocalc.report.media.text import TextLine, TextRenderer
from geocalc.threads import written_while_made

_STYLES = {"title": "bold", "heading": "bold cyan", "header": "bold", "good": "green", "bad": "yellow", "note": "dim"}
BROKEN_PIPE = 141  # as a shell reports this signal, and the next
INTERRUPTED = 130
NARROWEST = 20


def status_of(stream: TextIO) -> os.stat_result | None:
    """Of the file behind a standard stream, if there is one."""
    try:
        return os.fstat(stream.fileno())
    except (OSError, ValueError, AttributeError):
        return None


class Console:
    def __init__(self) -> None:
        self.waiting = Waiting()
        self.renderer = TextRenderer(_columns(sys.stdout), sys.stdout.encoding or "ascii")
        out = status_of(sys.stdout)
        err = status_of(sys.stderr)
        self._to_file = out is not None and stat.S_ISREG(out.st_mode)
        # Both streams end in one place, where a warning would stand twice.
        self.joined = sys.stdout.isatty() and sys.stderr.isatty()
        self.joined |= bool(out and err and out.st_ino and os.path.samestat(out, err))

    def show(self, blocks: Iterable[Block]) -> None:
        """Prints a document on standard output."""
        self.print(self.renderer.lines(blocks))

    def print(self, lines: Iterable[TextLine]) -> None:
        """Prints rendered lines on standard output."""
        with self._output():
            _print(lines, sys.stdout)

    def send(self, pieces: Iterable[bytes]) -> None:
        """Writes bytes to standard output as they are."""
        with self._output():
            sys.stdout.flush()
            written_while_made(pieces, sys.stdout.buffer.write)
            sys.stdout.buffer.flush()

    def remark(self, blocks: Iterable[Block]) -> None:
        """Shows them on standard error."""
        with self.waiting.aside():
            _print(TextRenderer(_columns(sys.stderr), sys.stderr.encoding or "ascii").lines(blocks), sys.stderr)

    def complain(self, text: str) -> None:
        """Wrapped for a terminal. Elsewhere a message keeps its lines, for grep."""
        lines = [printable(line, sys.stderr.encoding or "ascii") for line in text.split("\n")]
        if sys.stderr.isatty():
            lines = [part for line in lines for part in _wrapped(line, _columns(sys.stderr))]
        with self.waiting.aside():
            _print(map(TextLine, lines), sys.stderr)

    def _output(self) -> AbstractContextManager[None]:
        return nullcontext() if self._to_file else self.waiting.aside()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Shows the progress, and ends the program in good order whatever happens inside."""
        try:
            with self.waiting.shown():
                yield
            sys.stdout.flush()
        except GeocalcError as error:
            self.complain(str(error))
            sys.exit(1)
        except BrokenPipeError:
            _abandon_output()
            sys.exit(BROKEN_PIPE)
        except OSError as error:
            if error.filename:
                raise  # files have their own messages, so this is a bug
            _abandon_output()
            self.complain(f"The output cannot be written: {(error.strerror or str(error)).lower()}.")
            sys.exit(1)
        except KeyboardInterrupt:
            self.complain("Stopped.")
            sys.exit(INTERRUPTED)


def _abandon_output() -> None:
    """Python flushes once more at exit, and would complain."""
    if status_of(sys.stdout):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _columns(stream: TextIO) -> int:
    """COLUMNS, else the width of this stream's terminal or of the standard output's, else 80."""
    stated = os.environ.get("COLUMNS", "").strip()
    widths = [int(stated)] if stated.isdecimal() else []
    for one in (stream, sys.stdout):
        if one.isatty() and status_of(one):
            widths.append(os.get_terminal_size(one.fileno()).columns)
    return max(next(filter(None, widths), 80), NARROWEST)


def _wrapped(line: str, width: int) -> list[str]:
    if line.startswith("  | "):  # a quotation, and the mark under it
        return [line]
    return textwrap.wrap(line, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False) or [""]


def _print(lines: Iterable[TextLine], stream: TextIO) -> None:
    coloured = stream.isatty() and not os.environ.get("NO_COLOR")
    terminal = None
    for line in lines:
        if coloured and line.style in _STYLES:
            from rich.console import Console as RichConsole

            terminal = terminal or RichConsole(file=stream, highlight=False)
            terminal.out(line.text, style=_STYLES[line.style])
        else:
            stream.write(f"{line.text}\n")
    stream.flush()
