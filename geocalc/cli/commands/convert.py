"""`geocalc convert`."""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from geocalc.cli import arguments
from geocalc.formats.registry import ALL_IN_WORDS, WRITERS

if TYPE_CHECKING:
    from geocalc.formats.instruments.options import ImportOptions

T = TypeVar("T")
_HELP = f"""Join instrument files, tables, lists and books into one field book.

    Reads {ALL_IN_WORDS}.

    \b
    Examples:
      geocalc convert monday.gsi tuesday.gsi control.csv -o job.yaml
      geocalc convert traverse.rw5 --names 1087=103,1093=104 --fixed 103
      geocalc convert job.yaml -o job.gkf
    """


@click.command("convert", help=_HELP)
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(allow_dash=True))
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a field book (.yaml) or Gama's XML (.gkf) to this file.",
)
@click.option("--station", metavar="NAME", help="The station of shots that have none.")
@click.option("--names", metavar="OLD=NEW,...", multiple=True, help="Rename points; several may become one.")
@click.option("--fixed", metavar="POINT,...", multiple=True, help="Fix just these points; or true for all, or false.")
@click.option("--heights/--no-heights", default=None, help="Keep slopes and zenith angles, or reduce to the plan.")
@click.option("--omit", metavar="POINT,...", multiple=True, help="Leave out these points.")
@click.option("--omit-lines", metavar="N,N-M,...", multiple=True, help="Leave out the readings on these lines of FILE.")
@click.option("--columns", metavar="COLUMN,...", help="The columns of a list or a table: PNEZD, or from,to,dh.")
@arguments.encoding
def command(files: tuple[str, ...], output: Path | None, **given: Any) -> None:
    """`geocalc convert`."""
    from geocalc.adjustment.closures.disagreements import of_readings
    from geocalc.adjustment.options import Options
    from geocalc.cli.console import Console
    from geocalc.cli.files import WholeFile, refuse_overwriting
    from geocalc.formats.joining import joined
    from geocalc.formats.text import LARGEST_FILE, contents
    from geocalc.formats.writing import write

    suffix = output.suffix.lower() or ".yaml" if output else ".yaml"
    if suffix not in WRITERS:
        raise click.UsageError(f"-o {output}: the extension must be one of {', '.join(WRITERS)}.")
    if given["omit_lines"] and len(files) > 1:
        raise click.UsageError("--omit-lines goes with one FILE. For several, use `include` in a book.")
    options = _options(**given)
    console = Console()
    outputs = [output] if output else []
    with console.guarded():
        refuse_overwriting(outputs, files)
        read = [
            ("<stdin>", sys.stdin.buffer.read(LARGEST_FILE + 1)) if name == "-" else (name, contents(Path(name), name))
            for name in files
        ]
        survey = joined(read, options)
        refuse_overwriting(outputs, (source.name for source in survey.sources))
        data, warnings = write(survey, suffix, output.parent if output else Path())
        if output:
            file = WholeFile(output)
            try:
                file.write([data])
            except BaseException:
                file.close(keep=False)
                raise
            file.close(keep=True)
        else:
            console.send([data])
        for source in survey.sources:
            if source.account:
                console.complain(f"{source.name}: {source.account}")
        for warning in of_readings(survey, Options()).warnings + survey.warnings + warnings:
            console.complain(f"warning: {warning}")


def _options(
    station: str | None,
    names: tuple[str, ...],
    fixed: tuple[str, ...],
    heights: bool | None,
    omit: tuple[str, ...],
    omit_lines: tuple[str, ...],
    columns: str | None,
    encoding: str | None,
) -> "ImportOptions":
    from geocalc.formats.instruments.options import ImportOptions, parse_lines
    from geocalc.formats.instruments.sheets import parse_columns

    pairs = [tuple(name.strip() for name in pair.split("=", 1)) for pair in _items(names)]
    if not all(len(pair) == 2 and all(pair) for pair in pairs):
        raise click.UsageError("--names takes OLD=NEW, such as 1087=103.")
    held = _items(fixed)
    return ImportOptions(
        station=station,
        names={pair[0]: pair[1] for pair in pairs} or None,
        fixed=held == ("true",) if held in (("true",), ("false",)) else held or None,
        heights=heights,
        omit=frozenset(_items(omit)),
        omit_lines=tuple(_parsed(parse_lines, text) for text in _items(omit_lines)),
        columns=_parsed(lambda text: parse_columns(text.split(",")), columns) if columns else None,
        encoding=encoding,
    )


def _items(values: Iterable[str]) -> tuple[str, ...]:
    return tuple(item.strip() for value in values for item in value.split(",") if item.strip())


def _parsed(parse: Callable[[str], T], text: str) -> T:
    from geocalc.model.errors import GeocalcError

    try:
        return parse(text)
    except GeocalcError as error:
        raise click.UsageError(f"{error.message}. {error.mend}") from None
