"""The area of a polygon of points: its sheet, its size on the ground, and its derivatives."""

import math

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry import polygons
from geocalc.geometry.equations.terms import State
from geocalc.geometry.network.model import Network
from geocalc.geometry.polygons import Complexes
from geocalc.lsq.rows import SparseRows
from geocalc.model.angles import positive
from geocalc.model.survey import DerivedQuantity, Survey
from geocalc.model.units import EAST, NORTH, UP, to_book_axes
from geocalc.results.derived import AreaSheet, ByCoordinates, BySides, OnTheGround

LARGE = 10_000  # coordinates beyond this are shortened, for the sake of the products
PROBE = 100.0  # metres, over which the scale of the map is taken


def area_sheet(state: State, quantity: DerivedQuantity) -> tuple[float, AreaSheet]:
    """The area in the plane of the coordinates, and how it is found. Raises GeocalcError if it has no meaning."""
    survey = state.survey
    places = state.places[quantity.points]
    corners = _in_plan(places)
    _require_simple(survey, quantity, corners)
    by_coordinates = _by_coordinates(to_book_axes(places, survey.head.axes))
    area = abs(float(by_coordinates.products.sum())) / 2
    ground = (
        _on_the_ground(state, state.sites(np.array(quantity.points)), area)
        if survey.head.surface.scales_lengths
        else None
    )
    return area, AreaSheet(by_coordinates, by_sides(corners), ground)


def area_rows(network: Network, state: State, areas: list[DerivedQuantity]) -> SparseRows:
    """For each area, its derivatives by the unknowns."""
    columns = network.unknowns.coordinate_columns[:, :UP]
    rows = [SparseRows.units(np.zeros(0, np.intp), network.unknowns.count)]
    for quantity in areas:
        gradient = polygons.area_gradient(_in_plan(state.places[quantity.points])) * network.coordinate_unit
        by_axis = np.column_stack([gradient.real, gradient.imag])
        own = columns[quantity.points]
        rows.append(SparseRows.padded(own.reshape(1, -1), by_axis.reshape(1, -1), network.unknowns.count))
    return SparseRows.stacked(rows)


def _in_plan(places: Floats) -> Complexes:
    return np.asarray(places[:, NORTH] + 1j * places[:, EAST], complex)


def _require_simple(survey: Survey, quantity: DerivedQuantity, corners: Complexes) -> None:
    """Where a boundary crosses itself, the formula takes one loop from the other."""
    meeting = polygons.crossing(corners)
    if meeting is None:
        return
    names = [survey.points.names[point] for point in [*quantity.points, quantity.points[0]]]
    lengths = np.abs(polygons.sides(corners))
    shortest = int(np.argmin(lengths))
    if lengths[shortest] == 0:
        message = f"the corners {names[shortest]} and {names[shortest + 1]} of {quantity.name} lie in the same place"
        mend = "Check their coordinates. If they are one corner, name only one."
    elif polygons.in_one_line(corners):
        message = f"the corners of {quantity.name} lie in one line, and enclose no area"
        mend = "Check their names and their coordinates."
    else:
        first, second = (f"from {names[side]} to {names[side + 1]}" for side in meeting)
        message = f"the boundary of {quantity.name} crosses or touches itself: the side {first} meets that {second}"
        mend = "List the corners in their order round the boundary, and check their coordinates."
    raise survey.error_at_derived(quantity, message, mend)


def _by_coordinates(places: Floats) -> ByCoordinates:
    """`places` are x, y and z. The sum of the products is the same from any origin."""
    xy = places[:, :UP]
    step = 10.0 ** math.ceil(math.log10(np.ptp(xy, axis=0).max()))
    origin = np.floor(xy.min(axis=0) / step) * step
    origin[np.abs(origin) < LARGE] = 0.0
    corners = _in_plan(xy - origin)
    return ByCoordinates(
        origin=(float(origin[0]), float(origin[1])),
        x=corners.real,
        y=corners.imag,
        spans=polygons.spans(corners).imag,
        products=polygons.products(corners),
    )


def by_sides(corners: Complexes) -> BySides:
    """The area by double meridian distances, from the bearing and the length of each side."""
    sides = polygons.sides(corners)
    bearings = positive(np.angle(sides))
    lengths = np.abs(sides)
    latitudes = lengths * np.cos(bearings)
    departures = lengths * np.sin(bearings)
    meridian_distances = polygons.double_meridian_distances(departures)
    products = meridian_distances * latitudes
    area = abs(float(products.sum())) / 2
    return BySides(bearings, lengths, latitudes, departures, meridian_distances, products, area)


def _on_the_ground(state: State, places: Floats, area: float) -> OnTheGround:
    """The level area at the mean height of the corners that have one, and else at the height of the terrain.

    A small square of the map is on the ground as much longer as a line to the north, and as much wider as one to the
    east. The area takes the mean of that product.
    """
    ground = state.ground
    heights = places[~np.isnan(places[:, UP]), UP]
    height = float(heights.mean()) if len(heights) else ground.terrain
    probe = PROBE / state.survey.units.metres

    def enlargement(at: Complexes) -> Floats:
        middle = np.tile(places.mean(axis=0), (len(at), 1))  # with the mean undulation, if the corners have one
        middle[:, NORTH], middle[:, EAST], middle[:, UP] = at.real, at.imag, height
        half = probe / 2 * np.eye(places.shape[1])
        to_north, _ = ground.horizontal_length(middle - half[NORTH], middle + half[NORTH])
        to_east, _ = ground.horizontal_length(middle - half[EAST], middle + half[EAST])
        return to_north * to_east / probe**2

    lengths, _ = ground.horizontal_length(places, np.roll(places, -1, axis=0))
    factor = polygons.mean_over(_in_plan(places), enlargement)
    return OnTheGround(area * factor, lengths, height if ground.is_projection else None)
