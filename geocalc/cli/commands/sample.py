"""`geocalc sample`."""

from pathlib import Path

import click


def _samples() -> dict[str, Path]:
    package = Path(__file__).parents[2]
    # A wheel carries the samples inside the package; a checkout has them beside it.
    folder = package / "samples" if (package / "samples").is_dir() else package.parent / "samples"
    return {path.stem: path for path in sorted(folder.iterdir()) if path.is_file()}


@click.command("sample")
@click.argument(
    "name", required=False, shell_complete=lambda _, __, begun: [n for n in _samples() if n.startswith(begun)]
)
@click.option(
    "-o", "--output", metavar="FILE", type=click.Path(dir_okay=False, path_type=Path), help="Write it to a new file."
)
def command(name: str | None, output: Path | None) -> None:
    """Print a commented field book to start from.

    Without NAME, list the samples.

    \b
    Examples:
      geocalc sample hannover > hannover.yaml
      geocalc sample point | geocalc resect -
    """
    from geocalc.cli.console import Console
    from geocalc.cli.files import WholeFile
    from geocalc.model.errors import GeocalcError

    samples, console = _samples(), Console()
    if name is not None and Path(name).stem not in samples:
        raise click.UsageError(f"There is no sample '{name}'. The samples are {', '.join(samples)}.")
    with console.guarded():
        if name is None:
            for stem, path in samples.items():
                first = path.read_text(encoding="utf-8").partition("\n")[0]
                click.echo(f"{stem:<14} {first[2:] if first.startswith('# ') else path.name}")
        elif output is None:
            console.send([samples[Path(name).stem].read_bytes()])
        elif output.exists():
            raise GeocalcError("exists already", source=str(output), mend="Choose another name, or remove it first.")
        else:
            file = WholeFile(output)
            file.write([samples[Path(name).stem].read_bytes()])
            file.close(keep=True)
