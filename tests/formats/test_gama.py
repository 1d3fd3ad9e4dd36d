"""Gama's XML, read and written. The files are made here, from a known truth."""

import cmath
import math

import numpy as np
import pytest
from support import SAMPLES, adjusted, refusal, survey_of

from geocalc.formats import markup
from geocalc.formats.markup import has_root
from geocalc.formats.reading import read_bytes
from geocalc.formats.registry import READERS
from geocalc.formats.text import decode_xml
from geocalc.formats.writing import write
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.sigmas import priors
from geocalc.model.units import AXES

TRUTH = {"A": 100 + 200j, "B": 700 + 150j, "P": 450 + 600j}  # north + i east
LEVELS = '<point id="A" z="10" fix="z"/><point id="B" adj="z"/>\n'
PLAN = '<point id="A" x="0" y="0" fix="xy"/><point id="B" x="100" y="0" fix="xy"/><point id="P" adj="xy"/>\n'


def gkf(body, network="", parameters="", defaults=""):
    return (
        f"<gama-local>\n<network {network}><parameters {parameters}/>\n<points-observations {defaults}>\n"
        f"{body}\n</points-observations></network></gama-local>\n"
    )


def converted(text, suffix):
    content, warnings = write(survey_of(text), suffix)
    return content.decode(), " ".join(warnings)


def every_form(text):
    book = converted(text, ".yaml")[0]
    return [text, book, converted(book, ".gkf")[0]]


@pytest.mark.parametrize("sense", ["left-handed", "right-handed"])
@pytest.mark.parametrize("axes", AXES)
def test_every_pairing_of_axes_and_angles_gives_the_truth(axes, sense):
    def xy(name):
        z = TRUTH[name]
        return [{"n": z.real, "s": -z.real, "e": z.imag, "w": -z.imag}[way] for way in axes]

    def gon(station, target):
        return cmath.phase(TRUTH[target] - TRUTH[station]) * 200 / math.pi * (1 if sense == "left-handed" else -1)

    body = "".join(f'<point id="{name}" x="{xy(name)[0]}" y="{xy(name)[1]}" fix="xy"/>' for name in "AB")
    body += f"""<point id="P" adj="xy"/>
      <obs from="A"><direction to="B" val="{gon("A", "B") + 420}"/><direction to="P" val="{gon("A", "P") + 20}"/></obs>
      <obs><angle from="B" bs="A" fs="P" val="{(gon("B", "P") - gon("B", "A")) % 400}" stdev="5"/>
      <azimuth from="P" to="A" val="{gon("P", "A") % 400}" stdev="5"/></obs>"""
    for text in every_form(gkf(body, f'axes-xy="{axes}" angles="{sense}"', defaults='direction-stdev="5"')):
        point = adjusted(text)["points"]["P"]
        assert [point["x"], point["y"]] == pytest.approx(xy("P"), abs=1e-6)


def test_each_angle_has_its_own_unit_and_so_has_its_stdev():
    body = """<obs from="A"><direction to="B" val="0"/><direction to="P" val="-0-30-00"/>
      <direction to="P" val=" 50. "/><z-angle to="P" val="310" stdev="4"/></obs>"""
    survey = survey_of(gkf(PLAN + body, defaults='direction-stdev="10"'))
    assert np.degrees(survey.observations.value) == pytest.approx([0, 359.5, 45, 81])
    assert priors(survey).sigma == pytest.approx([10, 10 / 0.324, 10, 4])
    assert survey.observations.line.tolist() == [5, 5, 6, 6]


@pytest.mark.parametrize(("terms", "sigma"), [("3", 3), ("3 2", 11), ("3 2 0.5", 7)])
def test_the_stdev_of_a_distance_is_a_plain_sum(terms, sigma):
    text = gkf(PLAN + '<obs from="A"><distance to="P" val="4000"/></obs>', defaults=f'distance-stdev="{terms}"')
    for form in every_form(text):
        assert priors(survey_of(form)).sigma == pytest.approx([sigma])


def test_a_banded_covariance_gives_the_generalised_mean():
    values, matrix = np.array([1.000, 1.004, 1.010]), np.array([[4, 1.5, 0], [1.5, 9, -2], [0, -2, 5]])
    rows = "".join(f'<dh from="A" to="B" val="{value}"/>' for value in values)
    body = f'{LEVELS}<height-differences>{rows}<cov-mat dim="3" band="1">4 1.5 9 -2 5</cov-mat></height-differences>'
    weights = np.linalg.inv(matrix)
    mean = (weights @ values).sum() / weights.sum()
    v = 1000 * (mean - values)
    for text in every_form(gkf(body)):
        result = adjusted(text)
        assert result["points"]["B"]["z"] == pytest.approx(10 + mean, abs=1e-9)
        assert result["summary"]["m0"] == pytest.approx(10 * math.sqrt(v @ weights @ v / 2))


def test_a_covariance_follows_the_sense_the_face_and_the_unit_of_its_angles():
    body = """<obs from="A"><azimuth to="P" val="50"/><distance to="P" val="70"/><z-angle to="P" val="270-00-00"/>
      <cov-mat dim="3" band="2">4 1 1  9 2  16</cov-mat></obs>"""
    text = gkf(
        PLAN.replace('fix="xy"', 'z="0" fix="xyz"').replace('adj="xy"', 'adj="xyz"') + body, 'angles="right-handed"'
    )
    factors = np.array([-1, 1, -1 / 0.324])
    for form in every_form(text):
        (covariance,) = survey_of(form).covariances
        assert covariance.matrix == pytest.approx(
            np.array([[4, 1, 1], [1, 9, 2], [1, 2, 16]]) * np.outer(factors, factors)
        )


def test_later_values_of_a_point_win_and_the_rest_stays():
    points = survey_of(gkf('<point id=" a  b " x="1" y="2" adj="XYz"/><point id="a b" z="3" fix="z" adj="z"/>')).points
    assert points.names == ["a b"]
    assert points.given.tolist() == [[1, 2, 3]]
    assert (points.fixed.tolist(), points.datum.tolist()) == ([[False, True]], [[True, False]])


def test_an_observation_to_a_point_without_status_is_left_out_aloud():
    rows = '<dh from="A" to="B" val="1" dist="4" extern="k7"/>\n<dh from="A" to="C" val="1" stdev="1"/>'
    survey = survey_of(gkf(f'{LEVELS}<point id="C" z="3"/><height-differences>{rows}</height-differences>'))
    assert survey.observations.used.tolist() == [True, False]
    assert "line 6) to C" in survey.warnings[0]
    assert priors(survey).sigma[0] == 20
    assert survey.externs == {0: "k7"}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('<obs from="A"><distance to="P" val="7"/></obs>', "no mean error"),
        ('<obs from="A"><distance to="P" val="7" stdv="1"/></obs>', "Did you mean 'stdev'"),
        ('<obs from="A"><distanse to="P" val="7"/></obs>', "Did you mean 'distance'"),
        ('<obs from="A"><distance to="A" val="7" stdev="1"/></obs>', "one point twice"),
        ('<obs from="A"><distance to="P" val="nan" stdev="1"/></obs>', "not a number"),
        ('<obs from="A"><azimuth to="P" val="7-61-0" stdev="1"/></obs>', "59 minutes"),
        ('<obs from="A">distance to="P" val="7" stdev="1"/></obs>', "stray text"),
        ('<obs><direction to="P" val="7" stdev="1"/></obs>', "lacks its from"),
        ('<vectors><vec from="A" to="P" dx="1" dy="1" dz="1"/></vectors>', "lacks its <cov-mat>"),
        ('<coordinates><point id="P" x="1" y="1"/><cov-mat dim="3" band="0">1 1 1</cov-mat></coordinates>', "dim is 3"),
        ('<coordinates><point id="P" x="1" y="1"/><cov-mat dim="2" band="1">1 2 1</cov-mat></coordinates>', "definite"),
        ('<point id="&far;"/>', "undefined entity"),
    ],
)
def test_a_mistake_is_named_with_its_line(body, words):
    said = refusal('<!DOCTYPE gama-local SYSTEM "absent.dtd">' + gkf(PLAN + body))
    assert words in said
    assert "line 5" in said


def test_entities_are_refused_and_a_dtd_is_not_loaded(tmp_path):
    assert "entities" in refusal('<!DOCTYPE gama-local [<!ENTITY a "b">]>' + gkf(PLAN))
    (tmp_path / "defaults.dtd").write_text('<!ATTLIST network axes-xy CDATA "sw">')
    doctype = f'<!DOCTYPE gama-local SYSTEM "{(tmp_path / "defaults.dtd").as_uri()}">'
    assert survey_of(doctype + gkf(PLAN)).head.axes == "ne"


def test_a_band_that_would_fill_a_huge_square_is_refused():
    rows = '<dh from="A" to="B" val="1"/>' * 5000
    matrix = f'<cov-mat dim="5000" band="1">{"4 1 " * 4999} 4</cov-mat>'
    assert "5,000 observations" in refusal(gkf(f"{LEVELS}<height-differences>{rows}{matrix}</height-differences>"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-2", "cp1250"])
def test_the_declared_encoding_is_used(encoding):
    data = (f'<?xml version="1.0" encoding="{encoding}"?><!-- a -->' + gkf('<point id="Říp"/>')).encode(encoding)
    assert any(has_root(decode_xml(data, "job.gkf")[0].text, row.root) for row in READERS)
    assert read_bytes(data, "job.gkf").points.names == ["Říp"]


@pytest.mark.parametrize("data", [b"", b"<STX>00NM", b"<LandXML><gama-local>", b"title: <gama-local>"])
def test_other_files_are_not_taken_for_gamas(data):
    assert not any(has_root(decode_xml(data, "job.gkf")[0].text, row.root) for row in READERS)


@pytest.mark.parametrize("name", ["point", "traverse", "free-station", "levelling", "dam"])
def test_a_sample_written_for_gama_adjusts_alike(name):
    book = (SAMPLES / f"{name}.yaml").read_text(encoding="utf-8")
    survey = survey_of(book)
    head = survey.head._replace(surface=type(survey.head.surface)(), sigmas=survey.head.sigmas._replace(centring=None))
    book = write(survey._replace(head=head), ".yaml")[0].decode()
    before, after = adjusted(book), adjusted(converted(book, ".gkf")[0])
    assert after["summary"]["m0"] == pytest.approx(before["summary"]["m0"], rel=1e-5)
    for point, figures in before["points"].items():
        for key in figures.keys() & {"x", "y", "z", "mx", "my", "mz"}:
            assert after["points"][point][key] == pytest.approx(figures[key], abs=1e-6)


def test_feet_weights_bearings_and_held_values_reach_gama():
    book = """
    units: {angle: deg, length: ft}
    sigma: {direction: 2, distance: 10}
    points: {A: {x: 0, y: 0, fixed: true}, B: {x: 1000, y: 0, fixed: true}}
    stations:
      A: {sets: [{oriented: true, directions: {P: 45.001}}], distances: {P: {value: 707.12, weight: 4}}}
      B: {sets: [{A: 0, P: 315.0005}], distances: {P: {value: 707.0, use: false}}}
    baselines: [{from: B, to: P, length: 707.1}]
    """
    text, warnings = converted(book, ".gkf")
    before, after = adjusted(book), adjusted(text)
    assert after["points"]["P"]["x"] == pytest.approx(0.3048 * before["points"]["P"]["x"], abs=1e-6)
    assert after["summary"]["m0"] == pytest.approx(before["summary"]["m0"], rel=1e-4)
    assert all(words in warnings for words in ("from ft to metres", "1 held value", "1 observation"))


def test_correlated_vectors_are_written_with_axes_and_angles_of_one_hand():
    book = """
    axes: en
    stations: {A: {azimuths: {B: 30 0 0}}}
    vectors: [{from: A, to: B, dx: 1, dy: 2, dz: 3, covariance: [[4, 1, 0], [4, 0], [9]]}]
    """
    text, warnings = converted(book, ".gkf")
    assert 'angles="right-handed"' in text
    assert 'val="330-00-00"' in text
    assert "other sense" in warnings


@pytest.mark.parametrize(
    ("book", "words"),
    [
        ("surface: {radius: 6380000, projection: gauss}", "no map projections"),
        ("stations: {A: {sets: [{B: 0 0 0}], eccentric: {distance: 1, direction: 0 0 0}}}", "eccentric"),
        ("stations: {A: {distances: [B]}}", "has no value"),
        ("points: {'a  b': {z: 1}}", "as another"),
        ("vectors: [{from: A, to: B, dx: 1, sigma: 1}]", "dx, dy and dz"),
        (
            "stations: {A: {distances: {B: {value: 1, label: a}}}}\nlevelling: [{from: A, to: B, dh: 1, label: b}]\n"
            "covariances: [{of: [a, b], matrix: [[2, 1], [2]]}]",
            "no covariances between",
        ),
    ],
)
def test_what_gama_cannot_hold_is_refused(book, words):
    with pytest.raises(GeocalcError, match=words):
        converted(book, ".gkf")


ARCS = """<point id="A" x="0" y="0" fix="xy"/><point id="B" x="0" y="120" fix="xy"/><point id="P" {point} adj="xy"/>
<obs from="A" {obs}><azimuth to="P" val="50" stdev="5"/><distance to="P" val="100" {distance}/></obs>"""


def assert_polar_point(text):
    point = adjusted(text)["points"]["P"]
    assert [point["x"], point["y"]] == pytest.approx([100 / math.sqrt(2)] * 2, abs=1e-6)


@pytest.mark.parametrize("blank", ["", " "])
def test_an_empty_attribute_is_an_absent_one(blank):
    body = ARCS.format(point='x="_" y="_" z="_" fix="_"', obs='from_dh="_"', distance='from="_" stdev="_" to_dh="_"')
    text = gkf(body, parameters='sigma-apr="_" conf-pr="_"', defaults='distance-stdev="3" angle-stdev="_"')
    assert_polar_point(text.replace('"_"', f'"{blank}"'))
    assert "lacks its val" in refusal(text.replace('"_"', '""').replace('val="100"', f'val="{blank}"'))


@pytest.mark.parametrize("zero", ["0", "0.0 0", "0 0 1"])
def test_a_default_stdev_of_zero_is_none(zero):
    defaults = f'distance-stdev="{zero}" direction-stdev="0" angle-stdev="0" zenith-angle-stdev="0" azimuth-stdev="0.0"'
    assert_polar_point(gkf(ARCS.format(point="", obs="", distance='stdev="3"'), defaults=defaults))
    assert "has no mean error" in refusal(gkf(ARCS.format(point="", obs="", distance=""), defaults=defaults))


@pytest.mark.parametrize(
    "rest",
    [
        'SYSTEM "gama-local.dtd"[]',
        "[\n] ",
        'SYSTEM "jobs [2]/a>b.dtd"',
        "[<!-- it's ]> empty --><?editor x?>]",
        "[<!ELEMENT network ANY><!ATTLIST network epoch CDATA #IMPLIED>]",
    ],
)
def test_a_doctype_that_declares_no_entity_or_default_is_passed_over(rest):
    prolog = f'<?xml version="1.0"?>\n<!-- a job -->\n<!DOCTYPE gama-local {rest}>\n'
    text = prolog + gkf(ARCS.format(point="", obs="", distance='stdev="3"'))
    assert_polar_point(text)
    assert "not XML" in refusal(text.replace('id="B"', 'id="&b;"'))
    root = markup.parse(Source("a.xml", prolog.replace("gama-local", "LandXML") + "<LandXML/>"))
    assert root.line == prolog.count("\n") + 1


def test_a_doctype_with_a_default_is_refused():
    assert "defaults" in refusal('<!DOCTYPE gama-local [<!ATTLIST network axes-xy CDATA "en">]>' + gkf(PLAN))
