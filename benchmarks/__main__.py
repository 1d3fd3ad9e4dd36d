"""Makes the nets, times geocalc on them, checks each result, and prints the table as Markdown."""

import json
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click

from benchmarks import nets
from benchmarks.timing import Run, run
from benchmarks.truth import faults

HANNOVER = Path(__file__).parents[1] / "samples" / "hannover.yaml"
MOST_FOR_GAMA = 2_500  # points
PHASES = {
    "Start": ("starting",),
    "Read": ("reading",),
    "Solve": ("dividing the net into blocks", "eliminating", "iterating"),
    "Statistics": ("finding the mean errors",),
    "Write": ("writing",),
}


class Job(NamedTuple):
    title: str
    make: Callable[[], list[nets.Net]] | None  # None stands for the sample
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
    "traverse": Job("traverse, 10,000", lambda: [nets.traverse(10_000)]),
    "hubs": Job("two stations sight 20,000", lambda: [nets.hubs(20_000)]),
    "levelling": Job("levelling, 40,000", lambda: [nets.levelling(40_000)], "level"),
    "100k": Job("grid, 99,856", lambda: [nets.grid(100_000)]),
    "330k": Job("grid, 329,476", lambda: [nets.grid(330_000)], once=True),
}


@click.command(help=f"{__doc__}\n\nThe NETS are all of these, unless some are named: {', '.join(JOBS)}.")
@click.argument("names", metavar="[NETS]...", nargs=-1, type=click.Choice(list(JOBS)))
@click.option("--runs", default=3, type=click.IntRange(1), show_default=True, help="The best of so many counts.")
@click.option(
    "--keep", type=click.Path(file_okay=False, path_type=Path), help="Leave books and results in this folder."
)
def main(names: tuple[str, ...], runs: int, keep: Path | None) -> None:
    gama = shutil.which("gama-local")
    headings = ["Net", "Seconds", "Floor", "Ratio", "GiB", *PHASES, "Other", "Check", *(["gama-local"] if gama else [])]
    _print_row(headings)
    _print_row(["---"] + ["--:"] * (len(headings) - 1))
    sound = True
    with TemporaryDirectory() as temporary:
        folder = (keep or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        for name in names or JOBS:
            cells, found = _benchmark(name, folder, runs, gama)
            _print_row(cells)
            for fault in found:
                click.echo(f"{name}: {fault}", err=True)
            sound &= not found
    sys.exit(0 if sound else 1)


def _benchmark(name: str, folder: Path, runs: int, gama: str | None) -> tuple[list[str], list[str]]:
    """The row of the table, and what is wrong with the result."""
    job, output = JOBS[name], folder / f"{name}.out"
    made = job.make() if job.make else []
    books = [folder / f"{name}-{number}.yaml" for number in range(len(made))] or [HANNOVER]
    for net, book in zip(made, books):
        book.write_text("\n".join(net.book()) + "\n", encoding="utf-8")
    words = [job.command, *books, *job.flags]
    floor_command: list[str | Path] = [sys.executable, "-m", "benchmarks.floor", *books]
    run([*floor_command[:3], HANNOVER], output)  # this and the next run also fill the caches
    by_phase: list[str | Path] = [sys.executable, "-m", "benchmarks.phases", *words]
    run(by_phase if not job.once else [*by_phase[:3], "net", HANNOVER], output)
    floors, wholes = zip(*((run(floor_command, output), run(by_phase, output)) for _ in range(1 if job.once else runs)))
    floor, whole = min(each.seconds for each in floors), min(wholes, key=lambda each: each.seconds)
    if whole.status:
        return [job.title, "fails"], [whole.said]
    checked = bool(made) and "--json" in job.flags
    found = _check(output, made) if checked else []
    cells = [job.title, f"{whole.seconds:.2f}", f"{floor:.2f}", f"{whole.seconds / floor:.1f}"]
    cells += [f"{whole.gib:.2f}" if whole.gib else "", *_phases(whole), "WRONG" if found else "passed" * checked]
    if gama:
        comparable = len(made) == 1 and len(made[0].truth) <= MOST_FOR_GAMA
        cells.append(_gama(gama, made[0], folder / f"{name}.gkf") if comparable else "")
    return cells, found


def _check(output: Path, made: list[nets.Net]) -> list[str]:
    with output.open("rb") as lines:
        return [fault for line, net in zip(lines, made, strict=True) for fault in faults(json.loads(line), net.truth)]


def _phases(whole: Run) -> list[str]:
    seconds = json.loads(whole.said.splitlines()[-1])
    named = [sum(seconds.get(name, 0.0) for name in names) for names in PHASES.values()]
    return [f"{value:.2f}" for value in (*named, whole.seconds - sum(named))]


def _gama(program: str, net: nets.Net, path: Path) -> str:
    path.write_text("\n".join(net.gama()) + "\n", encoding="utf-8")
    done = run([program, path, "--xml", path.with_suffix(".xml")], path.with_suffix(".log"))
    return "fails" if done.status else f"{done.seconds:.1f} s" + (f", {done.gib:.2f} GiB" if done.gib else "")


def _print_row(cells: list[str]) -> None:
    click.echo(f"| {' | '.join(cells)} |")


main()
