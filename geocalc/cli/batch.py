"""Runs a command on each book, and sends the results where they are to go."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import click

from geocalc import engines
from geocalc.cli.console import Console
from geocalc.cli.outputs import Outputs
from geocalc.cli.waiting import progress_shown
from geocalc.engines.options import Options
from geocalc.formats.reading import read_bytes, read_file
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey
from geocalc.progress import phase
from geocalc.report.detail import Detail
from geocalc.results import Result

STANDARD_INPUT = "-"
FAILED, TEST_FAILED = 1, 3


def read(book: str) -> Survey:
    if book == STANDARD_INPUT:
        return read_bytes(sys.stdin.buffer.read(), "<stdin>")
    return read_file(Path(book), book)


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
    engine: Callable[[Survey, Options], Result] | None = None,
    **choices: Any,
) -> NoReturn:
    """`choices` are the fields of Options. `engine` stands in for the command's own."""
    if brief and steps:
        raise click.UsageError("--brief and --steps exclude each other.")
    console, options = Console(), Options(steps=steps, **choices)
    statuses = set()
    with console.guarded(), Outputs(outputs, books, as_json, Detail(brief, steps, full), console) as sinks:
        for book in books:
            try:
                with progress_shown(book):
                    phase("reading")
                    survey = read(book)
                    sinks.protect(survey)
                    phase("adjusting")
                    result = engine(survey, options) if engine else engines.run(command, survey, options)
                phase("writing")
                sinks.write(result)
                statuses.add(TEST_FAILED if strict and result.failed else 0)
            except GeocalcError as error:
                sinks.write_failure(book, error)
                statuses.add(FAILED)
    sys.exit(FAILED if FAILED in statuses else max(statuses))
