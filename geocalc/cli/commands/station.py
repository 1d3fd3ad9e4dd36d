"""`geocalc station`."""

from typing import Any

import click

from geocalc.cli import arguments


@click.command("station")
@arguments.books
@arguments.adjusting
@arguments.method
def command(**given: Any) -> None:
    """Adjust the sets and angles of each station.

    Full and incomplete sets, weighted angles and fixed rays are all adjusted strictly.

    \b
    Examples:
      geocalc station fieldbook.yaml
      geocalc station fieldbook.yaml --steps
    """
    from geocalc.cli.batch import run

    run("station", **given)
