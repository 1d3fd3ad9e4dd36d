"""`geocalc sample`, away from a clone."""

import pytest
from support import SAMPLES, cli


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_all_samples_are_written_and_may_be_written_again(tmp_path):
    assert [cli("sample", "--all", "-o", "a/b").exit_code for _ in range(2)] == [0, 0]
    assert contents(tmp_path / "a" / "b") == contents(SAMPLES)


def test_an_edited_sample_is_kept_and_nothing_is_written(tmp_path):
    (tmp_path / "vial.yaml").write_text("mine")
    done = cli("sample", "--all", "-o", ".")
    assert done.exit_code == 1 and "vial.yaml: exists already" in done.stderr
    assert contents(tmp_path) == {"vial.yaml": b"mine"}


def test_a_sample_names_the_files_that_it_includes():
    assert "needs yard-control.csv and yard-raw.gsi" in cli("sample", "yard").stderr
    assert cli("sample", "hannover").stderr == ""


@pytest.mark.parametrize("words", [["-o", "job.yaml"], ["yard", "--all"]])
def test_no_flag_is_passed_over(words):
    assert cli("sample", *words).exit_code == 2
