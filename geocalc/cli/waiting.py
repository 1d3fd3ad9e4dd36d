"""Work that lasts shows its phase on standard error, on a terminal only."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from geocalc.progress import listening
from geocalc.report.text import printable

PATIENCE = 1.0  # seconds
REFRESH = 0.2


@contextmanager
def progress_shown(subject: str) -> Iterator[None]:
    """Nothing else may be printed inside. The line is gone afterwards."""
    if not sys.stderr.isatty():
        yield
        return
    display = _Display(subject)
    display.start()
    try:
        with listening(display.note):
            yield
    finally:
        display.done.set()
        display.join()


class _Display(threading.Thread):
    def __init__(self, subject: str) -> None:
        super().__init__(daemon=True)
        self.subject, self.phase = subject, "working"
        self.begun = time.monotonic()
        self.done = threading.Event()

    def note(self, phase: str) -> None:
        self.phase = phase

    def run(self) -> None:
        if self.done.wait(PATIENCE):
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        console = Console(stderr=True)
        with Live(
            console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
        ) as live:
            while not self.done.is_set():
                text = f"{time.monotonic() - self.begun:3.0f} s  {self.subject}: {self.phase} ..."
                live.update(Text(printable(text, console.encoding), "dim", no_wrap=True, overflow="crop"), refresh=True)
                self.done.wait(REFRESH)
