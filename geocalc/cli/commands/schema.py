"""`geocalc schema`."""

import click


@click.command("schema")
def command() -> None:
    """Print the field book's JSON Schema, for an editor.

    With it an editor completes the keys of a book, and checks them as you type.

    \b
    Examples:
      geocalc schema > fieldbook.schema.json
    \b
    and, as the first line of a book:
      # yaml-language-server: $schema=fieldbook.schema.json
    """
    import json

    from geocalc.cli.console import Console
    from geocalc.formats.book.schema import book_schema

    console = Console()
    with console.guarded():
        console.send([json.dumps(book_schema(), indent=1).encode(), b"\n"])
