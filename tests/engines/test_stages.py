"""A result as the weighted control of the next job: two stages give what one adjustment does."""

import json

import numpy as np
import pytest
from support import adjusted, cli, refusal
from support.globe import GlobeBook, misses, neighbours, one_way, scattered

import geocalc

OLD = [f"A{number}" for number in range(6)]
NAMES = {"A1": "Hoher Kasten, Süd", "A2": "0001", "A4": "a name that is far too long for a line " * 3 + "of its own"}


def geoid(latitude, longitude):
    return 47 + np.sin(50 * latitude), 5.0, -7.0


def stages(crs, land=(47, 9), control=True):
    """The books of the first stage, of the second without any control, and of both together."""
    marks = scattered(*land, 6000, 11, seed=1, geoid=geoid)
    lines = neighbours(marks, 4)
    old = [line for line in lines if set(line) <= set(OLD)]
    new = [line for line in lines if line not in old]
    first = GlobeBook({name: marks[name] for name in OLD}, ["A0"], crs, seed=2).with_geoid().vectors(one_way(old), 8)
    first.book["points"]["A3"] |= marks["A3"].booked(fixed=control)
    for vector in first.book["vectors"]:
        vector["sigma"] = 3  # so that m0 is far from 1
    second = GlobeBook(marks, [], crs, seed=3).with_geoid().directions(new).spatial(new).vectors(one_way(new)[::3])
    both = second.book | {"vectors": first.book["vectors"] + second.book["vectors"]}
    return marks, first.book, second.book, both | {"points": second.book["points"] | first.book["points"]}


def run(folder, book, *words):
    text = json.dumps(book)
    for old, new in NAMES.items():
        text = text.replace(f'"{old}"', json.dumps(new, ensure_ascii=False))
    (folder / "book.yaml").write_text(text, encoding="utf-8")
    done = cli("net", folder / "book.yaml", *words)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout) if "--json" in words else done


def figures(result, marks):
    points = {name: result["points"][NAMES.get(name, name)] for name in marks}
    return np.hstack([misses(points, marks), [[point[key] for key in ("mx", "my", "mz")] for point in points.values()]])


@pytest.mark.parametrize("control", [True, False, "z", "xy", "x"])
@pytest.mark.parametrize("suffix", ["json", "snx"])
@pytest.mark.parametrize(
    ("crs", "land"), [("EPSG:4979", (47, 9)), ("EPSG:4979", (-89.99, 9)), ("EPSG:32632", (47, 11))]
)
def test_two_stages_give_the_places_and_mean_errors_of_one_adjustment(tmp_path, crs, land, suffix, control):
    marks, first, second, both = stages(crs, land, control)
    run(tmp_path, first, "--covariance", "all", "-o", tmp_path / f"first.{suffix}")
    staged = run(tmp_path, second | {"include": f"first.{suffix}"}, "--json", "--apriori")
    whole = run(tmp_path, both, "--json", "--apriori")
    assert figures(staged, marks) == pytest.approx(figures(whole, marks), abs=3e-6)
    pvv = run(tmp_path, first, "--json")["summary"]["pvv"] + staged["summary"]["pvv"]
    assert pvv == pytest.approx(whole["summary"]["pvv"], rel=1e-4)


@pytest.mark.parametrize("solver", ["gauss", "blocks"])
@pytest.mark.parametrize("axes", ["ne", "en", "sw"])
def test_on_the_plane_the_junction_points_suffice(tmp_path, axes, solver):
    head = f"axes: {axes}\nsigma: {{distance: 3, unit: 2}}\n"
    points = "points: {A: {x: 0, y: 0, fixed: true}, B: {x: 100, y: 0, fixed: true}, "
    points += "C: {x: 20, y: 90}, D: {x: 130, y: 70}}\n"
    old = "A: {distances: {C: 92.201, D: 147.64}}, B: {distances: {C: 120.41, D: 76.163}}, C: {distances: {D: 111.81}}"
    new = "E: {distances: {C: 78.1, D: 100.0}}, F: {distances: {C: 155.25, D: 72.11, E: 101.98}}"
    rough = "E: {x: 70, y: 150}, F: {x: 170, y: 130}"
    (tmp_path / "1.yaml").write_text(f"{head}{points}stations: {{{old}}}")
    (tmp_path / "2.yaml").write_text(f"{head}points: {{{rough}}}\nstations: {{{new}}}\ninclude: 1.json")
    assert (
        cli("net", tmp_path / "1.yaml", "--covariance", "D,C", "-o", tmp_path / "1.json", "--solver", solver).exit_code
        == 0
    )
    staged = json.loads(cli("net", tmp_path / "2.yaml", "--json", "--apriori").stdout)["points"]
    whole = adjusted(f"{head}{points[:-2]}, {rough}}}\nstations: {{{old}, {new}}}", apriori=True)["points"]
    for name in "CDEF":
        keys = ("x", "y", "mx", "my")
        assert [staged[name][key] for key in keys] == pytest.approx([whole[name][key] for key in keys], abs=2e-5)


def test_the_covariance_of_a_levelled_line():
    """Each height carries the errors of all the sections before it."""
    text = "points: {A: {z: 0, fixed: true}}\nsigma: {levelling: 2}\nlevelling:\n"
    text += "- {from: A, to: B, dh: 1, km: 1}\n- {from: B, to: C, dh: 1, km: 3}"
    covariance = geocalc.adjust(geocalc.parse(text), "level", covariance=["C", "A", "B"]).to_dict()["covariance"]
    assert covariance["coordinates"] == [["C", "z"], ["B", "z"]]
    assert np.array(covariance["matrix"]) * 1e6 == pytest.approx(np.array([[16, 4], [4, 4]]))
    assert "Did you mean" in refusal(text.replace("B", "Bolt"), covariance=("Bolz",))


def test_sinex_keeps_to_its_columns(tmp_path):
    marks, first, _, _ = stages("EPSG:4937")
    first["surface"]["epoch"] = "2024-03-01"
    run(tmp_path, first, "-o", tmp_path / "a.snx")
    lines = (tmp_path / "a.snx").read_text(encoding="ascii").splitlines()
    assert max(map(len, lines)) <= 80 and lines[-1] == "%ENDSNX"
    estimate = lines[lines.index("+SOLUTION/ESTIMATE") + 3]
    assert (estimate[1:6], estimate[7:13], estimate[14:18], estimate[27:39]) == (
        "    3",
        "STAZ  ",
        "A0  ",
        "24:061:00000",
    )
    assert float(estimate[47:68]) == pytest.approx(marks["A0"].position[2], abs=2e-4)


def test_a_result_that_cannot_be_control_says_why(tmp_path):
    _, first, second, _ = stages("EPSG:32632")
    run(tmp_path, first, "-o", tmp_path / "bare.json")
    run(tmp_path, first, "--covariance", "all", "-o", tmp_path / "full.json")
    text = (tmp_path / "full.json").read_text(encoding="utf-8")
    (tmp_path / "cut.json").write_text(text[:-300], encoding="utf-8")
    for name, words in {"bare": "--covariance all", "cut": "cut off"}.items():
        assert words in refusal(json.dumps(second | {"include": str(tmp_path / f"{name}.json")}))


@pytest.mark.parametrize("crs", ["EPSG:4979", "EPSG:32632"])
def test_a_damaged_result_is_refused_or_read(crs):
    result = adjusted(json.dumps(stages(crs, control="z")[1]), covariance=("all",))
    covariance, point = result["covariance"], result["points"]["A3"]
    holders = [
        result,
        result["surface"],
        result["units"],
        covariance,
        point,
        covariance["matrix"],
        covariance["matrix"][0],
    ]
    for holder in holders:
        for key in holder if isinstance(holder, dict) else [0]:
            sound = holder[key]
            for holder[key] in (None, "x", -1, 0, 1e300, [], {}, [[1]]):
                try:
                    geocalc.parse(json.dumps(result))
                except geocalc.GeocalcError as error:
                    assert error.source
            holder[key] = sound


@pytest.mark.parametrize("control", [True, "z", "xy"])
@pytest.mark.parametrize(
    "surface", [{"crs": "EPSG:4979"}, {"crs": "EPSG:32633"}, {"crs": "EPSG:32632"}], ids=lambda one: one["crs"]
)
def test_a_result_on_one_grid_serves_on_any_surface_and_in_any_axes(tmp_path, surface, control):
    marks, first, second, both = stages("EPSG:32632", (47, 11.9), control)
    run(tmp_path, first, "--covariance", "all", "-o", tmp_path / "first.json")
    other = {"surface": first["surface"] | surface, "axes": "ws"}
    staged = run(tmp_path, second | other | {"include": "first.json"}, "--json", "--apriori")
    whole = run(tmp_path, both | other, "--json", "--apriori")
    assert figures(staged, marks) == pytest.approx(figures(whole, marks), abs=3e-6)


@pytest.mark.parametrize("suffix", ["json", "snx"])
@pytest.mark.parametrize("crs", ["EPSG:4979", "EPSG:32632"])
def test_ellipsoidal_heights_become_levelled_in_a_stage_that_has_a_geoid(tmp_path, crs, suffix):
    marks = scattered(47, 9, 6000, 4, seed=1, geoid=geoid)
    first = GlobeBook(marks, crs=crs, seed=1).vectors([("A0", "A1"), ("A1", "A2"), ("A0", "A2")])
    first.book["points"] = {name: marks[name].booked(z=marks[name].h, fixed=True) for name in ("A0", "A3")}
    run(tmp_path, first.book, "--covariance", "all", "-o", tmp_path / f"first.{suffix}")
    second = GlobeBook(marks, crs=crs).with_geoid().vectors([("A2", "A3")]).book | {"include": f"first.{suffix}"}
    result = run(tmp_path, second, "--json")
    points = [result["points"][NAMES.get(name, name)] for name in marks]
    assert [point["z"] for point in points] == pytest.approx([mark.z for mark in marks.values()], abs=0.03)
    assert result["points"]["A3"]["fixed"]


@pytest.mark.parametrize("words", ["free net", "levelled heights stand for"])
def test_what_is_amiss_with_a_sinex_file_reaches_its_reader(tmp_path, words):
    marks = scattered(47, 9, 6000, 3, seed=1)
    book = GlobeBook(marks, ["A0"], seed=1).vectors(one_way(neighbours(marks, 2)))
    book.book["points"]["A0"]["fixed"] = words != "free net"
    book.levelling([] if words == "free net" else [("A0", "A1")])
    assert words in " ".join(run(tmp_path, book.book, "-o", tmp_path / "first.snx").stderr.split())
    assert words in " ".join(run(tmp_path, {"include": "first.snx"}, "--json")["warnings"])


def test_levelled_heights_in_a_book_without_their_geoid_are_warned_of(tmp_path):
    _, first, second, _ = stages("EPSG:32632")
    run(tmp_path, first, "--covariance", "all", "-o", tmp_path / "first.json")
    result = run(tmp_path, second | {"points": {}, "include": "first.json"}, "--json")
    assert "above a geoid that this book does not name" in result["warnings"][0]
