"""Backslashes in a book: JSON's escapes are read, and a wrong one is named."""

import json

import pytest
from support import refusal, survey_of

LEVELLING = "levelling: [{from: A, to: B, dh: 1, km: 1}]\n"


@pytest.mark.parametrize("indent", [None, 1, "\t"])
@pytest.mark.parametrize("name", ["\U00020bb7野", "\U0001f4cd\U0001f4cd", "a\\\U00020bb7", "\\ud842\\udfb7"])
def test_a_name_is_read_as_json_wrote_it(name, indent):
    book = {"title": name, "levelling": [{"from": name, "to": "B", "dh": 1, "km": 1}]}
    survey = survey_of(json.dumps(book, indent=indent))
    assert survey.head.title == name
    assert name in survey.points.names


@pytest.mark.parametrize("title", [r"C:\jobs\quay", r"C:\users", r"half \ud842"])
def test_a_wrong_escape_is_named(title):
    assert "line 2: between double quotes a backslash" in refusal(f'{LEVELLING}title: "{title}"\n')
