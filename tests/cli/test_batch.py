"""Many books in one call, and the files that they are written to."""

import json
import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from support import cli
from support.simulation import grid_net

from geocalc import running
from geocalc.adjustment.options import Options
from geocalc.cli import faults
from geocalc.cli.job import BookTask
from geocalc.cli.main import geocalc
from geocalc.cli.workers import in_parallel
from geocalc.report.detail import Detail

NAMES = ["day 1", "day 2", "day 10"]


@pytest.fixture(autouse=True)
def jobs(tmp_path, monkeypatch):
    """A folder of three books, of which the second cannot be read. The first is the slowest."""
    monkeypatch.chdir(tmp_path)
    Path("jobs").mkdir()
    for name, text in zip(NAMES, [grid_net(1, side=5).book(), "stations: [", grid_net(1, side=3).book()]):
        Path(f"jobs/{name}.yaml").write_text(text)
    Path("jobs/notes.txt").write_text("not a book")


def files(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


@pytest.mark.parametrize("count", [1, 2])
def test_a_folder_is_run_in_order_past_a_bad_book(count):
    done = cli("net", "jobs", "--json", "--jobs", count, "-o", "out/{name}.csv")
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    assert done.exit_code == 1
    assert [Path(line["source"]).stem for line in lines] == NAMES
    assert [len(line.get("points", ())) for line in lines] == [25, 0, 9]
    assert files("out") == ["day 1.csv", "day 10.csv"]
    assert len(Path("out/day 10.csv").read_text().splitlines()) == 1 + 9
    table = done.stderr[done.stderr.index("Verdicts") :].splitlines()
    assert ["not adjusted" in row for row in table if ".yaml" in row] == [False, True, False]


def test_jobs_change_nothing_that_is_printed():
    one, two = (cli("net", "jobs", "--brief", "-j", count) for count in (1, 2))
    assert (one.stdout, one.stderr) == (two.stdout, two.stderr)
    assert one.stdout.count("==> jobs") == 2


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["jobs", "-o", "all.html"], "{name}-all.html"),
        (["jobs", "-o", "{folder}/all.txt"], "would both be written"),
        (["jobs/day 1.yaml", "other/Day 1.gkf", "-o", "{name}.txt"], "would both be written"),
        (["jobs/day 1.yaml", "-o", "a.txt", "-o", "jobs/../a.txt"], "would both be written"),
        (["jobs", "-o", "{stem}.txt"], "{stem} is not known"),
        (["jobs", "-o", "reports/"], "{name}.html"),
        (["jobs", "-o", "jobs"], "{name}.html"),
        (["jobs", "-o", "a.docx"], ".geojson"),
    ],
)
def test_two_results_never_share_a_file(words, said):
    done = cli("net", *words)
    assert (done.exit_code, said in done.stderr, files()) == (2, True, ["jobs"])


def test_text_and_json_can_hold_a_whole_batch():
    cli("net", "jobs", "-o", "all.txt", "-o", "all.jsonl", "-o", "{folder}/{name}.md")
    assert Path("all.txt").read_text().count("==> jobs") == 2
    assert ["error" in json.loads(line) for line in Path("all.jsonl").read_text().splitlines()] == [False, True, False]
    assert [name for name in files("jobs") if name.endswith(".md")] == ["day 1.md", "day 10.md"]


def test_a_folder_without_books_is_refused():
    Path("empty").mkdir()
    done = cli("net", "empty")
    assert done.exit_code == 1 and "no books" in done.stderr


def test_a_failed_book_leaves_the_old_file():
    Path("old.html").write_text("old")
    assert cli("net", "jobs/day 2.yaml", "-o", "old.html").exit_code == 1
    assert (Path("old.html").read_text(), files()) == ("old", ["jobs", "old.html"])


@pytest.mark.parametrize("output", ["book.txt", "jobs/../book.txt", "linked.txt", "{name}.txt"])
def test_an_input_is_never_overwritten(output):
    text = grid_net(1, side=3).book()
    Path("book.txt").write_text(text)
    os.link("book.txt", "linked.txt")
    done = cli("net", "jobs/day 1.yaml", "book.txt", "-o", output)
    assert done.exit_code == 1 and "is an input" in done.stderr
    assert Path("book.txt").read_text() == text


def test_a_file_that_a_later_book_includes_is_not_overwritten():
    Path("day 1.csv").write_text(control := "point,north,east\nQ,1,2\n")
    Path("late.yaml").write_text("include: [day 1.csv]\n" + grid_net(1, side=3).book())
    done = cli("net", "jobs/day 1.yaml", "late.yaml", "-o", "{name}.csv")
    assert done.exit_code == 1 and "day 1.csv: is an input" in done.stderr
    assert Path("day 1.csv").read_text() == control
    assert files() == ["day 1.csv", "jobs", "late.csv", "late.yaml"]


def test_a_bug_stops_one_book_for_a_user_and_is_raised_in_a_test(monkeypatch):
    run = running.run
    monkeypatch.setattr(running, "run", lambda *given: run(*given) if "10" in given[1].source.name else [][0])
    with pytest.raises(IndexError):
        cli("net", "jobs")
    done = CliRunner().invoke(geocalc, ["net", "jobs", "--json"], obj=faults.CONTAINED, catch_exceptions=False)
    assert done.exit_code == 1
    assert "day 1.yaml: stopped by a bug in geocalc (IndexError" in done.stderr
    assert "Traceback" not in done.stderr
    assert ["error" in json.loads(line) for line in done.stdout.splitlines()] == [True, True, False]


class Fatal(str):
    """A book's name that ends the process which receives it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_worker_that_dies_costs_one_book():
    job = BookTask("net", Options(), Detail(), [], prints_json=True, renderer=None, contain=True)
    outcomes = list(in_parallel(job, [Fatal("fatal"), "jobs/day 10.yaml"], 2))
    assert [outcome.adjusted for outcome in outcomes] == [False, True]
    assert "killed" in outcomes[0].errors[0]


@pytest.mark.parametrize(
    "late",
    [
        "include: [day 1.csv]\nstations: [",
        "stations: [\ninclude:\n  - day 1.csv  # control",
        "include:\n  - lost.gsi\n  - file: 'day 1.csv'",
        'include: [{file: "jobs/day 2.yaml"}, {file: day 1.csv, fixed: true}]',
        "include: jobs\\inner.yaml\ncolour: red",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_that_an_unreadable_book_includes_is_not_overwritten(late, encoding):
    Path("day 1.csv").write_text(control := "point,north,east\nQ,1,2\n")
    Path("day 10.csv").write_text("old")
    Path("jobs/inner.yaml").write_text("include: [../day 1.csv, inner.yaml]")
    Path("late.yaml").write_text(late, encoding=encoding)
    done = cli("net", "jobs/day 1.yaml", "late.yaml", "jobs/day 10.yaml", "-o", "{name}.csv")
    assert done.exit_code == 1 and "day 1.csv: is an input" in done.stderr
    assert Path("day 1.csv").read_text() == control
    assert Path("day 10.csv").read_text().startswith("point,")


def test_the_verdicts_close_a_batch_in_which_a_file_could_not_be_placed():
    Path("day 1.csv").write_text("point,north,east\nQ,1,2\n")
    done = cli("net", "jobs/day 1.yaml", "jobs/day 10.yaml", "-", "-o", "{name}.csv", input="include: day 1.csv\n[")
    assert ["file missing" in row for row in done.stdout.splitlines() if ".yaml" in row] == [True, False]


def test_the_verdict_of_check_is_passed_or_failed():
    for name, dh in (("good", -1.0), ("bad", -1.5)):
        runs = f"[{{from: A, to: B, dh: 1, km: 1}}, {{from: B, to: A, dh: {dh}, km: 1}}]"
        Path(f"{name}.yaml").write_text(f"sigma: {{levelling: 1}}\nlevelling: {runs}")
    assert cli("check", "good.yaml", "bad.yaml").stdout.endswith("2 books: 1 passed; 1 failed.\n")
