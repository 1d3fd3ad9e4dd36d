"""Further unknowns, single held coordinates, taped heights, and the centring of vectors."""

import math

import numpy as np
import pyproj
import pytest
from support import adjusted, refusal, survey_of
from support.jobs import INSTRUMENT, plane_net, spatial_net

from geocalc.formats.writing import write
from geocalc.model.errors import GeocalcError

EXACT = dict.fromkeys(("direction", "distance", "slope", "zenith"), 0)
PILLARS = [0.0, 48.312, 160.719, 331.051, 475.658, 577.431]
PAIRS = [(a, b) for a in range(6) for b in range(a + 1, 6)]


def base_line(readings, estimate, last="fixed: true", axes="xy"):
    along, across = axes
    lines = ["sigma: {distance: 1}", f"estimate: {estimate}", "points:"]
    for number, place in enumerate(PILLARS):
        status = "fixed: true" if number == 0 else last if number == 5 else f"fixed: {across}"
        lines.append(f"  P{number}: {{{along}: {place if 'true' in status else round(place)}, {across}: 0, {status}}}")
    lines.append("stations:")
    for a in range(5):
        sights = ", ".join(f"P{b}: {value!r}" for (start, b), value in zip(PAIRS, readings) if start == a)
        lines.append(f"  P{a}: {{distances: {{{sights}}}}}")
    return "\n".join(lines)


def readings(constant, ppm):
    noise = np.random.default_rng(1).normal(0, 0.001, len(PAIRS))
    return [float((PILLARS[b] - PILLARS[a] - constant) / (1 + ppm / 1e6) + e) for (a, b), e in zip(PAIRS, noise)]


@pytest.mark.parametrize("axes", ["xy", "yx"])
@pytest.mark.parametrize("method", ["observations", "conditions"])
def test_a_base_line_agrees_with_a_dense_regression(axes, method):
    """The difference of two pillars = measured (1 + scale) + constant, which is linear in all the unknowns."""
    measured = np.array(readings(-0.034, 20))
    design = np.zeros((len(PAIRS), 8))
    for row, (a, b) in enumerate(PAIRS):
        design[row, [a, b, 6, 7]] = -1, 1, -1, -measured[row] / 1e6
    known = measured - design[:, 5] * PILLARS[5]
    design = design[:, [1, 2, 3, 4, 6, 7]]
    x, (square,), *_ = np.linalg.lstsq(design, known)
    m = np.sqrt(square / 9 * np.linalg.inv(design.T @ design).diagonal())
    result = adjusted(base_line(measured.tolist(), "[distance_scale, distance_constant]", axes=axes), method=method)
    constant, scale = (result["parameters"][name] for name in ("distance_constant", "distance_scale"))
    assert result["summary"]["redundancy"] == 9
    assert [constant["value"], scale["value"]] == pytest.approx(x[4:], rel=1e-4)
    assert [constant["m"], scale["m"]] == pytest.approx(m[4:], rel=1e-3)
    assert constant["significant"]
    assert [result["points"][f"P{k}"][axes[0]] for k in range(1, 5)] == pytest.approx(x[:4], abs=1e-6)
    assert result["points"]["P3"][axes[1]] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("options", [{}, {"skip_undetermined": True}, {"robust": True}])
def test_a_scale_without_a_known_length_is_refused_by_name(options):
    book = base_line(readings(0, 0), "[distance_constant, distance_scale]", last="fixed: y")
    with pytest.raises(GeocalcError, match="distance_scale cannot be estimated") as caught:
        adjusted(book, **options)
    assert caught.value.line == 2


@pytest.mark.parametrize(
    ("job", "name", "reason"),
    [
        (spatial_net(1, free=True), "distance_scale", "take it up"),
        (plane_net(1), "zenith_index", "no measured zenith"),
        (spatial_net(1), "refraction", "the plane has none"),
    ],
)
def test_what_the_net_cannot_tell_is_refused(job, name, reason):
    with pytest.raises(GeocalcError, match=f"{name} cannot be estimated: .*{reason}"):
        adjusted(f"estimate: {name}\n{job.book()}")


@pytest.mark.parametrize("solver", ["gauss", "blocks"])
def test_a_net_in_space_gives_back_the_errors_of_its_instrument(solver):
    job = spatial_net(2, noise=EXACT)
    for entry in job.of("slope"):
        entry.value = (entry.value - 0.0175) / (1 - 300e-6)
    for entry in job.of("zenith"):
        entry.value -= 40 * job.second
    derive = "derive: {side: {distance: [P0, P4]}}\n"
    result = adjusted(
        f"estimate: [distance_constant, distance_scale, zenith_index]\n{job.book()}{derive}", solver=solver
    )
    found = {name: one["value"] for name, one in result["parameters"].items()}
    assert found["distance_constant"] == pytest.approx(0.0175, abs=1e-4)
    assert found["distance_scale"] == pytest.approx(-300, abs=1)
    assert found["zenith_index"] == pytest.approx(40, abs=0.1)
    assert job.largest_error(result) < 1e-4
    assert result["derived"]["side"]["value"] == pytest.approx(job.true("distance", "P0", "P4"), abs=1e-4)


def test_reciprocal_zenith_angles_give_the_refraction():
    """Between equal heights each is a right angle and (1 - k) c / 2, where c is the angle at the earth's centre."""
    zenith = 90 + math.degrees((1 + 0.4) * 3000 / 6371000 / 2)
    result = adjusted(f"""
units: {{angle: deg}}
surface: {{radius: 6371000}}
sigma: {{zenith: 2}}
estimate: [refraction]
points: {{A: {{x: 0, y: 0, z: 0, fixed: true}}, B: {{x: 3000, y: 0, z: 1, fixed: xy}}}}
stations:
  A: {{zeniths: {{B: {zenith}}}}}
  B: {{zeniths: {{A: {zenith}}}}}
""")
    assert result["parameters"]["refraction"]["value"] == pytest.approx(-0.4, abs=1e-4)
    assert result["parameters"]["refraction"]["m"] == pytest.approx(2**0.5 / 206265 * 2 * 6371000 / 3000, rel=1e-3)
    assert result["points"]["B"]["z"] == pytest.approx(0, abs=1e-4)


def test_the_sigma_of_an_instrument_height_passes_to_all_its_sights():
    result = adjusted("""
units: {angle: deg}
sigma: {azimuth: 1, zenith: 2, distance: 1}
points: {A: {x: 0, y: 0, z: 10, fixed: true}}
stations:
  A:
    instrument_height: {value: 1.5, sigma: 5}
    azimuths: {P: 0, Q: 90}
    slopes: {P: 100, Q: 100}
    zeniths: {P: 90, Q: 90}
derive: {rise: {dh: [P, Q]}}
""")
    of_sight = 100 * 2 / 206265
    assert result["points"]["P"]["z"] == pytest.approx(11.5)
    assert result["points"]["P"]["mz"] == pytest.approx(math.hypot(0.005, of_sight), rel=1e-4)
    assert result["derived"]["rise"]["m"] == pytest.approx(2**0.5 * of_sight, rel=1e-4)


def test_an_instrument_height_that_was_not_taped_follows_from_the_sights():
    job = spatial_net(3, noise=EXACT)
    result = adjusted(job.book().replace(f"height: {INSTRUMENT}", "height: {value: 1.0, use: false}", 5))
    heights = [row["adjusted"] for row in result["observations"] if row["kind"] == "instrument_height"]
    assert heights == pytest.approx([INSTRUMENT] * 5, abs=1e-4)
    assert job.largest_error(result) < 1e-4


def test_a_written_book_keeps_them_all():
    book = base_line(readings(0.003, 5), "[distance_constant]", last="fixed: y")
    again = write(survey_of(book), ".yaml")[0].decode()
    assert "fixed: y" in again
    assert adjusted(again)["parameters"]["distance_constant"] == pytest.approx(
        adjusted(book)["parameters"]["distance_constant"]
    )


def test_one_held_coordinate_leaves_the_other_to_its_sigma():
    result = adjusted("""
points:
  A: {x: 0, y: 0, z: 5, fixed: true}
  B: {x: 100, y: 0, z: 6, fixed: yz, sigma: 2}
vectors: [{from: A, to: B, dx: 100.004, dy: 0.004, dz: 1, sigma: 2}]
""")
    assert [result["points"]["B"][axis] for axis in "xyz"] == pytest.approx([100.002, 0, 6], abs=1e-9)


def test_a_held_coordinate_must_be_given():
    assert "lacks those coordinates" in refusal("points: {A: {z: 1, fixed: x}}")


@pytest.mark.parametrize("precision", ["sigma: 1", "covariance: [[1, 0, 0], [1, 0], [1]]"])
@pytest.mark.parametrize("geocentric", [False, True])
def test_centring_adds_to_a_vector_in_plan_alone(precision, geocentric):
    ends = [(500_000, 5_800_000, 0), (500_000, 5_800_100, 0)]
    to_space = pyproj.Transformer.from_crs(pyproj.CRS("EPSG:25832").to_3d(), "EPSG:4936").transform
    dx, dy, dz = np.subtract(to_space(*ends[1]), to_space(*ends[0])) if geocentric else (100, 0, 0)
    result = adjusted(f"""
sigma: {{centring: 2}}
surface: {{crs: "EPSG:25832"}}
points: {{A: {{x: 5800000, y: 500000, z: 0, fixed: true}}}}
vectors: [{{from: A, to: B, dx: {dx}, dy: {dy}, dz: {dz}, {precision}, geocentric: {str(geocentric).lower()}}}]
""")
    errors = [result["points"]["B"][key] for key in ("mx", "my", "mz")]
    assert errors == pytest.approx([0.003, 0.003, 0.001], rel=1e-3)
