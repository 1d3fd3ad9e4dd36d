"""Runs of DynAdjust's records, read many at a time, give what they give one by one: a survey, or the same error."""

import random

import numpy as np
import pytest
from support.dynadjust_files import covariance, dna, dynaml, every_measurement, every_station, vectors

from geocalc.formats.geodetic.dynadjust import dna as decoding
from geocalc.formats.geodetic.dynadjust import dna_records, entering
from geocalc.formats.reading import read_bytes
from geocalc.model.errors import GeocalcError

VERSIONS = pytest.mark.parametrize("version", ["3.01", "3.00", "1.00"])
NAMES = [station.name for station in every_station()]
SORTS = [
    {},
    {},
    {"ignored": True},
    {"scalars": (4, 2, 2, 2)},
    {"scalars": (2, 1, 3, 9)},
    {"frame": "ITRF2014", "epoch": "01.07.2018"},
]
VECTORS = [
    vectors((NAMES[k % 3], NAMES[(k + 1) % 3]), **sort)._replace(covariance=covariance(3, k))
    for k, sort in enumerate(SORTS)
]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "job.stn").write_text(dna(every_station()))
    return str(tmp_path / "job.msr")


def outcome(text, path):
    try:
        survey = read_bytes(text.encode(), path)
    except GeocalcError as error:
        return str(error), np.zeros(0)
    said = survey.warnings, survey.source.remark, survey.externs, survey.realisations
    return (survey.points, survey.observations, survey.covariances.rows, said), survey.covariances.terms


def assert_alike(text, path, monkeypatch):
    outcomes = []
    for few in (1, 10**9):
        monkeypatch.setattr(decoding, "FEW", few)
        monkeypatch.setattr(entering, "FEW", few)
        outcomes.append(outcome(text, path))
    (found, terms), (expected, expected_terms) = outcomes
    np.testing.assert_equal(found, expected, text)
    np.testing.assert_allclose(terms, expected_terms, rtol=1e-12, atol=1e-12)


def with_keys(text):
    lines = text.split("\n")
    lines[2] = lines[2].ljust(142) + f"{11:>10}{7:>10}"
    lines[-4] = lines[-4].ljust(142) + f"{12:>10}"
    return "\n".join(lines)


@VERSIONS
@pytest.mark.parametrize("at_a_time", [2, 100])
def test_sound_files_are_read_alike(version, at_a_time, path, monkeypatch):
    monkeypatch.setattr(decoding, "AT_A_TIME", at_a_time)
    for records in (every_station(), VECTORS, [*VECTORS[:3], *every_measurement(), *VECTORS[3:]]):
        text = dna(records, version)
        assert not isinstance(outcome(text, path)[0], str)
        for saved in (text, text[:-1], text.replace(NAMES[0], NAMES[0][:-1] + "é"), with_keys(text)):
            assert_alike(saved, path, monkeypatch)


def test_the_vectors_of_dynaml_are_entered_alike(path, monkeypatch):
    assert_alike(dynaml(every_station() + VECTORS), path, monkeypatch)


def test_only_one_vector_of_each_sort_is_decoded(path, monkeypatch):
    decoded = []
    decode = dna_records.DnaDecoder.measurement
    monkeypatch.setattr(dna_records.DnaDecoder, "measurement", lambda *given: decoded.append(1) or decode(*given))
    monkeypatch.setattr(entering, "enter_cluster", None)
    assert read_bytes(dna(VECTORS * 20).encode(), path).observations.size == 3 * 120
    assert len(decoded) == 5


@VERSIONS
def test_any_column_may_be_spoilt(version, path, monkeypatch):
    rng = random.Random(1)
    for text in [dna(every_station(), version), dna(VECTORS[:3], version)] * 120:
        at = rng.choice([k for k in range(70, len(text)) if text[k - 1 : k + 2].strip()])
        sign = rng.choice(["", " ", "9", "-", ".", "x", "*", "\n", "e99", "_", "\a"])
        assert_alike(text[:at] + sign + text[at + rng.randrange(2) :], path, monkeypatch)
