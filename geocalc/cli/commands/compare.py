"""`geocalc compare`."""

from typing import TYPE_CHECKING, Any

import click

from geocalc.cli import arguments

if TYPE_CHECKING:
    from geocalc.adjustment.options import Options
    from geocalc.model.survey import Survey
    from geocalc.results import CommandResult


@click.command("compare")
@click.argument("first", type=click.Path(dir_okay=False))
@click.argument("second", type=click.Path(dir_okay=False))
@arguments.reporting
@arguments.flags_of("compare")
def command(first: str, second: str, **given: Any) -> None:
    """Find the points that moved between two epochs.

    The displacements rest on the points marked datum or fixed, which are tested
    first. Without marks, the stable points are found for you.

    \b
    Examples:
      geocalc compare dam.yaml dam-autumn.yaml
      geocalc compare dam.yaml dam-autumn.yaml -o movements.svg
    """
    from geocalc.cli.batch import read, run
    from geocalc.model.errors import GeocalcError
    from geocalc.running import compare

    earlier: Survey | Exception
    try:
        earlier = read(first, given["encoding"])
        inputs = [source.name for source in earlier.sources]
    except Exception as error:  # it is told below, in the way of any book's
        earlier = error
        inputs = [error.source or first] if isinstance(error, GeocalcError) else []

    def against_first(survey: "Survey", options: "Options") -> "CommandResult":
        if isinstance(earlier, Exception):
            raise earlier
        return compare(earlier, survey, options)

    run("compare", [second], engine=against_first, inputs=[first, *inputs], **given)
