"""Field books as geocalc writes them."""

import numpy as np
import pytest
from support import survey_of
from support.surveys import any_survey

from geocalc.formats.writing import write
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import Kind
from geocalc.model.sigmas import priors

TIDY = """\
title: A job, as typed
units: {angle: gon}
axes: en
sigma: {direction: 3, distance: 2 + 2 ppm}

points:
  007: {x: 500000.120, y: 5800000.305, z: 52.14, fixed: true}
  "a, b": {x: 500100.001, y: 5800000.000, sigma: 5}

stations:
  007:
    instrument_height: 1.52
    sets:
      - {"a, b": [399.9998, 200.0004], P: 51.2340, Q: 77.7771}
      - weight: 6
        directions: {P: 0.0000, Q: 26.5433}
    slopes: {P: {value: 72.119, target_height: 1.3}}
    zeniths: {P: [99.0466, 300.9541]}

levelling:
  - {from: 007, to: P, forward: -0.1853, back: 0.1859, km: 0.42}
  - km: 0.3
    readings:
      - {point: P, bs: 1.523}
      - {point: TP1, fs: 0.912, bs: 1.877}
      - {point: Kerb, is: 1.410}
      - {point: TP2, fs: 1.104, bs: 1.301}
      - {point: Q, fs: 2.104}
"""


def facts(survey):
    """Words and numbers for each observation, and their covariance matrix, in an order that no writer changes."""
    rows, names = survey.observations, np.array([*survey.points.names, ""])
    order = np.lexsort((rows.value, names[rows.end], names[rows.start], rows.kind))
    sigma = priors(survey).sigma * np.sqrt(rows.weight)
    matrix = np.diag(sigma**2)
    for members, block in survey.covariances:
        matrix[np.ix_(members, members)] = block
    words, numbers = [], []
    for row in order:
        mates = [int(np.argmax(column[order] == column[row])) for column in (rows.set, rows.setup)]
        readings = [reading for reading in survey.readings if reading.row == row]
        oriented = rows.kind[row] == Kind.DIRECTION and survey.sets.oriented[rows.set[row]]
        words.append([column[row] for column in (rows.kind, rows.held, rows.used)] + mates + [oriented])
        words.append([*names[[rows.start[row], rows.end[row], rows.back[row]]], survey.externs.get(row)])
        words.append([reading.reverse for reading in readings])
        numbers += [rows.value[row], rows.weight[row], rows.km[row], rows.target_height[row]]
        numbers += [rows.instrument_height[row]] * (rows.kind[row] in (Kind.SLOPE, Kind.ZENITH))
        numbers += [reading.value for reading in readings] + list(survey.eccentric_targets.get(row, ()))
        numbers += (survey.setups[rows.setup[row]].eccentric or ()) if rows.setup[row] >= 0 else ()
    return words, np.append(numbers, matrix[np.ix_(order, order)])


@pytest.mark.parametrize("seed", range(30))
def test_any_survey_passes_through_writer_and_reader(seed):
    survey = any_survey(seed)
    text, warnings = write(survey, ".yaml")
    back = survey_of(text.decode())
    assert warnings == []
    assert (back.head, back.points.names, back.derived.names) == (
        survey.head,
        survey.points.names,
        survey.derived.names,
    )
    assert (back.points.fixed == survey.points.fixed).all()
    assert (back.points.datum == survey.points.datum).all()
    np.testing.assert_array_equal(back.points.given, survey.points.given)
    assert [line[:4] for line in back.staff_books[0]] == [line[:4] for line in survey.staff_books[0]]
    (words, numbers), (words_back, numbers_back) = facts(survey), facts(back)
    assert words_back == words
    np.testing.assert_allclose(numbers_back, numbers, rtol=1e-13, atol=1e-10)
    assert write(back, ".yaml")[0].splitlines() == text.splitlines()


def test_a_tidy_book_is_written_as_it_was_typed():
    assert write(survey_of(TIDY), ".YML")[0].decode() == TIDY


def test_a_plan_keeps_its_lists_of_targets():
    book = "stations: {A: {sets: [[B, C]], distances: [B], angles: [{from: B, to: C}]}}"
    text = write(survey_of(book), ".yaml")[0].decode()
    assert all(part in text for part in ("- [B, C]", "distances: [B]", "- {from: B, to: C}"))


def test_lost_comments_and_an_unknown_suffix_are_told():
    assert "comments" in write(survey_of("# mine\n" + TIDY), ".yaml")[1][0]
    with pytest.raises(GeocalcError, match=r"\.gkf"):
        write(survey_of(TIDY), ".doc")
