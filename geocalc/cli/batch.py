"""Runs a command on each book, and sends the results where they are to go."""

import gc
import os
import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from geocalc.adjustment.options import Options
from geocalc.cli import faults
from geocalc.cli.console import Console
from geocalc.cli.destinations import books_in, destinations
from geocalc.cli.files import STANDARD_INPUT
from geocalc.cli.job import BookOutcome, BookTask, read
from geocalc.cli.outputs import Outputs
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey
from geocalc.report.batch import BatchRow, verdicts
from geocalc.report.detail import Detail
from geocalc.results import CommandResult
from geocalc.running import Engine

if TYPE_CHECKING:
    from geocalc.report.chosen_columns import ChosenColumns

FAILED = 1
TEST_FAILED = 3


def run(
    command: str,
    books: Sequence[str],
    *,
    as_json: bool,
    outputs: Sequence[Path],
    brief: bool,
    steps: bool,
    full: bool,
    strict: bool,
    encoding: str | None = None,
    jobs: int = 1,
    columns: str | None = None,
    engine: Engine | None = None,
    inputs: Sequence[str] = (),
    **choices: Any,
) -> NoReturn:
    """`choices` are the fields of Options. `engine` stands in for the command's own, and reads the `inputs`."""
    if choices.get("poles") and choices["method"] != "conditions":
        raise click.UsageError("--pole is for side equations: add --method conditions.")
    if brief and steps:
        raise click.UsageError("--brief and --steps exclude each other.")
    console = Console()
    context = click.get_current_context(silent=True)
    with console.guarded():
        books = books_in(books)
        targets = destinations(outputs, books, as_json)
        media = [target.medium for target in targets]
        if "snx" in media and choices.get("covariance") == ():
            choices["covariance"] = ("all",)
        job = BookTask(
            command,
            Options(steps=steps, full=full, **choices),
            Detail(brief, steps, full, None if columns is None else _columns(columns, media)),
            media,
            prints_json=as_json and "json" not in media,
            renderer=None if as_json or targets else console.renderer,
            contain=context is not None and context.obj == faults.CONTAINED,
            engine=engine,
            encoding=encoding,
        )
        with Outputs(job, targets, books, inputs, console) as sinks, closing(_outcomes(job, books, jobs)) as outcomes:
            rows = []
            statuses = set()
            for number, book in enumerate(books, 1):
                console.waiting.turn_to(f"{book} ({number} of {len(books)})" if len(books) > 1 else book)
                row, status = _deliver(next(outcomes), sinks, strict)
                rows.append(row)
                statuses.add(status)
            if lacking := sinks.place_all():
                statuses.add(FAILED)
                rows = [
                    one._replace(incomplete=True) if lacking & {book, None} else one for book, one in zip(books, rows)
                ]
        if len(books) > 1:
            (console.remark if as_json else console.show)(verdicts(books, rows, apart=sinks.printed))
    sys.exit(FAILED if FAILED in statuses else max(statuses))


def run_on_two(
    command: str, first: str, second: str, engine: Callable[[Survey, Survey, Options], CommandResult], **given: Any
) -> NoReturn:
    """As `run`, for a command on two files. The second stands as the book."""
    if first == second == STANDARD_INPUT:
        raise click.UsageError("Only one of the two files can be standard input.")
    earlier: Survey | Exception
    try:
        earlier = read(first, given["encoding"])
        inputs = [source.name for source in earlier.sources]
    except Exception as error:  # it is told below, in the way of any book's
        earlier = error
        inputs = [error.source or first] if isinstance(error, GeocalcError) else []

    def with_first(survey: Survey, options: Options) -> CommandResult:
        if isinstance(earlier, Exception):
            raise earlier
        return engine(earlier, survey, options)

    run(command, [second], engine=with_first, inputs=[first, *inputs], **given)


def _columns(wish: str, media: Sequence[str]) -> "ChosenColumns":
    from geocalc.report.chosen_columns import chosen_columns

    if "csv" not in media:
        raise click.UsageError(
            "--columns chooses the columns that are written: add -o points.csv. "
            "To read a list that has no header, use `geocalc convert LIST --columns PNEZD -o points.yaml`."
        )
    try:
        return chosen_columns(wish)
    except GeocalcError as error:
        raise click.UsageError(f"--columns: {error.message}. {error.mend}") from None


def _deliver(outcome: BookOutcome, sinks: Outputs, strict: bool) -> tuple[BatchRow, int]:
    sinks.deliver(outcome)
    if outcome.errors:
        return outcome.row._replace(incomplete=outcome.adjusted), FAILED
    return outcome.row, TEST_FAILED if strict and outcome.test_failed else 0


def _outcomes(job: BookTask, books: Sequence[str], jobs: int) -> Generator[BookOutcome, None, None]:
    jobs = min(jobs or os.cpu_count() or 1, len(books))
    if jobs > 1 and job.engine is None and STANDARD_INPUT not in books:
        from geocalc.cli.workers import in_parallel

        yield from in_parallel(job, books, jobs)
        return
    for number, book in enumerate(books):
        if number:
            gc.collect(0)  # the collector is off, and a plot leaves cycles behind
        yield job.outcome(book)
