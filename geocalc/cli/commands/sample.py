"""`geocalc sample`."""

import filecmp
import re
from pathlib import Path

import click

FOLDER = Path("samples")  # as the manual's examples have it


def _samples() -> dict[str, Path]:
    package = Path(__file__).parents[2]
    # A wheel carries the samples inside the package; a checkout has them beside it.
    folder = package / "samples" if (package / "samples").is_dir() else package.parent / "samples"
    return dict(sorted((path.stem, path) for path in folder.iterdir() if path.is_file()))


@click.command("sample")
@click.argument(
    "name", required=False, shell_complete=lambda _, __, begun: [n for n in _samples() if n.startswith(begun)]
)
@click.option("-o", "--output", metavar="FILE", type=click.Path(path_type=Path), help="Write it to a new file.")
@click.option("--all", "every", is_flag=True, help=f"Write them all into the folder `{FOLDER}`, or that of -o.")
def command(name: str | None, output: Path | None, every: bool) -> None:
    """Print a commented field book to start from.

    Without NAME, list the samples.

    \b
    Examples:
      geocalc sample hannover > hannover.yaml
      geocalc sample point | geocalc resect -
      geocalc sample --all
    """
    from geocalc.cli.console import Console
    from geocalc.model.words import listed

    samples = _samples()
    console = Console()
    if name is not None and every:
        raise click.UsageError("Give either a NAME or --all.")
    if name is None and output and not every:
        raise click.UsageError("-o needs the NAME of a sample, or --all.")
    if name is not None and Path(name).stem not in samples:
        raise click.UsageError(f"There is no sample '{name}'. The samples are {', '.join(samples)}.")
    with console.guarded():
        if every:
            _copy({(output or FOLDER) / path.name: path for path in samples.values()}, make_folder=True)
            console.complain(f"{len(samples)} samples are in {output or FOLDER}.")
        elif name is None:
            includes = {stem: _included(book, samples) for stem, book in samples.items()}
            for stem, path in samples.items():
                first = _text(path).partition("\n")[0]
                users = listed([other for other, files in includes.items() if path in files])
                click.echo(f"{stem:<14} {f'{path.name}, which {users} includes' if users else first[2:]}")
        else:
            path = samples[Path(name).stem]
            _copy({output: path}) if output else console.send([path.read_bytes()])
            if needed := listed([other.name for other in _included(path, samples)]):
                console.complain(f"{path.stem} needs {needed} beside it. `geocalc sample --all` writes them too.")


def _included(book: Path, samples: dict[str, Path]) -> list[Path]:
    section = "".join(re.split(r"\n(?:include:|\[DataFileList\])|geoid:", _text(book))[1:])
    return [path for path in samples.values() if path.name in section]


def _text(sample: Path) -> str:
    """A geoid's grid is binary, and says nothing here."""
    return sample.read_text(encoding="utf-8", errors="replace")


def _copy(originals: dict[Path, Path], make_folder: bool = False) -> None:
    """Nothing is written if that would replace a file with other contents."""
    from geocalc.cli.files import WholeFile
    from geocalc.model.errors import GeocalcError

    for copy, original in originals.items():
        if copy.exists() and not (copy.is_file() and filecmp.cmp(copy, original, shallow=False)):
            raise GeocalcError("exists already", source=str(copy), mend="Choose another name, or remove it first.")
    for copy, original in originals.items():
        if not copy.exists():
            file = WholeFile(copy, make_folder)
            file.write([original.read_bytes()])
            file.close(keep=True)
