"""Control lists, a book's includes, and `geocalc convert`."""

import json
import re

import pytest
from support import SAMPLES, cli, refusal, survey_of
from support import raw_files as raw

from geocalc.formats.book import include
from geocalc.formats.reading import read_file
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import Kind

SHIFT = 5000.0
GRID = "Pt;Easting;Northing;Elev\n" + "".join(
    f"{name};{raw.TRUTH[name][1] + SHIFT};{raw.TRUTH[name][0]};{raw.TRUTH[name][2]}\n" for name in raw.CONTROL
)


@pytest.fixture
def job(tmp_path):
    """Writes the files, the first of them a book, and returns its path."""

    def write(book, **files):
        for name, text in {"book_yaml": book, **files}.items():
            path = tmp_path / name.replace("__", "/").replace("_", ".")
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, encoding="utf-8")
        return tmp_path / "book.yaml"

    return write


def result(path, command="net"):
    done = cli(command, path, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def place(path, name="P7"):
    return pytest.approx([result(path)["points"][name][axis] for axis in "xyz"], abs=3e-4)


def refused(path):
    with pytest.raises(GeocalcError) as caught:
        read_file(path)
    return str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "name,north,east,height\n007,1000.5,2000.25,50\n",
        "Punkt;Rechtswert;Hochwert;Höhe\n007;2000,25;1000,5;50\n",
        "Nr;R;H;Z\n007;2000,25;1000,5;50\n",
        'Control: Mill Lane\nsep=,\n\n,,,\n"Point ID","Elev (m)","Code","E","N"\n'
        ',,,\n007,50,"pin, iron","2000,25","1000,5"\n\n',
        "Point\tY (East)\tX (North)\tZ\n007\t2000.25\t1000.5\t50",
        "name;east;north;z\n;[m];[m];[cm]\n007;2 000,25;1.000,5;5000\n",
        'name,north,east,height\n007,"1,000.5",2\'000.25,50\n',
        "# id  east  north  h\n007   2000.25  1000.5  50\n",
        "point,south,west,height,m_south,fixed\n007,-1000.5,-2000.25,50,,yes\n",
        f"name,north [ft],east [ft],height\n007,{1000.5 / 0.3048},{2000.25 / 0.3048},50\n",
    ],
)
def test_a_control_list_as_it_may_be_saved(text):
    survey = survey_of(text)
    assert (survey.points.names, survey.warnings) == (["007"], [])
    assert survey.points.given[0] == pytest.approx([1000.5, 2000.25, 50])
    assert survey.points.fixed.all()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,1000.5,2000.25,50\n2,1100,2100,51\n", "which column is north"),
        ("name north east code\nTP 1 1000.5 2000.25 nail\n", "space in quotes"),
        ("name,north,east\nA,1000,5,2000,25\n", "more cells"),
        ("name;north;east\nA;1,000;2000.25\n", "ambiguous"),
        ("name,north,east\nA,1,2\nA,1,3\n", "given twice"),
        ("name,north,east\nA,1,\n", "lacks a coordinate"),
        ("name,north,east\nA,1,nan\n", "not a number"),
        ('name,north,east\n"A,1,2\n', "quotation marks"),
        ("name,north,height\nA,1,2\n", "make no point"),
        ("name,north,east\n", "no points"),
    ],
)
def test_a_doubtful_list_is_refused(text, words):
    assert words in refusal(text)


def test_x_and_y_follow_the_books_axes_and_say_so(job):
    for axes, given, words in (("ne", [1, 2], "x is taken as north"), ("en", [2, 1], "x is taken as east")):
        survey = read_file(job(f"axes: {axes}\ninclude: c.csv", c_csv="id,x,y\nA,1,2\n"))
        assert survey.points.given[0, :2].tolist() == given
        assert words in survey.warnings[0]


@pytest.mark.parametrize("columns", ["PENZD", "[name, east, north, height]"])
def test_the_columns_of_a_list_without_a_header(job, columns):
    survey = read_file(job(f"include: {{file: c.csv, columns: {columns}}}", c_csv="Job 7\nA,1,2,3,pin\nB,4,5,6,\n"))
    assert survey.points.given.tolist() == [[2, 1, 3], [5, 4, 6]]


def test_decimal_commas_between_commas_are_refused_without_a_header(job):
    book = job("include: {file: a.csv, columns: PNEZ}", a_csv="A,1000,5,2000,25,50,1\n")
    assert "decimal commas" in refused(book)


def test_a_list_may_weight_and_free_its_points():
    survey = survey_of("name,north,east,height,sigma\nA,1,2,3,\nB,4,5,6,8\n")
    assert survey.points.fixed.tolist() == [[True, True], [False, False]]
    assert (survey.observations.value.tolist(), survey.observations.sigma.tolist()) == ([4, 5, 6], [8, 8, 8])


@pytest.mark.parametrize("writer", [raw.gsi, raw.rw5])
def test_a_control_list_replaces_the_raw_files_own_frame(job, writer):
    book = job("include: [raw/day.raw, grid.csv]", raw__day_raw=writer(), grid_csv=GRID)
    north, east, height = raw.TRUTH["P7"]
    assert place(book) == [north, east + SHIFT, height]


@pytest.mark.parametrize("order", [1, -1])
def test_the_book_adds_sigmas_and_fixed_points_wherever_they_stand(job, order):
    points = {
        name: {"x": y, "y": x, "z": z + 1, "fixed": True} for name, (x, y, z) in raw.TRUTH.items() if name in "AB"
    }
    sections = ["include: day.gsi", f"points: {points}", "sigma: {direction: 7, distance: 3}", "axes: en"]
    book = job("\n".join([*sections[::order], "derive: {d: {distance: [A, P7]}}"]), day_gsi=raw.gsi())
    north, east, height = raw.TRUTH["P7"]
    assert place(book) == [east, north, height + 1]
    sigmas = read_file(book).head.sigmas
    assert (sigmas.direction, sigmas.distance, sigmas.assumed, sigmas.centring) == (7, (3, 0), False, None)


def test_names_make_one_point_of_two_before_the_sets_are_found(job):
    text = raw.gsi().replace("+000000P7", "+00001087", 1)
    book = job("include: {file: day.gsi, names: {1087: P7, Q: R}, fixed: [A, B]}", day_gsi=text)
    survey = read_file(book)
    assert survey.observations.value == pytest.approx(survey_of(raw.gsi()).observations.value)
    assert [name for name, fixed in zip(survey.points.names, survey.points.fixed) if fixed.all()] == ["A", "B"]
    assert any("has Q" in warning for warning in survey.warnings)


def test_the_user_gives_the_station(job):
    lines = raw.gsi(control=()).split("\n")
    book = job(
        "include: [{file: a.gsi, station: S1, heights: false}, c.csv]",
        a_gsi="\n".join(lines[1:]),
        c_csv=raw.control_list(),
    )
    assert [result(book)["points"]["S1"][axis] for axis in "xy"] == pytest.approx(raw.TRUTH["S1"][:2], abs=3e-4)
    assert read_file(book).observations.kinds() == [Kind.DIRECTION, Kind.DISTANCE]


def test_readings_and_points_are_omitted(job):
    lines = raw.gsi().split("\n")
    lines[3] = lines[3][:24] + "1" + lines[3][25:]
    survey = read_file(job("include: {file: a.gsi, omit: P7, omit_lines: [4, 90-99]}", a_gsi="\n".join(lines)))
    assert "P7" not in survey.points.names
    assert (len(survey.sets.station), 4 in survey.observations.line) == (2, False)
    assert any("`omit_lines` has 90" in warning for warning in survey.warnings)


def test_turning_points_stay_within_their_file(job):
    first, second = (f"410001{line}" for line in raw.gsi_level().split("410001")[1:])
    book = job("include: [a.gsi, b.gsi]", a_gsi=first, b_gsi=second)
    assert result(book, "level")["summary"]["redundancy"] == 1
    book = job("include: [a.gsi, b.gsi]", a_gsi=raw.gsi_level(), b_gsi=raw.gsi_level().replace("574..8", "573..8"))
    assert len(read_file(book).points.names) == 3 + 8


@pytest.mark.parametrize("sample", ["hannover", "gnss", "levelling", "traverse"])
def test_an_included_book_gives_its_own_result(job, sample):
    text = (SAMPLES / f"{sample}.yaml").read_text(encoding="utf-8")
    head = [line for line in text.split("\n") if line.startswith(("surface:", "axes:"))]
    book = job("\n".join(["units: {angle: gon}", *head, "include: a.yaml"]), a_yaml=text)
    alone, included = (result(path)["points"] for path in (book.with_name("a.yaml"), book))
    for name, point in alone.items():
        assert [included[name][axis] for axis in "xyz"] == pytest.approx([point[axis] for axis in "xyz"], abs=1e-5)


def test_each_included_book_keeps_its_sigmas_and_units(job):
    one = "sigma: {levelling: 1}\npoints: {A: {z: 0, fixed: true}}\nlevelling: [{from: A, to: B, dh: 1.000}]"
    two = f"units: {{length: ft}}\nsigma: {{levelling: 2 mm}}\nlevelling: [{{from: A, to: B, dh: {1.005 / 0.3048}}}]"
    assert result(job("include: [a.yaml, b.yaml]", a_yaml=one, b_yaml=two), "level")["points"]["B"][
        "z"
    ] == pytest.approx(1.001)


def test_messages_point_into_the_included_file(job):
    book = job("include: [sub/a.yaml]", sub__a_yaml="include: b.gsi", sub__b_gsi=raw.gsi()[:-5])
    assert "b.gsi, line 20" in refused(book)
    survey = read_file(job("include: [sub/a.yaml]", sub__b_gsi=raw.gsi()))
    assert "b.gsi, line 4" in str(survey.error_at(0, "wrong"))


def test_a_levellings_report_names_the_included_file_with_each_line(job):
    book = job("include: runs.yaml", runs_yaml=(SAMPLES / "levelling.yaml").read_text(encoding="utf-8"))
    own, included = (result(path, "level")["checks"] for path in (book.with_name("runs.yaml"), book))
    assert own and [check["line"] for check in included] == [check["line"] for check in own]
    assert all(check["source"].endswith("runs.yaml") for check in included)
    assert re.search(r"Staff book, .* \(line \d+ of\s+\S*runs.yaml\)", cli("level", book).stdout)


def test_an_observation_of_an_included_file_names_it(job):
    book = "include: more.yaml\nlevelling: [{from: A, to: B, dh: 1.000}]"
    path = job(book, more_yaml="title: More\n\nlevelling: [{from: A, to: B, dh: 1.002}]")
    places = [(one.get("source"), one["line"]) for one in result(path, "level")["observations"]]
    assert places == [(None, 2), (str(path.with_name("more.yaml")), 3)]


def test_includes_that_are_refused(job, monkeypatch):
    assert "includes itself" in refused(job("include: a.yaml", a_yaml="include: ./book.yaml"))
    assert "there is no file" in refused(job("include: none.gsi"))
    assert "there is no file" in refused(job("include: ."))
    assert "count twice" in refused(job("include: [a.gsi, b.gsi]", a_gsi=raw.gsi(), b_gsi=raw.gsi()))
    assert "other coordinates" in refused(job("include: [a.csv, b.csv]", a_csv=GRID, b_csv=raw.control_list()))
    assert "Did you mean A" in refused(job("include: {file: a.csv, fixed: a}"))
    assert "nested" in refused(job("include: 0.yaml", **{f"{n}_yaml": f"include: {n + 1}.yaml" for n in range(12)}))
    monkeypatch.setattr(include, "MOST_FILES", 2)
    assert "more than 2 files" in refused(job("include: [a.csv, a.csv, a.csv]"))
    monkeypatch.setattr(include, "LARGEST_FILE", len(GRID))
    assert " MB" in refused(job("include: [a.csv, a.csv]"))


def test_no_input_is_overwritten(job):
    book = job("include: [a.yaml, a.txt]", a_yaml="points: {Z: {z: 1}}", a_txt=raw.gsi())
    for command, name in (("convert", "book.yaml"), ("convert", "a.yaml"), ("net", "a.txt")):
        before = book.with_name(name).read_bytes()
        assert cli(command, book, "-o", book.with_name(name)).exit_code == 1
        assert book.with_name(name).read_bytes() == before


@pytest.mark.parametrize("suffix", [".yaml", ".gkf"])
def test_convert_merges_days_and_control(job, suffix):
    lines = raw.gsi(control=()).splitlines(keepends=True)
    folder = job("", a_gsi="".join(lines[:9]), b_gsi="".join(lines[9:]).replace("P7", "X7"), c_csv=GRID).parent
    out = folder / f"out{suffix}"
    done = cli(
        "convert",
        *(folder / name for name in ("c.csv", "a.gsi", "b.gsi")),
        "--names",
        "X7=P7,Q=R",
        "--fixed",
        "A,B",
        "-o",
        out,
    )
    assert done.exit_code == 0, done.stderr
    assert "9 records read" in done.stderr
    assert "has Q," in done.stderr
    north, east, height = raw.TRUTH["P7"]
    assert place(out) == [north, east + SHIFT, height]
    assert cli("convert", out, "-o", folder / f"again{suffix}").exit_code == 0
    assert (folder / f"again{suffix}").read_bytes() == out.read_bytes()


def test_convert_prints_a_book_and_checks_its_flags():
    assert survey_of(cli("convert", "-", input=raw.sdr()).stdout).observations.size == 24
    for flags in (["-o", "x.pdf"], ["--names", "A"], ["--omit-lines", "x"], ["--columns", "name,up"]):
        assert cli("convert", "-", *flags, input=raw.sdr()).exit_code == 2
