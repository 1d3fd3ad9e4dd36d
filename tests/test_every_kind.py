"""Every kind of observation, through every command, medium and writer.

The books are made from chosen coordinates. A new kind that a book lists by target is taken in by its row alone; any
other needs its true value in `true_value`, and its place in `add`.
"""

import csv
import io
import json
import math
import pickle

import numpy as np
import pyproj
import pytest
from support import adjusted, survey_of
from support.globe import Mark, arc, sight

from geocalc import running
from geocalc.adjustment.options import Options
from geocalc.commands import COMMANDS
from geocalc.formats.reading import read_bytes
from geocalc.formats.registry import WRITERS
from geocalc.formats.writing import write
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import COORDINATES, GEOCENTRIC, GEOGRAPHIC, ON_EARTH, POSITIONS, VECTORS, Kind
from geocalc.model.kinds import PLACES as OF_A_PLACE
from geocalc.report.detail import Detail
from geocalc.report.media.json import entries, plain
from geocalc.report.media.registry import MEDIA, render

CORNER = np.array([5_800_000.0, 500_000.0, 0.0])
PLACES = {
    name: CORNER + offset
    for name, offset in {"A": (0, 0, 10), "B": (0, 200, 12), "C": (200, 0, 11), "P": (120, 90, 18)}.items()
}
TO_GEOCENTRIC = pyproj.Transformer.from_crs(pyproj.CRS("EPSG:25832").to_3d(), "EPSG:4936")
BOOKED = [kind for kind in Kind if kind != Kind.LEAN]  # that comes with a plumb sight, and is tested with those
ON_THE_PLANE = [kind for kind in BOOKED if kind not in ON_EARTH]
every_kind = pytest.mark.parametrize("kind", BOOKED, ids=lambda kind: kind.key)


def bearing(start, end):
    north, east, _ = PLACES[end] - PLACES[start]
    return math.degrees(math.atan2(east, north)) % 360


def zenith(start, end):
    north, east, up = PLACES[end] - PLACES[start]
    return math.degrees(math.atan2(math.hypot(north, east), up))


def geocentric(name):
    north, east, height = PLACES[name]
    return np.array(TO_GEOCENTRIC.transform(east, north, height))


def mark(name):
    """WGS 84 stands in for the grid's ellipsoid, from which it differs by a tenth of a millimetre at the poles."""
    north, east, height = PLACES[name]
    return Mark(*pyproj.Transformer.from_crs(25832, 4258).transform(east, north), height)


def true_value(kind, station):
    """To P, and the unit. An angle counts from B, and a circle has its zero on north."""
    if kind in ON_EARTH and kind.traits.book_key:
        ends = mark(station), mark("P")
        return (sight(*ends)[0], "deg") if kind.angular else (arc(*ends, 0.0), "m")
    gap = PLACES["P"] - PLACES[station]
    axis = kind.traits.axis
    return {
        "direction": lambda: (bearing(station, "P"), "deg"),
        "angle": lambda: ((bearing(station, "P") - bearing(station, "B")) % 360, "deg"),
        "azimuth": lambda: (bearing(station, "P"), "deg"),
        "zenith": lambda: (zenith(station, "P"), "deg"),
        "level length": lambda: (math.hypot(*gap[:2]), "m"),
        "slope length": lambda: (math.hypot(*gap), "m"),
        "levelling": lambda: (gap[2], "m"),
        "vector": lambda: (gap[axis], "m"),
        "taped height": lambda: (1.5, "m"),
        "coordinate": lambda: (PLACES["P"][axis], "m"),
        "ellipsoidal height": lambda: (PLACES["P"][2], "m"),
        "position": lambda: (geocentric("P")[axis], "m"),
        "geographic": lambda: (getattr(mark("P"), kind.key.removeprefix("astronomic_")), "deg"),
        "geocentric": lambda: ((geocentric("P") - geocentric(station))[axis], "m"),
    }[kind.traits.family.name]()


def scale_of(kind):
    """A latitude or a longitude is so much finer than other angles, in its sigma and in its mistakes."""
    return 2e-5 if kind in GEOGRAPHIC else 1


def add(book, kind, station, mistake=0.0):
    """One observation of this kind from the station to P; of a component, its whole vector or point."""
    value = true_value(kind, station)[0] + mistake * scale_of(kind)
    ends = {"from": station, "to": "P"}

    def components(kinds, keys):
        return {key: value if one == kind else true_value(one, station)[0] for key, one in zip(keys, kinds)}

    if kind.traits.book_key:
        book["stations"].setdefault(station, {})[kind.traits.book_key] = {"P": value}
    elif kind == Kind.DIRECTION:
        others = {name: bearing(station, name) for name in "ABC" if name != station}
        book["stations"].setdefault(station, {})["sets"] = [others | {"P": value}]
    elif kind == Kind.ANGLE:
        book["stations"].setdefault(station, {})["angles"] = [{"from": "B", "to": "P", "value": value}]
    elif kind == Kind.INSTRUMENT_HEIGHT:  # with sights of its own to the fixed points, which check it
        own = book["stations"].get(station, {})
        sights = {name: {"value": zenith(station, name), "target_height": 1.5} for name in "ABC" if name != station}
        book["stations"][station] = [own, {"instrument_height": {"value": value, "sigma": 2}, "zeniths": sights}]
    elif kind == Kind.BASELINE:
        book["baselines"].append(ends | {"length": value, "sigma": 2})
    elif kind == Kind.LEVELLING:
        book["levelling"].append(ends | {"dh": value, "km": 1})
    elif kind in COORDINATES:
        book["coordinates"].append({"point": "P", "sigma": 2} | components(COORDINATES, "xyz"))
    elif kind in POSITIONS:
        book["coordinates"].append({"point": "P", "sigma": 2, "geocentric": True} | components(POSITIONS, "xyz"))
    elif kind in OF_A_PLACE:
        book["coordinates"].append({"point": "P", "sigma": 2 * scale_of(kind), kind.key: value})
    elif kind in VECTORS:
        book["vectors"].append(ends | {"sigma": 2} | components(VECTORS, ("dx", "dy", "dz")))
    else:
        assert kind in GEOCENTRIC, f"no book can say a {kind.noun}"
        book["vectors"].append(ends | {"sigma": 2, "geocentric": True} | components(GEOCENTRIC, ("dx", "dy", "dz")))


def book_with(*kinds, mistake=0.0):
    """P is determined from B and C. These kinds are measured from A."""
    book = {
        "units": {"angle": "deg"},
        "sigma": {"direction": 2, "angle": 3, "azimuth": 3, "zenith": 3, "distance": 2, "levelling": 2},
        "points": {name: dict(zip("xyz", PLACES[name]), fixed=True) for name in "ABC"},
        "stations": {},
        **{section: [] for section in ("baselines", "levelling", "vectors", "coordinates")},
    }
    on_a_grid = kinds[0] in ON_EARTH
    for station in "BC":
        for kind in [Kind.GX] if on_a_grid else [Kind.DIRECTION, Kind.SLOPE, Kind.ZENITH]:
            add(book, kind, station)
    for kind in kinds:
        add(book, kind, "A", mistake)
    if on_a_grid:
        book["surface"] = {"crs": "EPSG:25832"}
    return json.dumps({key: section for key, section in book.items() if section}, indent=1)


def own_row(rows, kind):
    end = "A" if kind == Kind.INSTRUMENT_HEIGHT else "P"
    (row,) = [
        row for row in rows if row["kind"] == kind.key and row["to"] == end and row.get("at", row["from"]) in "AP"
    ]
    return row


def place(result):
    return [result["points"]["P"][axis] for axis in "xyz"]


@every_kind
@pytest.mark.parametrize("method", ["observations", "conditions"])
def test_its_true_value_needs_no_correction(kind, method):
    result = adjusted(book_with(kind), method=method)
    row = own_row(result["observations"], kind)
    value, unit = true_value(kind, "A")
    assert row["value"] == pytest.approx(value, abs=1e-9)
    assert row["v"] == pytest.approx(0, abs=1e-3 if unit == "deg" else 1e-6)
    assert 0.1 < row["redundancy"] < 1
    assert place(result) == pytest.approx(PLACES["P"], abs=1e-6)


@every_kind
def test_a_mistake_in_it_is_found_at_its_size_and_set_aside(kind):
    result = adjusted(book_with(kind, mistake=0.1), robust=True)
    (suspect,) = result["suspects"]
    assert suspect["kind"] == kind.key
    assert suspect["estimate"] / scale_of(kind) == pytest.approx(
        360 if true_value(kind, "A")[1] == "deg" else 0.1, rel=1e-4
    )
    assert place(result) == pytest.approx(PLACES["P"], abs=1e-6)


@every_kind
def test_it_is_weighed_and_reported_in_its_own_units(kind):
    is_angle = true_value(kind, "A")[1] == "deg"
    result = running.run("net", survey_of(book_with(kind)), Options())
    table = b"".join(render("observations.csv", result, Detail()).pieces).decode()
    rows = [row | {"at": row.get("at") or row["from"]} for row in csv.DictReader(io.StringIO(table))]
    row = own_row(rows, kind)
    assert (row["unit"], row["v_unit"]) == (("deg", "arcsec") if is_angle else ("m", "m"))
    assert round(float(row["sigma"]) / scale_of(kind), 9) in ((2, 3) if is_angle else (0.002,))
    report = b"".join(render("txt", result, Detail()).pieces).decode()
    value = true_value(kind, "A")[0]
    printed = f"{int(value)} {int(value % 1 * 60):02d} " if kind in GEOGRAPHIC else f"{value:.4f}"[:-1]
    assert printed in report.partition("\nCorrections\n")[2]


@every_kind
def test_its_variance_is_estimated_with_some_group(kind):
    """The other groups are flawless, so that their weights grow without bound until they are given up."""
    survey = survey_of(book_with(kind, mistake=0.001))
    result = plain(entries(running.run("net", survey, Options(estimate_sigmas=True))))
    assert kind.key in result["groups"]


@every_kind
@pytest.mark.parametrize("suffix", WRITERS)
def test_each_writer_keeps_it_or_refuses_it_by_name(kind, suffix):
    """With a small mistake, so that the result would show its loss."""
    book = book_with(kind, mistake=0.002)
    try:
        data, _ = write(survey_of(book), suffix)
    except GeocalcError as error:
        assert suffix not in (".yaml", ".yml")
        assert kind.noun in error.message or (kind in ON_EARTH and "map projections" in error.message)
        return
    before = adjusted(book)
    after = plain(entries(running.run("net", read_bytes(data, f"book{suffix}"), Options())))
    assert after["summary"]["observations"] == before["summary"]["observations"]
    assert after["summary"]["pvv"] == pytest.approx(before["summary"]["pvv"], rel=1e-3)
    assert place(after) == pytest.approx(place(before), abs=1e-6)


@pytest.mark.parametrize("kinds", [ON_THE_PLANE, ON_EARTH], ids=["plane", "grid"])
@pytest.mark.parametrize("command", [name for name, row in COMMANDS.items() if row.engine])
def test_each_command_gives_every_medium_or_a_clear_refusal(command, kinds):
    try:
        result = running.run(command, survey_of(book_with(*kinds, mistake=0.0005)), Options())
    except GeocalcError as error:
        assert error.message.startswith("the book has no ")
        assert command not in ("net", "resect", "intersect", "check", "plan")
        return
    result = pickle.loads(pickle.dumps(result))
    for medium in MEDIA:
        try:
            assert b"".join(render(medium, result, Detail()).pieces)
        except GeocalcError as error:
            assert "since this result has no" in error.message
            assert command not in ("net", "resect", "intersect", "plan") or medium == "snx"


@every_kind
def test_each_command_counts_it_or_says_that_it_leaves_it_aside(kind):
    survey = survey_of(book_with(kind))
    for command in ("net", "resect", "intersect", "plan", "station", "level"):
        try:
            result = plain(entries(running.run(command, survey, Options())))
        except GeocalcError as error:
            assert command in ("station", "level") and error.message.startswith("the book has no ")
            continue
        is_listed = ("z" if (command, kind) == ("level", Kind.H) else kind.key) in {
            row["kind"] for row in result["observations"]
        }
        noun = {"vector": "vector component", "geocentric": "vector component"}.get(kind.traits.family.name, kind.noun)
        assert is_listed or ("observed coordinate" if kind in OF_A_PLACE else noun) in " ".join(result["warnings"]), (
            command
        )
