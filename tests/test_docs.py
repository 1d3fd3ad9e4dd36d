"""Runs the examples in the README and the manual, and every sample's own command."""

import json
import re
import shlex

import click
import pytest
from support import CASES, ROOT, SAMPLES, cli, pick

import geocalc
from geocalc.cli.main import geocalc as group

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(language):
    return [
        pytest.param(match[1], text, id=f"{page.name}:{text.count(chr(10), 0, match.start()) + 1}")
        for page in PAGES
        for text in [page.read_text(encoding="utf-8")]
        for match in re.finditer(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    ]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("sample", "--all").exit_code == 0
    return tmp_path


@pytest.mark.parametrize(("example", "page"), examples("console"))
def test_a_command_prints_what_the_page_shows(example, page, folder):
    for book, name in re.findall(r"^```yaml\n(# (\S+\.yaml)\n.*?)^```", page, re.DOTALL | re.MULTILINE):
        (folder / name).write_text(book, encoding="utf-8")
    for command, *shown in (run.splitlines() for run in example.split("$ geocalc ")[1:]):
        done = cli(*shlex.split(command, comments=True))
        assert done.exit_code in (0, 3), done.stderr
        printed = " ".join((done.stdout + done.stderr).split())
        pieces = [" ".join(piece.split()) for line in shown for piece in line.split("...")]
        assert [piece for piece in pieces if piece not in printed] == []


@pytest.mark.parametrize(("example", "page"), examples("yaml"))
def test_a_book_on_a_page_is_read(example, page, folder):
    (folder / "samples" / "page.yaml").write_text(example, encoding="utf-8")
    assert geocalc.read("samples/page.yaml").title


@pytest.mark.parametrize(("example", "page"), examples("python"))
def test_a_script_prints_what_its_comments_say(example, page, folder, capsys):
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", example)


def anchors(page):
    """Of its headings, as GitHub makes them."""
    prose = re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    links = re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8"))
    links = [(page.parent / (name or page.name), anchor) for name, anchor in links]
    assert [target for target, _ in links if not target.exists()] == []
    assert [(target.name, anchor) for target, anchor in links if anchor and anchor not in anchors(target)] == []


def test_the_page_of_commands_gives_each_flag_to_the_commands_that_have_it():
    context, real = click.Context(group), {}
    commands = {name: group.get_command(context, name) for name in group.list_commands(context)}
    reporting = {name for name, command in commands.items() if any("--json" in one.opts for one in command.params)}
    for name in reporting:
        for option in commands[name].params:
            if isinstance(option, click.Option) and not option.hidden:
                real.setdefault(option.opts[-1], set()).add(name)
    text, told = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8"), {}
    for flag, takers in re.findall(r"^\| `(--[a-z-]+)[^|]*\|[^|]*\|(.*)", text, re.MULTILINE):
        named = set(re.findall(r"`(\w+)`", takers))
        told[flag] = reporting - named if "all but" in takers or not takers else named
    assert told == real
    assert [name for name in commands if f"`{name}`" not in text.partition("\n## ")[0]] == []


FIGURES = (ROOT / "docs" / "figures.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(("name", "key", "printed", "ours"), re.findall(r"`(.+)` \| `(.+)` \| (\S+) \| (\S+)", FIGURES))
def test_a_figure_stands_as_printed_and_as_computed(name, key, printed, ours):
    path = CASES / f"{name}.expect.json"
    case = json.loads(path.read_text(encoding="utf-8"))
    assert (key, float(printed), "printed") in [(item["path"], item["value"], item["basis"]) for item in case["expect"]]
    result = json.loads(cli(*case["runs"][0], path.parent / case["book"], "--json").stdout)
    assert f"{pick(result, key.split('/')):.{len(ours.partition('.')[2])}f}" == ours


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_sample_runs_with_the_command_in_its_first_line(sample, folder):
    text = cli("sample", sample.stem).stdout
    assert text == sample.read_text(encoding="utf-8")
    words = [*shlex.split(re.match(r"# .*\(geocalc (.*)\)", text)[1]), f"samples/{sample.name}"]
    report = cli(*words)
    assert report.exit_code == 0, report.stderr
    assert max(map(len, report.stdout.splitlines())) <= 80
    result = json.loads(cli(*words, "--json").stdout)
    assert result["command"] == words[0]
    keys = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    assert [key for key in result if not re.search(rf"`{key}[`/]", keys)] == []
