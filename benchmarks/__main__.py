"""Makes the nets, times geocalc on them, checks each result, and prints the table as Markdown."""

import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click

from benchmarks import nets
from benchmarks.gnss import GnssNet
from benchmarks.timing import Run, run
from benchmarks.truth import faults

HANNOVER = Path(__file__).parents[1] / "samples" / "hannover.yaml"
PHASES = {
    "Start": ("starting",),
    "Read": ("reading",),
    "Solve": ("dividing the net into blocks", "eliminating", "iterating"),
    "Statistics": ("finding the mean errors",),
    "Write": ("writing",),
}


class Job(NamedTuple):
    title: str
    make: Callable[[], Sequence[nets.Net | GnssNet]] | None  # None stands for the sample
    command: str = "net"
    flags: tuple[str, ...] = ("--json",)
    once: bool = False


JOBS = {
    "hannover": Job("`samples/hannover.yaml`", None),
    "batch": Job("100 books of 9 points", lambda: [nets.grid(9, seed=seed) for seed in range(100)]),
    "1k": Job("grid, 1,024 points", lambda: [nets.grid(1_024)]),
    "2k": Job("grid, 2,500", lambda: [nets.grid(2_500)]),
    "10k": Job("grid, 10,000", lambda: [nets.grid(10_000)]),
    "text": Job("the same, text report", lambda: [nets.grid(10_000)], flags=()),
    "listing": Job("the same, `--full` listing", lambda: [nets.grid(10_000)], flags=("--full",)),
    "bare": Job("the same, no approximate coordinates", lambda: [nets.bare(10_000)]),
    "free": Job("the same, free", lambda: [nets.free(10_000)]),
    "mistake": Job(
        "the same, a gross mistake, `--robust`", lambda: [nets.mistaken(10_000)], flags=("--json", "--robust")
    ),
    "sets": Job("the same, two sets at each station", lambda: [nets.grid(10_000, sets=2)]),
    "held": Job("the same, 3,333 held lengths", lambda: [nets.held(10_000)]),
    "tied": Job("the same, 606 long vectors", lambda: [nets.tied(10_000)]),
    "100k": Job("grid, 99,856", lambda: [nets.grid(100_000)]),
    "330k": Job("grid, 329,476", lambda: [nets.grid(330_000)], once=True),
    "gnss-1k": Job("GNSS, 1,024 stations", lambda: [GnssNet(1_024)]),
    "gnss-2k": Job("GNSS, 2,500", lambda: [GnssNet(2_500)]),
    "gnss-10k": Job("GNSS, 10,000", lambda: [GnssNet(10_000)]),
    "globe-10k": Job("the same, on the ellipsoid", lambda: [GnssNet(10_000, "ellipsoid")]),
    "gnss-50k": Job("GNSS, 50,000", lambda: [GnssNet(50_000)]),
    "globe-50k": Job("the same, on the ellipsoid", lambda: [GnssNet(50_000, "ellipsoid")]),
    "dna-50k": Job("the same, from DNA files", lambda: [GnssNet(50_000, "dna")]),
    "gnss-330k": Job("GNSS, 330,000", lambda: [GnssNet(330_000)], once=True),
    "dna-330k": Job("the same, from DNA files", lambda: [GnssNet(330_000, "dna")], once=True),
    "traverse": Job("traverse, 10,000", lambda: [nets.traverse(10_000)]),
    "hubs": Job("two stations sight 20,000", lambda: [nets.hubs(20_000)]),
    "levelling": Job("levelling, 40,000", lambda: [nets.levelling(40_000)], "level"),
    "band-1k": Job("1,000 sections in a band", lambda: [nets.banded(1_000, 0.3)], "level"),
    "band-4k": Job("3,999 in a band", lambda: [nets.banded(3_999, 0.3)], "level"),
    "full-4k": Job("the same, with a full inverse", lambda: [nets.banded(3_999, -0.5)], "level"),
}


@click.command(help=f"{__doc__}\n\nThe NETS are all of these, unless some are named: {', '.join(JOBS)}.")
@click.argument("names", metavar="[NETS]...", nargs=-1, type=click.Choice(list(JOBS)))
@click.option("--runs", default=3, type=click.IntRange(1), show_default=True, help="The best of so many counts.")
@click.option(
    "--keep", type=click.Path(file_okay=False, path_type=Path), help="Leave books and results in this folder."
)
def main(names: tuple[str, ...], runs: int, keep: Path | None) -> None:
    headings = ["Net", "Seconds", "Floor", "Ratio", "GiB", *PHASES, "Other", "Check"]
    _print_row(headings)
    _print_row(["---"] + ["--:"] * (len(headings) - 1))
    sound = True
    with TemporaryDirectory() as temporary:
        folder = (keep or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        for name in names or JOBS:
            cells, found = _benchmark(name, folder, runs)
            _print_row(cells)
            for fault in found:
                click.echo(f"{name}: {fault}", err=True)
            sound &= not found
    sys.exit(0 if sound else 1)


def _benchmark(name: str, folder: Path, runs: int) -> tuple[list[str], list[str]]:
    """The row of the table, and what is wrong with the result."""
    job, output = JOBS[name], folder / f"{name}.out"
    made = job.make() if job.make else []
    books = [folder / f"{name}-{number}.yaml" for number in range(len(made))] or [HANNOVER]
    for net, book in zip(made, books):
        net.write(book)
    words = [job.command, *books, *job.flags]
    floor_command: list[str | Path] = [sys.executable, "-m", "benchmarks.floor", *map(_as_book, books)]
    by_phase: list[str | Path] = [sys.executable, "-m", "benchmarks.phases", *words]
    count = 1 if job.once else runs
    before = _best(floor_command, [*floor_command[:3], HANNOVER], output, count)
    whole = _best(by_phase, [*by_phase[:3], "net", HANNOVER] if job.once else by_phase, output, count)
    after = _best(floor_command, [*floor_command[:3], HANNOVER], folder / "floor.out", count)
    floor = min(before.seconds, after.seconds)
    if whole.status:
        return [job.title, "fails"], [whole.said]
    checked = bool(made) and "--json" in job.flags
    found = _check(output, made) if checked else []
    cells = [job.title, f"{whole.seconds:.2f}", f"{floor:.2f}", f"{whole.seconds / floor:.1f}"]
    cells += [f"{whole.gib:.2f}" if whole.gib else "", *_phases(whole), "WRONG" if found else "passed" * checked]
    return cells, found


def _best(command: list[str | Path], warming: list[str | Path], output: Path, runs: int) -> Run:
    """Of runs that follow each other at once, after one that fills the caches."""
    run(warming, output)
    return min((run(command, output) for _ in range(runs)), key=lambda each: each.seconds)


def _as_book(book: Path) -> Path:
    """The floor of a net in other files is that of the same net as a book."""
    whole = book.with_suffix(".whole")
    return whole if whole.exists() else book


def _check(output: Path, made: Sequence[nets.Net | GnssNet]) -> list[str]:
    with output.open("rb") as lines:
        return [fault for line, net in zip(lines, made, strict=True) for fault in faults(json.loads(line), net.truth)]


def _phases(whole: Run) -> list[str]:
    seconds = json.loads(whole.said.splitlines()[-1])
    named = [sum(seconds.get(name, 0.0) for name in names) for names in PHASES.values()]
    return [f"{value:.2f}" for value in (*named, whole.seconds - sum(named))]


def _print_row(cells: list[str]) -> None:
    click.echo(f"| {' | '.join(cells)} |")


main()
