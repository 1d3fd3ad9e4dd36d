"""`geocalc schema`, held against books as an editor loads them."""

import json

import pytest
import yaml
from jsonschema import Draft7Validator
from support import CASES, SAMPLES, cli
from support.surveys import any_survey

from geocalc.formats.writing import write

BOOKS = sorted([*SAMPLES.glob("*.yaml"), *CASES.glob("solve/*.yaml"), *CASES.glob("errors/*.yaml")])


@pytest.fixture(scope="module")
def faults():
    schema = json.loads(cli("schema").stdout)
    Draft7Validator.check_schema(schema)
    validator = Draft7Validator(schema)
    return lambda text: [error.message for error in validator.iter_errors(json.loads(json.dumps(yaml.safe_load(text))))]


@pytest.mark.parametrize("book", BOOKS, ids=lambda path: path.stem)
def test_every_sample_is_valid(faults, book):
    assert faults(book.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize("seed", range(5))
def test_what_the_writer_writes_is_valid(faults, seed):
    assert faults(write(any_survey(seed), ".yaml")[0]) == []


@pytest.mark.parametrize(
    "book",
    [
        "titel: x",
        "units: {angle: grad}",
        "points: {A: {fixed: maybe}}",
        "stations: {A: {distances: {B: {valeu: 1}}}}",
        "vectors: [{from: A, dx: 1}]",
        "levelling: [{readings: [{point: A, bz: 1}]}]",
        "problem: {modell: x}",
    ],
)
def test_a_mistake_is_not_valid(faults, book):
    assert faults(book)
