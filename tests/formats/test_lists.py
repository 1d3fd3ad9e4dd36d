"""The codes of a control list, and its blanks."""

import json
import re
import shlex

import pytest
from support import cli


def points_of(text, *words):
    done = cli("convert", "-", *words, input=text)
    assert done.exit_code == 0, done.stderr
    points = json.loads(cli("net", "-", "--json", input=done.stdout).stdout)["points"]
    return {name: (point["x"], point["y"], point["z"], point.get("code")) for name, point in points.items()}


@pytest.mark.parametrize("heading", ["code", "Description", "Desc.", "Feature Code", "Punktcode", "Beschreibung", "D"])
def test_the_headings_of_a_code(heading):
    assert points_of(f"name;{heading};north;east\nA;1.5;1,5;2,5\n") == {"A": (1.5, 2.5, None, "1.5")}


def test_a_first_column_of_codes_names_the_points_if_no_other_does():
    assert points_of("code,north,east\nA,1,2\n") == {"A": (1, 2, None, None)}


@pytest.mark.parametrize(("header", "words"), [("P N E Z D\n", ()), ("", ("--columns", "PNEZD"))])
def test_a_description_runs_to_the_end_of_the_row(header, words):
    text = f"{header}A 1.0 2.0 3.0 iron pin 12\nB\t4.0  5.0 6.0\nC\t7.0\t8.0\t9.0\told wall\n"
    assert points_of(text, *words) == {"A": (1, 2, 3, "iron pin 12"), "B": (4, 5, 6, None), "C": (7, 8, 9, "old wall")}


def test_a_description_with_bare_commas_is_kept_whole():
    assert points_of("A,1.0,2.0,3.0,TREE,OAK\n", "--columns", "PNEZD")["A"][3] == "TREE,OAK"


@pytest.mark.parametrize("header", ["ID  E   N   Z", "ID\tE\tN\tZ", "ID E\tN\tZ", "ID\tE  N  Z"])
@pytest.mark.parametrize("row", ["K\t2.0\t1.0\t3.0", "K 2.0  1.0 3.0", "K \t 2.0 1.0\t3.0", "K 2.0\t1.0\t3.0"])
def test_spaces_and_tabs_are_both_blanks(header, row):
    assert points_of(f"{header}\n{row}\n") == {"K": (1, 2, 3, None)}


@pytest.mark.parametrize("header", ["ID E N Z", "ID\tE\tN\tZ"])
def test_tabs_keep_empty_cells_and_names_with_spaces(header):
    text = f"{header}\nBM 1\t\t\t3.0\nOld mill 2\t2 000.5\t1.0\t\n"
    assert points_of(text) == {"BM 1": (None, None, 3, None), "Old mill 2": (1, 2000.5, None, None)}


def test_rows_may_be_lined_up_by_several_tabs():
    assert points_of("ID E N Z\nK\t\t2.0\t1.0\t3.0\n") == {"K": (1, 2, 3, None)}


def test_the_advice_for_a_list_without_a_header_works(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "BM,1.0,2.0,3.0,RL\n"
    (tmp_path / "my points.csv").write_text(rows)
    header, command, _ = re.findall("`(.*?)`", cli("net", "my points.csv").stderr)[:3]
    assert points_of(f"{header}\n{rows}") == {"BM": (1, 2, 3, "RL")}
    assert cli(*shlex.split(command)[1:]).exit_code == 0
    assert json.loads(cli("net", "points.yaml", "--json").stdout)["points"]["BM"]["code"] == "RL"
