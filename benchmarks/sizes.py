"""Times each kind of job at a usual size and at ten times that, and prints the table as Markdown."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click

from benchmarks import jobs, nets
from benchmarks.timing import run

GROWTH = 10
TO_CAD = "net {} -o points.csv -o plan.dxf"


class Job(NamedTuple):
    """In a command, {} is the first file that is made, and any other word with a dot is a file beside it."""

    title: str
    make: Callable[[int], jobs.Files]
    size: int  # the usual one
    unit: str
    command: str = "net {} --json"
    before: str | None = None  # a command that makes one of its files
    plain: tuple[str, ...] = ()  # commands whose times together are its measure


def _book(make: Callable[[int], nets.Net]) -> Callable[[int], jobs.Files]:
    return lambda points: jobs.book(make(points))


_grid = _book(nets.grid)
_day = partial(jobs.raw_file, "rw5", 100)

JOBS = {
    **{
        form: Job(
            f"{form} to CSV and DXF, 100 shots a set-up", partial(jobs.raw_file, form, 100), 2_000, "shots", TO_CAD
        )
        for form in jobs.RAW
    },
    "few": Job("rw5, 2,000 shots a set-up", partial(jobs.raw_file, "rw5", 2_000), 2_000, "shots", TO_CAD),
    "many": Job("rw5, 10 shots a set-up", partial(jobs.raw_file, "rw5", 10), 2_000, "shots", TO_CAD),
    "unconnected": Job("gsi, set-ups that sight no other", jobs.unconnected, 2_000, "shots", TO_CAD),
    "renumbered": Job("gsi, numbers that begin again", jobs.numbered_twice, 2_000, "shots", TO_CAD),
    "table": Job("a table in CSV", jobs.table, 2_000, "shots", TO_CAD),
    "workbook": Job("a table in xlsx", jobs.workbook, 2_000, "shots", TO_CAD),
    "include": Job("`include` of raw files", jobs.included, 50, "files", TO_CAD),
    "staff": Job("a digital level's file", jobs.digital_level, 1_000, "set-ups", "level {} --json"),
    "list": Job("a list of points", jobs.point_list, 10_000, "points", TO_CAD),
    "gama": Job("Gama's XML", jobs.gama, 500, "points"),
    "starnet": Job(r"STAR\*NET", jobs.star_net, 500, "points"),
    "gvx": Job("GVX", jobs.gvx, 500, "stations"),
    "dna": Job("DNA, in sessions", partial(jobs.dynadjust, False), 500, "stations"),
    "dynaml": Job("DynaML, in sessions", partial(jobs.dynadjust, True), 500, "stations"),
    "trimble": Job("Trimble's exchange file", jobs.trimble, 500, "stations"),
    "sinex": Job("SINEX with a full covariance", jobs.sinex, 45_000, "terms"),
    "geoid": Job("vectors with a geoid", jobs.geoid, 500, "stations"),
    "result": Job(
        "a result as control, whose covariance grows with the square",
        jobs.on_a_result,
        50,
        "points",
        before="net earlier.yaml --covariance all -o earlier.json",
    ),
    "station": Job("`station`", _book(partial(nets.grid, sets=3)), 200, "stations", "station {}"),
    "resect": Job("`resect`", partial(jobs.single_points, True), 100, "points", "resect {}"),
    "intersect": Job("`intersect`", partial(jobs.single_points, False), 100, "points", "intersect {}"),
    "traverse": Job("`traverse`", _book(nets.traverse), 200, "points", "traverse {}"),
    "traverse-raw": Job("`traverse` of a raw file", partial(jobs.raw_file, "rw5", 20), 2_000, "shots", "traverse {}"),
    "level": Job("`level`", _book(nets.levelling), 1_000, "points", "level {}"),
    "check": Job("`check`", _grid, 500, "points", "check {}"),
    "check-raw": Job("`check` of a raw file", _day, 2_000, "shots", "check {}"),
    "plan": Job("`plan`", jobs.planned, 500, "points", "plan {}"),
    "transform": Job("`transform`", partial(jobs.two_lists, 10), 5_000, "points", "transform {} control.csv -o to.csv"),
    "compare": Job(
        "`compare`, one point in 50 moved",
        jobs.epochs,
        1_000,
        "points",
        "compare {} second.yaml --json",
        plain=("net {} --json", "net second.yaml --json"),
    ),
    "solve": Job("`solve`", jobs.curve, 1_000, "observations", "solve {}"),
    "errors": Job("`errors`", jobs.series, 2_000, "values", "errors {}"),
    "to-book": Job("`convert` to a book", _grid, 500, "points", "convert {} -o out.yaml"),
    "to-gama": Job("`convert` to Gama's XML", _grid, 500, "points", "convert {} -o out.gkf"),
    "raw-to-book": Job("`convert` of a raw file", _day, 2_000, "shots", "convert {} -o out.yaml"),
    **{
        suffix: Job(f"`-o out.{suffix}`", _grid, 500, "points", f"net {{}} -o out.{suffix}")
        for suffix in ("html", "md", "obs.csv", "dxf", "svg", "png", "pdf")
    },
    "geojson": Job("`-o out.geojson`", jobs.geoid, 500, "stations", "net {} -o out.geojson"),
    "snx": Job("`-o out.snx`, which grows with the square", jobs.geoid, 40, "stations", "net {} -o out.snx"),
    **{
        f"raw-{suffix}": Job(f"`-o out.{suffix}` of a raw file", _day, 2_000, "shots", f"net {{}} -o out.{suffix}")
        for suffix in ("html", "pdf")
    },
}


@click.command(help=f"{__doc__}\n\nThe JOBS are all of these, unless some are named: {', '.join(JOBS)}.")
@click.argument("names", metavar="[JOBS]...", nargs=-1, type=click.Choice(list(JOBS)))
@click.option("--runs", default=1, type=click.IntRange(1), show_default=True, help="The best of so many counts.")
@click.option("--keep", type=click.Path(file_okay=False, path_type=Path), help="Leave the files in this folder.")
def main(names: tuple[str, ...], runs: int, keep: Path | None) -> None:
    click.echo("| Name | Job | Usual size | Seconds | At ten times the size | Ratio | Beside the plain adjustments |")
    click.echo("| --- | --- | --: | --: | --: | --: | --: |")
    with TemporaryDirectory() as temporary:
        folder = (keep or Path(temporary)).resolve()
        for name in names or JOBS:
            click.echo(f"| {' | '.join(_row(name, folder, runs))} |")


def _row(name: str, folder: Path, runs: int) -> list[str]:
    job = JOBS[name]
    small = _prepared(job, job.size, folder / name)
    large = _prepared(job, GROWTH * job.size, folder / f"{name}-large")
    output = folder / "printed"
    _seconds(job.command, small, output, 1)  # fills the caches
    usual = _seconds(job.command, small, output, runs)
    tenfold = _seconds(job.command, large, output, runs)
    plain = sum(_seconds(command, large, output, runs) for command in job.plain)
    times = [f"{usual:.2f}", f"{tenfold:.2f}", f"{tenfold / usual:.1f}", f"{tenfold / plain:.1f}" if plain else ""]
    return [name, job.title, f"{job.size:,} {job.unit}", *times]


def _prepared(job: Job, size: int, folder: Path) -> Path:
    """Writes the job's files, and gives the first."""
    files = job.make(size)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    first = folder / next(iter(files))
    if job.before:
        _seconds(job.before, first, folder.parent / "printed", 1)
    return first


def _seconds(command: str, first: Path, output: Path, runs: int) -> float:
    """Of the whole command, in a fresh process. One that fails ends the benchmark."""
    words = [first.parent / word if "." in word else word for word in command.format(first.name).split()]
    done = [run([sys.executable, "-m", "geocalc", *words], output) for _ in range(runs)]
    best = min(done, key=lambda each: each.seconds)
    if best.status:
        raise click.ClickException(f"`geocalc {command.format(first)}` fails: {best.said}")
    return best.seconds


if __name__ == "__main__":
    main()
