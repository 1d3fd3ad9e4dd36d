"""Several books at once, in processes of their own. Only the first process prints and writes."""

import gc
import multiprocessing
import signal
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import contextmanager

from geocalc.cli.job import BookOutcome, BookTask
from geocalc.model.errors import GeocalcError

MOST = 61  # all that Windows allows


def in_parallel(job: BookTask, books: Sequence[str], count: int) -> Generator[BookOutcome, None, None]:
    """The outcomes, in the order of the books."""
    done = 0
    while done < len(books):
        try:
            for outcome in _pooled(job, books[done:], count):
                done += 1
                yield outcome
        except BrokenProcessPool:  # any of the books in hand may be the cause
            yield _alone(job, books[done])
            done += 1


def _alone(job: BookTask, book: str) -> BookOutcome:
    try:
        (outcome,) = _pooled(job, [book], 1)
    except BrokenProcessPool:
        outcome = BookOutcome(book)
        outcome.fail(GeocalcError("its process was killed, perhaps for lack of memory", source=book))
    return outcome


def _pooled(job: BookTask, books: Sequence[str], count: int) -> Iterator[BookOutcome]:
    others = set(multiprocessing.active_children())
    # Spawned everywhere: some systems have no other way, and a fork is not safe beside threads.
    pool = ProcessPoolExecutor(min(count, len(books), MOST), multiprocessing.get_context("spawn"), _prepare)
    try:
        with _deaf_to_interrupts():
            pending = deque(pool.submit(_work, job, book) for book in books)
        while pending:
            yield pending.popleft().result()
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown()


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A process that is started inside inherits this, and so prints no traceback if Ctrl-C finds it still loading."""
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()  # as in the first process


def _work(job: BookTask, book: str) -> BookOutcome:
    gc.collect(0)
    return job.finished_outcome(book)
