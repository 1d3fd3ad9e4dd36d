"""How geocalc behaves on pipes, terminals and failing disks. Most of these tests run a real process."""

import io
import os
import re
import signal
import subprocess
import sys
import time
from itertools import product
from pathlib import Path

import click
import numpy as np
import pytest
from click.testing import CliRunner
from support import ROOT, SAMPLES, cli
from support.output_books import awkward_book

from geocalc.cli import waiting
from geocalc.cli.main import geocalc
from geocalc.model.angles import format_angle
from geocalc.model.units import Units
from geocalc.progress import listening, phase
from geocalc.report.document import Table, angles, fixed, numbers, printable, texts
from geocalc.report.media.text import TextRenderer

HANNOVER = str(SAMPLES / "hannover.yaml")
GEOCALC = [sys.executable, "-m", "geocalc"]
ENVIRONMENT = {key: value for key, value in os.environ.items() if key not in ("COLUMNS", "NO_COLOR")}
ENVIRONMENT |= {"PYTHONPATH": str(ROOT), "TERM": "xterm", "GEOCALC_TRACEBACK": "1"}
posix = pytest.mark.skipif(os.name != "posix", reason="needs the signals and terminals of POSIX")


def run(*words, env=None, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run([*GEOCALC, *words], env=ENVIRONMENT | (env or {}), check=False, timeout=120, **streams)


def on_terminal(*words, columns=80, env=None):
    import pty
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    with subprocess.Popen([*GEOCALC, *words], env=ENVIRONMENT | (env or {}), stdout=theirs, stderr=theirs):
        os.close(theirs)
        shown = b""
        try:
            while more := os.read(ours, 65536):
                shown += more
        except OSError:  # how Linux says that the other end is closed
            pass
    os.close(ours)
    return shown.decode().replace("\r\n", "\n")


@pytest.fixture
def warned(tmp_path):
    """A book with one warning."""
    (tmp_path / "b.yaml").write_bytes(("# ü\n" + Path(HANNOVER).read_text(encoding="utf-8")).encode("cp1252"))
    (warning,) = cli("net", tmp_path / "b.yaml").stderr.splitlines()
    assert "warning: " in warning
    return str(tmp_path / "b.yaml")


def test_a_plain_run_has_no_colour_and_imports_nothing_heavy():
    done = run("net", HANNOVER, env={"PYTHONPROFILEIMPORTTIME": "1", "FORCE_COLOR": "1"})
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.decode().splitlines()}
    assert done.returncode == 0 and b"\x1b" not in done.stdout
    assert "numpy" in loaded
    heavy = {"scipy", "rich", "pyproj", "matplotlib", "jinja2", "ezdxf", "orjson", "multiprocessing", "PIL"}
    assert loaded & heavy == set()


@posix
def test_a_terminal_gets_colour_and_each_warning_once(warned):
    shown = on_terminal("net", warned)
    assert "\x1b[1m" in shown
    assert shown.lower().count("warning: ") == 1


@posix
def test_a_message_is_wrapped_to_the_terminal(tmp_path):
    shown = on_terminal("net", "no such book in a folder with a long name.yaml", columns=40, env={"NO_COLOR": "1"})
    assert max(map(len, shown.splitlines())) <= 40
    assert "long name.yaml: cannot be read" in " ".join(shown.split())


def test_a_console_that_is_not_utf8_gets_all_the_figures():
    done = run("net", "-", "--steps", env={"PYTHONIOENCODING": "ascii"}, input=awkward_book().encode())
    assert done.returncode == 0
    assert "M\\xfcller 007" in done.stdout.decode("ascii")


@posix
def test_a_closed_pipe_ends_the_run_in_silence():
    reader, writer = os.pipe()
    os.close(reader)
    done = run("net", HANNOVER, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_under_standard_output_is_named():
    with Path("/dev/full").open("wb") as full:
        done = run("net", HANNOVER, stdout=full)
    assert (done.returncode, done.stderr) == (1, b"The output cannot be written: no space left on device.\n")


@posix
@pytest.mark.parametrize("flags", [(), ("--json",)])
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_an_output_that_is_cut_short_is_an_error(flags, unbuffered, tmp_path):
    import resource

    small = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))}
    with (tmp_path / "out").open("wb") as out:
        environment = {"PYTHONDONTWRITEBYTECODE": "1", "PYTHONUNBUFFERED": unbuffered}
        done = run("net", HANNOVER, *flags, stdout=out, env=environment, **small)
    assert (done.returncode, done.stderr) == (1, b"The output cannot be written: file too large.\n")


@posix
def test_a_standard_output_that_is_closed_is_named():
    done = run("net", HANNOVER, preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (1, b"The output cannot be written: the standard output is closed.\n")


@posix
def test_a_file_that_does_not_fit_leaves_the_old_one(tmp_path):
    import resource

    (tmp_path / "r.txt").write_text("old")
    words = ("net", HANNOVER, "-o", tmp_path / "r.txt", "-o", tmp_path / "p.csv")
    small = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))}
    done = run(*words, env={"PYTHONDONTWRITEBYTECODE": "1"}, **small)
    assert done.returncode == 1 and b"r.txt: cannot be written" in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["p.csv", "r.txt"]
    assert (tmp_path / "r.txt").read_text() == "old"


@posix
def test_a_log_behind_dev_stdout_is_appended_to(tmp_path):
    (log := tmp_path / "log").write_text("earlier\n")
    with log.open("ab") as file:
        run("net", HANNOVER, "-o", "/dev/stdout", stdout=file)
    assert log.read_text().startswith("earlier\nHannover")


def test_a_book_on_standard_input_is_not_overwritten(tmp_path):
    (book := tmp_path / "book.txt").write_bytes(Path(HANNOVER).read_bytes())
    with book.open("rb") as file:
        assert b"is an input" in run("net", "-", "-o", book, stdin=file).stderr
    assert book.read_bytes() == Path(HANNOVER).read_bytes()


@posix
@pytest.mark.parametrize(("jobs", "sent"), [("1", "SIGINT"), ("2", "SIGINT"), ("1", "SIGTERM"), ("1", "SIGHUP")])
def test_ctrl_c_keeps_finished_files_and_leaves_no_others(tmp_path, jobs, sent):
    os.mkfifo(tmp_path / "endless.yaml")  # nobody writes to it, so the run waits there
    words = ["net", HANNOVER, "endless.yaml", "-j", jobs, "-o", "all.txt", "-o", "{name}.md"]
    with subprocess.Popen(
        [*GEOCALC, *words],
        env=ENVIRONMENT,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(getattr(signal, sent), signal.SIG_DFL),  # a background job may ignore it
    ) as process:
        while not (tmp_path / "hannover.md").exists() and process.poll() is None:
            time.sleep(0.02)
        os.killpg(process.pid, getattr(signal, sent))  # as a terminal does: the workers get it too
        said = process.communicate(timeout=60)[1]
    assert (process.returncode, said) == (128 + getattr(signal, sent), b"Stopped.\n" * (sent == "SIGINT"))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["endless.yaml", "hannover.md"]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_progress_shows_on_a_terminal_alone_and_is_wiped(monkeypatch):
    monkeypatch.setattr(waiting, "PATIENCE", 0)
    monkeypatch.setattr(waiting, "REFRESH", 0.001)
    monkeypatch.setenv("TERM", "xterm")
    for stream, turns in ((Terminal(), 3000), (io.StringIO(), 10)):
        monkeypatch.setattr(sys, "stderr", stream)
        display = waiting.Waiting()
        display.turn_to("[bold].yaml")
        with display.shown():
            phase("eliminating")
            while (turns := turns - 1) and "eliminating" not in stream.getvalue():
                time.sleep(0.01)
        assert ("[bold].yaml: eliminating" in stream.getvalue()) == stream.isatty()
        assert stream.getvalue().endswith("\x1b[2K") == stream.isatty()


def test_the_phases_can_be_listened_to():
    heard = []
    with listening(heard.append):
        cli("net", HANNOVER)
    phase("unheard")
    assert (heard[0], heard[-1]) == ("reading", "writing")


@pytest.mark.parametrize("columns", [20, 47, 60, 80])
def test_folding_loses_no_figure(columns):
    def figures(width):
        return re.findall(r"[-+]?\d+\.\d+", cli("net", HANNOVER, columns=width).stdout)

    wide, narrow = figures(1000), figures(columns)
    assert set(narrow) == set(wide) and len(narrow) >= len(wide)


@pytest.mark.parametrize("count", (2, 5, 9, 10, 17, 23))
def test_folded_blocks_fit_and_the_last_is_not_lonely(count):
    table = Table([texts("key", ["A"]), *(numbers(f"c{k}", "", [k + 10.5], 4) for k in range(count))])
    for width in range(24, 130, 5):
        lines = [line.text for line in TextRenderer(width).lines([table])]
        blocks = [line.split()[1:] for line in lines if line.startswith("A")]
        assert [float(cell) for block in blocks for cell in block] == [k + 10.5 for k in range(count)]
        assert max(map(len, lines)) <= width
        assert len(blocks[-1]) >= 2 and len(blocks[-1]) >= max(map(len, blocks)) - 1


@pytest.mark.parametrize("name", geocalc.list_commands(click.Context(geocalc)))
def test_each_help_page_has_examples_that_parse(name):
    page = cli(name, "--help").stdout
    examples = re.findall(rf"^ +geocalc {name}\b(.*)", page.partition("Examples:")[2], re.MULTILINE)
    known = {flag for option in geocalc.get_command(None, name).params for flag in option.opts}
    assert examples
    assert {
        flag for example in examples for flag in re.findall(r" (--?[a-z][-a-z]*)", example.partition("|")[0])
    } <= known


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("ne", "plain,net"), ("net --st", "plain,--steps"), ("net --method c", "plain,conditions"), ("net b", "file,b")],
)
def test_completion(typed, offered):
    assert "_GEOCALC_COMPLETE=zsh_complete" in cli("completion", "zsh").stdout
    asked = {
        "_GEOCALC_COMPLETE": "bash_complete",
        "COMP_WORDS": f"geocalc {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    assert offered in CliRunner(env=asked).invoke(geocalc, prog_name="geocalc").stdout.splitlines()


@pytest.mark.parametrize(("word", "said"), [("statoin", "Did you mean 'station'?"), ("a.yaml", "geocalc net a.yaml")])
def test_a_wrong_command_gets_a_hint(word, said):
    done = cli(word)
    assert done.exit_code == 2 and said in done.stderr


def test_a_column_shows_each_number_as_a_sentence_would():
    values = np.array([0.0, -0.0, -0.004, 0.004, -0.4, 0.125, 2.675, -10.0, 100.0, np.nan, -1234567.891, np.inf])
    assert numbers("", "", values, 2, sign=True).cells(0, 7) == "0.00 0.00 0.00 0.00 -0.40 +0.12 +2.67".split()
    for decimals, sign in product((0, 2, 5), (False, True)):
        assert numbers("", "", values, decimals, sign).cells() == [fixed(one, decimals, sign) for one in values]


@pytest.mark.parametrize("unit", ["dms", "deg", "gon"])
def test_a_column_shows_each_angle_as_a_sentence_would(unit):
    edges = [0.0, -1e-12, -1e-5, np.nan, np.radians(59.9999999), 2 * np.pi - 1e-12]
    values, units = np.append(edges, np.random.default_rng(0).uniform(-7, 14, 500)), Units(unit)
    for decimals, wrap in product((0, 1, 3), (False, True)):
        expected = [format_angle(one, units, decimals, wrap) for one in values.tolist()]
        assert angles("", values, units, decimals, wrap).cells() == expected


def test_a_long_name_overhangs_and_folds_no_table():
    long = "The old boundary stone by the mill"
    table = Table([texts("from", ["A", long]), texts("to", [long, "B"]), *[numbers("v", "", [1, 2], 3)] * 2], keys=2)
    assert "\n".join(line.text for line in TextRenderer(60).lines([table])).split("\n") == [
        "from  to      v      v",
        f"A     {long}",
        "          1.000  1.000",
        long,
        "      B   2.000  2.000",
    ]


def test_the_spaces_and_joiners_of_other_scripts_are_kept_and_controls_are_not():
    text = "Chantier\xa0: \u7b2c\u3000\u4e00 \u0645\u06cc\u200c\u0631"
    assert printable(f"{text}\x1b\u202e") == f"{text}\\x1b\\u202e"
