"""Work for a second processor. numpy lets other threads run while it computes."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from threading import RLock, Thread
from typing import Any, Generic, TypeVar

PART = 1 << 23  # bytes
Item = TypeVar("Item")
Made = TypeVar("Made")


def side_by_side(work: Callable[[Item], Made], first: Sequence[Item], second: Sequence[Item] = ()) -> list[Made]:
    """What `work` makes of the items. Each list is worked off in its order; an error, or Ctrl-C, stops both."""
    made: tuple[list[Made], list[Made]] = ([], [])
    errors: list[BaseException] = []

    def work_off(items: Sequence[Item], results: list[Made]) -> None:
        try:
            results.extend(work(item) for item in items if not errors)
        except BaseException as error:
            errors.append(error)

    if not second:
        return [work(item) for item in first]
    other = Thread(target=work_off, args=(second, made[1]))
    other.start()
    work_off(first, made[0])
    try:
        other.join()
    except BaseException as error:
        errors.append(error)
    if errors:
        raise errors[0]
    return made[0] + made[1]


def both(first: Callable[[], Item], second: Callable[[], Made]) -> tuple[Item, Made]:
    """What each of them makes."""
    made: list[Any] = side_by_side(lambda make: make(), list[Any]([first]), [second])
    return made[0], made[1]


def shared_out(work: Callable[[Item], Made], items: Sequence[Item]) -> list[Made]:
    """The same for items that do not depend on each other."""
    middle = len(items) if len(items) < 8 else len(items) // 2
    return side_by_side(work, items[:middle], items[middle:])


class Once(Generic[Made]):
    """Something that is made when it is first wanted, by whichever thread wants it."""

    _lock = RLock()  # one for all, so that they can be pickled

    def __init__(self) -> None:
        self._made: list[Made] = []

    def __call__(self, make: Callable[[], Made]) -> Made:
        """What `make` made the first time."""
        with self._lock:
            if not self._made:
                self._made.append(make())
        return self._made[0]


def written_while_made(pieces: Iterable[bytes], write: Callable[[bytes], object]) -> None:
    """Writes them all. Of a long output, the next part is made while the one before is written."""
    waiting = iter(pieces)

    def next_part() -> bytes:
        part, size = [], 0
        while size < PART and (piece := next(waiting, None)) is not None:
            part.append(piece)
            size += len(piece)
        return b"".join(part)

    part = next_part()
    while len(part) >= PART:
        _, part = both(partial(write, part), next_part)
    write(part)
