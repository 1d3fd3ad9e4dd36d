"""What was written for a release, or stored with it, keeps working.

Nothing in tests/promises is ever changed or taken out. `python tests/test_promises.py` adds what is new to the list.
"""

import dataclasses
import inspect
import json
import re
import shlex
from pathlib import Path

import click
import pytest
from support import cli

import geocalc
from geocalc.cli.main import geocalc as group

PROMISES = Path(__file__).parent / "promises"
LIST = PROMISES / "interface.txt"


def commands():
    context = click.Context(group)
    for name in group.list_commands(context):
        yield f"geocalc {name}"
        for option in group.get_command(context, name).params:
            if isinstance(option, click.Option) and not option.hidden:
                choices = getattr(option.type, "choices", [] if option.is_flag else ["VALUE"])
                for flag in option.opts + option.secondary_opts:
                    yield from [f"geocalc {name} {flag} {choice}" for choice in choices] or [f"geocalc {name} {flag}"]


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"argument {place}"
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield f"python {name}: {where} {parameter.name}{default}"


def python_names():
    for name in geocalc.__all__:
        thing = getattr(geocalc, name)
        yield f"python {name}"
        if inspect.isfunction(thing):
            yield from parameters(name, thing)
        elif dataclasses.is_dataclass(thing):
            yield from (f"python {name}.{field.name}" for field in dataclasses.fields(thing))
        elif not issubclass(thing, Exception):
            for member, value in vars(thing).items():
                if not member.startswith("_"):
                    yield f"python {name}.{member}"
                    yield from parameters(f"{name}.{member}", value) if inspect.isfunction(value) else ()


def book_keys():
    def within(node):
        if isinstance(node, dict):
            yield from node.get("properties", ())
        for part in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
            yield from within(part)

    schema = json.loads(cli("schema").stdout)
    for record, definition in {"book": {"properties": schema["properties"]}, **schema["definitions"]}.items():
        yield from (f"key of {record}: {key}" for key in within(definition))


def interface():
    return {*commands(), *python_names(), *book_keys()}


def promised():
    return set(LIST.read_text(encoding="utf-8").splitlines())


def lacking(stored, today, path=""):
    """The places where a stored result has something that today's has not, or not of that type. Figures may differ."""
    if isinstance(stored, dict) and isinstance(today, dict):
        return [gap for key in stored for gap in lacking(stored[key], today.get(key, ...), f"{path}/{key}")]
    if isinstance(stored, list) and isinstance(today, list):
        gaps = [gap for k, pair in enumerate(zip(stored, today)) for gap in lacking(*pair, f"{path}/{k}")]
        return gaps + [path] * (path == "/observations" and len(stored) != len(today))
    alike = type(stored) is type(today) or {type(stored), type(today)} == {int, float}
    return [] if alike or (stored is None and today is not ...) else [path]


def test_every_command_flag_name_and_key_is_still_there():
    assert sorted(promised() - interface()) == []


def test_nothing_is_public_that_is_not_promised():
    assert sorted(interface() - promised()) == []


@pytest.mark.parametrize("stored", sorted(PROMISES.glob("format-*/*.json")), ids=lambda path: path.stem)
def test_a_stored_book_gives_every_key_of_its_stored_result(stored, monkeypatch):
    monkeypatch.chdir(stored.parent)
    book = stored.with_suffix(".yaml")
    words = shlex.split(re.match(r"# .*\(geocalc (.*)\)", book.read_text(encoding="utf-8"))[1])
    done = cli(*words, book.name, "--json")
    assert done.exit_code == 0, done.stderr
    assert lacking(json.loads(stored.read_text(encoding="utf-8")), json.loads(done.stdout)) == []


def test_a_lost_key_a_changed_type_and_a_lost_observation_are_noticed():
    stored = {"a": {"b": 1.0, "c": None}, "d": [{"e": "text"}], "observations": [1, 2]}
    assert lacking(stored, {"a": {}, "d": [{"e": 5}], "observations": [1]}) == [
        "/a/b",
        "/a/c",
        "/d/0/e",
        "/observations",
    ]


def test_an_error_has_its_attributes():
    with pytest.raises(geocalc.GeocalcError) as caught:
        geocalc.parse("title: T\nstatoins: {}\npoimts: {}", "book.yaml")
    error = caught.value
    assert (error.source, error.line, [more.line for more in error.more]) == ("book.yaml", 2, [3])
    assert "statoins" in error.message and "stations" in error.mend


def test_the_exit_statuses():
    book = "sigma: {levelling: 1}\nlevelling: [{from: A, to: B, dh: 1, km: 1}, {from: A, to: B, dh: 1.1, km: 1}]"
    runs = [
        (["level", "-"], book),
        (["level", "-"], "levelling: ["),
        (["level"], ""),
        (["level", "-", "--strict"], book),
    ]
    assert [cli(*words, input=text).exit_code for words, text in runs] == [0, 1, 2, 3]


if __name__ == "__main__":
    LIST.write_text("".join(f"{line}\n" for line in sorted(interface() | promised())), encoding="utf-8")
