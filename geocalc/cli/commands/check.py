"""`geocalc check`."""

from typing import Any

import click

from geocalc.cli import arguments
from geocalc.cli.commands.level import tolerance


@click.command("check")
@arguments.books
@arguments.confidence
@tolerance
def command(**given: Any) -> None:
    """Check a day's book in the field, without adjusting it.

    Faces, sets, forward against back, triangles, traverses and loops are each held against a tolerance. The book
    need not be complete.

    \b
    Examples:
      geocalc check traverse.yaml
      geocalc check today.gsi --brief --strict
    """
    from geocalc.cli.batch import run

    run("check", **given)
