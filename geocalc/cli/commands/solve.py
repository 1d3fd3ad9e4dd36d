"""`geocalc solve`."""

from typing import Any

import click

from geocalc.cli import arguments


@click.command("solve")
@arguments.books
@arguments.apriori
@arguments.confidence
def command(**given: Any) -> None:
    """Adjust a problem written as formulas.

    It may have observation equations, linear or not; conditions; both at once; ready normal equations; or only
    errors to propagate. BOOK may be - for standard input.

    \b
    Examples:
      geocalc sample barometer | geocalc solve -
      geocalc solve problem.yaml --json
    """
    from geocalc.cli.batch import run

    run("solve", **given)
