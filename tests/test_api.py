"""The public Python interface."""

import pytest
from support import SAMPLES

import geocalc


def test_a_book_is_read_and_adjusted_to_jordans_figures():
    result = geocalc.adjust(geocalc.read(SAMPLES / "point.yaml"), "resect")
    point = result.points["Hochschule"]
    assert (point.x, point.y, point.mx, point.my) == pytest.approx((-26868.280, -24709.762, 0.042, 0.030), abs=0.001)
    assert point.z is None
    assert result.summary.m0 == pytest.approx(4.0, abs=0.02)
    assert (result.observations[0].start, result.observations[0].end) == ("Hochschule", "Schanze")
    assert result.to_dict()["points"]["Hochschule"]["ellipse"]["a"] == point.ellipse.a
    assert "Gauss's elimination" in result.report()


def test_a_station_gives_its_directions():
    result = geocalc.adjust(geocalc.read(SAMPLES / "fieldbook.yaml"), "station")
    assert result.directions["Schanze"]["Burg"].value == pytest.approx(56 + 4 / 60 + 8.58 / 3600, abs=0.005 / 3600)


def test_a_mistake_is_an_error_with_its_place():
    with pytest.raises(geocalc.GeocalcError) as caught:
        geocalc.parse("title: x\nstatoins: {}", "job.yaml")
    assert (caught.value.source, caught.value.line) == ("job.yaml", 2)
    assert "stations" in caught.value.mend


def test_an_unknown_command_is_the_callers_mistake():
    with pytest.raises(ValueError, match="station"):
        geocalc.adjust(geocalc.read(SAMPLES / "point.yaml"), "fitting")


def test_the_keywords_are_the_flags():
    book = geocalc.read(SAMPLES / "hannover.yaml")
    assert len(geocalc.adjust(book, method="conditions").to_dict()["conditions"]) == 8
    with pytest.raises(ValueError, match="robust"):
        geocalc.adjust(book, "station", robust=True)


def test_two_epochs_are_compared():
    first, second = (geocalc.read(SAMPLES / name) for name in ("dam.yaml", "dam-autumn.yaml"))
    assert geocalc.compare(first, second).to_dict()["moved"] == ["D2"]
