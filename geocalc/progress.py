"""Any layer may say what it is about to do. The terminal's display and the benchmarks listen."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str], None]
_listeners: list[Listener] = []


def phase(name: str) -> None:
    """This phase begins, and the one before it ends. The name is for the user: "finding approximate coordinates"."""
    for listener in _listeners:
        listener(name)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Inside, the listener is called with the name of each phase as it begins."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
