"""Work that lasts shows its phase on standard error, on a terminal only."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from geocalc.progress import listening
from geocalc.report.document import printable

if TYPE_CHECKING:
    from rich.live import Live

PATIENCE = 1.0  # seconds with nothing printed
REFRESH = 0.2


class Waiting:
    """One line that says what is being done. It makes way for whatever is printed, and is gone at the end."""

    def __init__(self) -> None:
        self._subject = ""
        self._phase = "working"
        self._begun = self._quiet_since = time.monotonic()
        self._terminal = threading.RLock()
        self._live: Live | None = None

    def turn_to(self, subject: str) -> None:
        """Names the book that is now in hand."""
        self._subject = f"{subject}: "
        self._phase = "working"

    @contextmanager
    def shown(self) -> Iterator[None]:
        """While this lasts, a terminal is told what takes long."""
        if not sys.stderr.isatty():
            yield
            return
        done = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(done,), daemon=True)
        watcher.start()
        try:
            with listening(self._note):
                yield
        finally:
            done.set()
            watcher.join()
            self._clear()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Clears the line of progress while something else is printed."""
        with self._terminal:
            self._clear()
            try:
                yield
            finally:
                self._quiet_since = time.monotonic()

    def _note(self, phase: str) -> None:
        self._phase = phase

    def _watch(self, done: threading.Event) -> None:
        while not done.wait(REFRESH):
            with self._terminal:
                if time.monotonic() - self._quiet_since >= PATIENCE:
                    self._draw()

    def _draw(self) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if self._live is None:
            self._live = Live(
                console=Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._live.start()
        text = f"{time.monotonic() - self._begun:.0f} s  {self._subject}{self._phase} ..."
        line = Text(printable(text, self._live.console.encoding), "dim", no_wrap=True, overflow="crop")
        self._live.update(line, refresh=True)

    def _clear(self) -> None:
        if self._live:
            self._live.stop()
            self._live = None
