"""The `geocalc` command."""

import gc
import io
import os
import signal
import sys
from pathlib import Path
from typing import Any

import click

from geocalc.cli import arguments, faults
from geocalc.commands import COMMANDS, Command
from geocalc.late import loaded

LARGE_BLOCK = 31 << 20  # bytes, which are never touched


def _on_books(row: Command) -> click.Command:
    """The command that runs this row's engine on each book."""

    @click.command(row.name, help=row.help)
    @arguments.books
    @arguments.flags_of(row.name)
    def command(**given: Any) -> None:
        from geocalc.cli.batch import run

        run(row.name, **given)

    return command


class Commands(click.Group):
    """Makes a command, or loads its file, only when it is called."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order of the table."""
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """None if there is no such command."""
        if cmd_name not in COMMANDS:
            return None
        if COMMANDS[cmd_name].engine:
            return _on_books(COMMANDS[cmd_name])
        command: click.Command = loaded(f"geocalc.cli.commands.{cmd_name}:command")
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """For a word that is no command, says which was likely meant."""
        word = args[0]
        names = self.list_commands(ctx)
        if word not in names and not word.startswith("-") and not ctx.resilient_parsing:
            from geocalc.model.errors import nearest

            if Path(word).suffix:
                ctx.fail(f"A command comes before the book, as in: geocalc net {word}")
            known = {other: row.name for row in COMMANDS.values() for other in row.mistaken_as}
            if meant := known.get(word) or nearest(word, names):
                ctx.fail(f"No such command '{word}'. Did you mean '{meant}'?")
        return super().resolve_command(ctx, args)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="geocalc")
def geocalc() -> None:
    """Adjust survey measurements by least squares, and show the work.

    \b
    To begin:
      geocalc sample hannover > hannover.yaml
      geocalc net hannover.yaml
      geocalc net hannover.yaml -o report.html -o plot.pdf -o points.csv

    \b
    All the samples, in the folder where the manual expects them:
      geocalc sample --all

    \b
    A folder of books, two at a time, each with its own report:
      geocalc net jobs --jobs 2 -o 'reports/{name}.html'

    Exit status: 0 adjusted; 1 a book cannot be read or adjusted; 2 wrong usage; 3 a test failed under --strict.
    """


def main() -> None:
    """The entry point: prepares the process, and keeps a bug from showing as a traceback."""
    # The matrices are mostly small, and for those threads cost more than they give.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # a large book is millions of objects, with no cycles among them to find
    # Once so large a block has been freed, GNU's allocator keeps the memory of smaller arrays for the next ones.
    # Else it hands each back to the system, and gets it anew, which takes a fifth of the time of a large net.
    bytes(LARGE_BLOCK)
    for ending in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(ending) == signal.SIG_DFL:  # under nohup it is ignored, and stays so
            signal.signal(ending, lambda number, _: sys.exit(128 + number))  # so that unfinished files are removed
    _prepare_output()
    contain = os.environ.get(faults.VARIABLE, "0") in ("", "0")
    try:
        geocalc(prog_name="geocalc", obj=faults.CONTAINED if contain else None)
    except Exception as error:
        if not contain:
            raise
        sys.exit(f"geocalc: {faults.described(error)}")
    finally:
        gc.freeze()  # or Python searches every module for cycles on its way out


def _prepare_output() -> None:
    """Python's unbuffered output may write only a part of what it is given, and say nothing. So it gets a buffer."""
    if sys.stdout is None:
        sys.exit("The output cannot be written: the standard output is closed.")
    if isinstance(sys.stdout, io.TextIOWrapper):
        if isinstance(sys.stdout.buffer, io.RawIOBase):
            sys.stdout = io.TextIOWrapper(io.BufferedWriter(sys.stdout.buffer), sys.stdout.encoding)
        sys.stdout.reconfigure(errors="backslashreplace")  # for a help page on a console that is not UTF-8
