"""Standard output and standard error: colour on a terminal only, and no trace when a pipe closes."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from geocalc.model.errors import GeocalcError
from geocalc.report.document import Block
from geocalc.report.text import TextRenderer, printable

_STYLES = {"title": "bold", "heading": "bold cyan", "header": "bold", "good": "green", "bad": "yellow", "note": "dim"}
BROKEN_PIPE, INTERRUPTED = 141, 130  # as a shell reports these signals


class Console:
    def show(self, blocks: Iterable[Block]) -> None:
        stream = sys.stdout
        width = shutil.get_terminal_size((80, 24)).columns
        lines = TextRenderer(max(width, 40), stream.encoding or "ascii").lines(blocks)
        if not stream.isatty() or os.environ.get("NO_COLOR"):
            stream.writelines(f"{line.text}\n" for line in lines)
            return
        from rich.console import Console as RichConsole

        terminal = RichConsole(highlight=False)
        for line in lines:
            if line.style in _STYLES:
                terminal.out(line.text, style=_STYLES[line.style])
            else:
                stream.write(f"{line.text}\n")

    def send(self, pieces: Iterable[bytes]) -> None:
        sys.stdout.flush()
        sys.stdout.buffer.writelines(pieces)
        sys.stdout.buffer.flush()

    def complain(self, text: str) -> None:
        sys.stdout.flush()
        for line in text.split("\n"):
            print(printable(line, sys.stderr.encoding or "ascii"), file=sys.stderr)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Ends the program in good order, whatever happens inside."""
        try:
            yield
            sys.stdout.flush()
        except GeocalcError as error:
            self.complain(str(error))
            sys.exit(1)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes once more at exit
            sys.exit(BROKEN_PIPE)
        except KeyboardInterrupt:
            self.complain("Stopped.")
            sys.exit(INTERRUPTED)
