"""`geocalc errors`."""

from typing import Any

import click

from geocalc.cli import arguments


@click.command("errors")
@arguments.books
@arguments.apriori
@arguments.confidence
def command(**given: Any) -> None:
    """Find the mean and the mean error of a series.

    It may hold repeated values, pairs, true errors or triangle misclosures. Its errors are set against the normal
    law. BOOK may be - for standard input.

    \b
    Examples:
      geocalc sample series | geocalc errors -
      geocalc errors series.yaml --json
    """
    from geocalc.cli.batch import run

    run("errors", **given)
