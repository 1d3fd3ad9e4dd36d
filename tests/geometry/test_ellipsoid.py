"""The ellipsoid as a surface: its map against PROJ, and its derivatives against differences."""

import numpy as np
import pyproj
import pytest
from support import survey_of

from geocalc.adjustment.on_earth import on_earth
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.biased import biased_terms
from geocalc.geometry.equations.parameters import ORIENTATION_BLOCK
from geocalc.geometry.equations.terms import State
from geocalc.geometry.surfaces.choice import ground_of
from geocalc.geometry.surfaces.geoid import NetGeoid
from geocalc.model.biases import ROTATIONS, Effect
from geocalc.model.crs import Chart, grid_of
from geocalc.model.ellipsoid import GRS80
from geocalc.model.kinds import GEOCENTRIC, Kind
from geocalc.model.observations import Observations

CENTRES = [(47.3, 8.5), (-37.8, 144.96), (0.0, 180.0), (89.5, -30.0), (-90.0, 0.0)]


@pytest.mark.parametrize("centre", CENTRES)
@pytest.mark.parametrize("unit", ["m", "us-ft"])
def test_the_map_is_the_one_that_its_definition_names(centre, unit):
    chart = Chart("EPSG:4979", unit, centre)
    places = np.random.default_rng(1).uniform(-9e6, 9e6, (200, 2))
    latitude, longitude = chart.geographic(places)
    east, north = pyproj.Proj(chart.definition)(longitude, latitude)
    assert np.column_stack([north, east]) == pytest.approx(places, abs=1e-4)
    assert chart.places(latitude, longitude) == pytest.approx(places, abs=1e-7)


def test_geocentric_positions_are_projs_and_lead_back():
    rng = np.random.default_rng(2)
    latitude, longitude, height = rng.uniform([-90, -180, -500], [90, 180, 9000], (200, 3)).T
    latitude[:3] = 90, -90, 0
    expected = np.column_stack(pyproj.Transformer.from_crs(4937, 4936).transform(latitude, longitude, height))
    assert GRS80.positions(np.radians(latitude), np.radians(longitude), height) == pytest.approx(expected, abs=1e-6)
    found, _, h = GRS80.geodetic(expected)
    assert np.degrees(found) == pytest.approx(latitude, abs=1e-11)
    assert h == pytest.approx(height, abs=1e-6)


def state_of(crs, station, reach, deflection):
    """A far point draws the centre of the map away, so that it is stretched and turned at the station."""
    far = f"F: {{latitude: {station[0] - 50}, longitude: {station[1] + 70}}}" if crs == 4979 else ""
    own = f"undulation: 40, deflection: [{deflection}, {-deflection / 2}]"
    (survey,) = on_earth(
        survey_of(
            f"surface: {{crs: 'EPSG:{crs}'}}\npoints:\n"
            f"  A: {{latitude: {station[0]}, longitude: {station[1]}, {own}}}\n"
            f"  B: {{{own}}}\n  C: {{{own}}}\n  {far}\n"
            f"stations: {{A: {{sets: {{directions: {{B: 0 0 0}}, oriented: true}}}}}}\n"
            "vectors: {from: A, to: B, geocentric: true, sigma: 1}"
        )
    )
    places = np.nan_to_num(survey.points.given)
    places[:3] = places[0] + np.array([[0, 0, 0], [0.6, -0.8, 0], [-0.3, 0.5, 0]]) * reach
    places[:3, 2] = 1200, 1200 + 0.3 * min(reach, 5000), 900
    state = State(survey, ground_of(survey, places), {ORIENTATION_BLOCK: np.zeros(1)}, geoid=NetGeoid(survey))
    return state.with_places(places)


def derivatives_and_differences(evaluate, state, size, step):
    terms = evaluate(state)
    exact = np.zeros((size, state.parameters.count + 1))
    np.add.at(exact, (np.arange(size)[:, None], terms[0]), terms[1])
    columns = []
    for change in step * np.eye(state.places.size)[:9]:
        ahead, behind = (
            evaluate(state.with_places(state.places + sign * change.reshape(-1, 3)))[2] for sign in (1, -1)
        )
        columns.append((ahead - behind) / (2 * step))
    return exact[:, :9], np.column_stack(columns)


@pytest.mark.parametrize("deflection", [0, 30])
@pytest.mark.parametrize("reach", [300, 80_000])
@pytest.mark.parametrize(
    ("crs", "station"),
    [(4979, (47, 8)), (4979, (-10, 179.999)), (4979, (89.9, 40)), (25832, (52, 11.5)), (32761, (-80, 9))],
)
def test_derivatives_agree_with_differences(crs, station, reach, deflection):
    """Horizontal kinds leave out their slight change with the height."""
    state = state_of(crs, station, reach, deflection)
    kinds = list(Kind)
    back = [2 if kind == Kind.ANGLE else -1 for kind in kinds]
    rows = Observations.of(kinds, [0] * len(kinds), 1, back=back, set=0, instrument_height=1.5, target_height=2.0)

    def evaluate(state):
        value, parameters, derivatives = Evaluator(rows)(state)
        return parameters, derivatives, value

    exact, differences = derivatives_and_differences(evaluate, state, rows.size, reach * 1e-5)
    differences[~rows.in_height, 2::3] = 0
    size = np.abs(differences).max(axis=1, keepdims=True)
    wrong = (np.abs(exact - differences) > (2e-6 + deflection / 206265) * size).any(axis=1)
    assert [kind.key for kind, is_wrong in zip(kinds, wrong) if is_wrong] == []


@pytest.mark.parametrize(
    "effect",
    [Effect.VECTOR_SCALE, *ROTATIONS, Effect.GEOID_SLOPE_NORTH, Effect.GEOID_SLOPE_EAST],
    ids=lambda one: one.name,
)
def test_the_derivative_by_a_bias_of_the_vectors_agrees_with_differences(effect):
    state = state_of(4979, (47, 8), 20_000, 0)
    rows = Observations.of(GEOCENTRIC, [0, 0, 0], 1)
    amounts = np.zeros((3, len(Effect)))
    exact = biased_terms(rows, state, amounts).by_effect[:, effect]
    amounts[:, effect] = 1e-5
    difference = biased_terms(rows, state, amounts).value - biased_terms(rows, state, -amounts).value
    assert exact == pytest.approx(difference / 2e-5, abs=1e-2)
    assert np.abs(exact).max() > 1000


def test_a_chart_is_only_made_for_a_geographic_or_geocentric_crs():
    heads = {
        crs: survey_of(f"surface: {{crs: 'EPSG:{crs}'}}\npoints: {{A: {{z: 1}}}}").head for crs in (4326, 7789, 25832)
    }
    assert {crs: isinstance(grid_of(head), Chart) for crs, head in heads.items()} == {
        4326: True,
        7789: True,
        25832: False,
    }
