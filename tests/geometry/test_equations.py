"""The observation equations: derivatives against differences, and the surfaces against geodesics."""

import numpy as np
import pyproj
import pytest
from support import survey_of

from geocalc.geometry.equations import EQUATIONS, Evaluator
from geocalc.geometry.equations.parameters import COORDINATE_BLOCK, ORIENTATION_BLOCK
from geocalc.geometry.equations.terms import State
from geocalc.geometry.surfaces.choice import ground_of
from geocalc.geometry.surfaces.sphere import LocalSphere, TransverseSphere
from geocalc.model.kinds import ON_EARTH, Kind
from geocalc.model.observations import Observations

R = 6383000.0
# On a curved surface the derivatives are the plane's, so they are off by about as much as the map is.
SURFACES = {
    "plane": 1e-6,
    "{scale: 0.992}": 1e-6,
    f"{{radius: {R}, scale: 0.992}}": 3e-4,
    f"{{radius: {R}}}": 3e-4,
    f"{{radius: {R}, projection: gauss}}": 3e-4,
    f"{{radius: {R}, projection: soldner}}": 1e-3,
    "{crs: EPSG:25832}": 3e-4,
}


@pytest.mark.parametrize("axes", ["ne", "ws"])
@pytest.mark.parametrize("surface", SURFACES)
def test_derivatives_agree_with_differences(surface, axes):
    survey = survey_of(
        f"axes: {axes}\nsurface: {surface}\npoints: {{A: {{x: 1, y: 2, z: 3, fixed: true}}}}\n"
        "stations: {A: {sets: [{B: 0 0 0, C: 1 0 0}]}}"
    )
    east = 600_000 if "crs" in surface else 100_000
    places = np.array([[0, 0, 120.0], [310, -420, 185], [-150, 260, 90]]) + np.array([5_800_000, east, 0])
    kinds = [kind for kind in EQUATIONS if "crs" in surface or kind not in ON_EARTH]
    back = [2 if kind == Kind.ANGLE else -1 for kind in kinds]
    rows = Observations.of(kinds, [0] * len(kinds), 1, back=back, set=0, instrument_height=1.5, target_height=2.0)
    ground, evaluate = ground_of(survey, places), Evaluator(rows)

    def state(change):
        values = {COORDINATE_BLOCK: places + change[:9].reshape(3, 3), ORIENTATION_BLOCK: 0.3 + change[9:]}
        return State(survey, ground, values)

    terms = evaluate(state(np.zeros(10)))
    exact = np.zeros((len(kinds), 11))
    np.add.at(exact, (np.arange(len(kinds))[:, None], terms.parameters), terms.derivatives)

    def values(change):
        return evaluate(state(change)).value

    differences = np.column_stack([(values(step) - values(-step)) / 0.1 for step in 0.05 * np.eye(10)])
    size = np.abs(differences[:, :9]).max(axis=1, keepdims=True)
    assert (np.abs(exact[:, :10] - differences) <= SURFACES[surface] * size).all()


def test_every_kind_has_an_equation():
    assert set(EQUATIONS) == set(Kind)


@pytest.mark.parametrize(
    ("ground", "projection"),
    [(TransverseSphere(R, True), "tmerc"), (TransverseSphere(R, False), "cass"), (LocalSphere(R, 0j), "stere")],
)
def test_sights_on_the_sphere_are_projs_geodesics(ground, projection):
    start, end = np.random.default_rng(1).uniform(-300_000, 300_000, (2, 20, 2))
    unproject, geod = pyproj.Proj(proj=projection, R=R, lat_0=0, lon_0=0), pyproj.Geod(a=R, b=R)

    def geodesic(first, second):
        azimuth, _, length = geod.inv(
            *unproject(*first.T[::-1], inverse=True), *unproject(*second.T[::-1], inverse=True)
        )
        return np.radians(azimuth), length

    azimuth, length = geodesic(start, end)
    north = geodesic(start, start + np.array([1.0, 0]))[0]
    sight = ground.sight(start, end)
    assert sight.length == pytest.approx(length, abs=1e-5)
    assert np.sin(sight.bearing - azimuth + north) == pytest.approx(0, abs=2e-8)


@pytest.mark.parametrize("kind", Kind, ids=lambda kind: kind.key)
def test_a_kind_depends_on_the_coordinates_that_its_row_says(kind):
    survey = survey_of("surface: {crs: EPSG:25832}\npoints: {A: {x: 1, y: 2}}")
    places = np.array([[0, 0, 120.0], [310, -420, 185], [-150, 260, 90]]) + np.array([5_800_000, 600_000, 0])
    state = State(survey, ground_of(survey, places), {COORDINATE_BLOCK: places, ORIENTATION_BLOCK: np.zeros(1)})
    terms = Evaluator(Observations.of([kind], [0], 1, back=2, set=0))(state)
    _, axes = state.parameters.point_and_axis(terms.parameters[state.parameters.are_coordinates(terms.parameters)])
    assert (0 in axes, 2 in axes) == (kind.traits.family.plan, kind.traits.family.height)
