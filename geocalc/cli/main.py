"""The `geocalc` command."""

import gc
import os
from importlib import import_module
from pathlib import Path

import click

FIRST = ("station", "net", "resect", "intersect", "level", "solve", "errors")  # in the help


class Commands(click.Group):
    """Loads a command's module only when it is called."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        names = sorted(path.stem for path in (Path(__file__).parent / "commands").glob("[a-z]*.py"))
        return sorted(names, key=lambda name: FIRST.index(name) if name in FIRST else len(FIRST))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"geocalc.cli.commands.{cmd_name}").command
        return command


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="geocalc")
def geocalc() -> None:
    """Adjust survey measurements by least squares, and show the work.

    \b
    To begin:
      geocalc sample hannover > hannover.yaml
      geocalc net hannover.yaml

    Exit status: 0 adjusted; 1 a book cannot be read or adjusted; 2 wrong usage; 3 a test failed under --strict.
    """


def main() -> None:
    # The matrices are mostly small, and for those threads cost more than they give.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # a large book is millions of objects, with no cycles among them to find
    geocalc(prog_name="geocalc")
