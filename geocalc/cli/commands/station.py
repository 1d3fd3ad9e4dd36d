"""`geocalc station`."""

from typing import Any

import click

from geocalc.cli import arguments


@click.command("station")
@arguments.books
@arguments.adjusting
@arguments.method
@click.option("--stepwise", is_flag=True, help="Also adjust incomplete sets step by step, beside the strict result.")
def command(**given: Any) -> None:
    """Adjust the sets and angles of each station.

    Full and incomplete sets, weighted angles and fixed rays are all adjusted strictly.

    \b
    Examples:
      geocalc station fieldbook.yaml
      geocalc station fieldbook.yaml --steps
      geocalc station fieldbook.yaml --method conditions
    """
    from geocalc.cli.batch import run

    run("station", **given)
