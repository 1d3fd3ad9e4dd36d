"""Approximate coordinates, for every point that the book gives none for."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.approximate.effort import Allowance, effort_of_start, is_out_of_effort, spend
from geocalc.geometry.involvement import by_axis, involved_coordinates
from geocalc.geometry.marks import from_north, mark_lines
from geocalc.geometry.plumb import nearly_plumb
from geocalc.model.kinds import COORDINATES, GEOCENTRIC, LENGTHS, ON_EARTH, PLACES, Kind
from geocalc.model.survey import Survey
from geocalc.model.units import from_book_axes

if TYPE_CHECKING:
    from geocalc.geometry.approximate.joining import Twins


class Approximation(NamedTuple):
    places: Floats  # (points, 3)
    computed: Flags  # (points, 3): the book gives none
    anchors: Floats  # (points, 3): how much a local frame wants this coordinate to stay as it is; else 1
    scaled: bool  # False if nothing says how large the net is
    oriented: bool  # False if nothing says where north is
    reversible: bool = False  # nothing tells the net from its mirror image
    has_tied_heights: bool = False  # control in plan gives them, so that they are no datum defect


class Unplaced(Exception):
    """Some coordinates cannot be found, or are not determined."""

    def __init__(self, coordinates: Flags, places: Floats, twins: "Twins | None" = None, doubtful: bool = True) -> None:
        self.coordinates = coordinates
        self.places = places  # of the rest
        self.twins = twins or {}
        self.doubtful = doubtful  # a wrong value may be the cause, rather than a lack of observations


def approximate(
    survey: Survey, afresh: bool = False, repair: bool = True, hasty: bool = False, allowance: Allowance | None = None
) -> Approximation:
    """The given coordinates if none is lacking; with `afresh`, computed ones even then.

    Without `repair`, no time is spent on looking for a mistake that has bent the start. If `hasty`, none on trials.
    The effort is taken from the `allowance`, if there is one, and where that runs out, nothing is placed.
    """
    given, rows = survey.points.given.copy(), survey.observations
    marks = mark_lines(survey)
    given[marks.mark, :2] = np.nan
    involved, anchors = involved_coordinates(survey), np.ones(given.shape)
    places, computed = given.copy(), involved & np.isnan(given)
    reversible = False
    if (lacking := computed | (involved & afresh)).any():
        from geocalc.geometry.approximate.links import LinkGraph
        from geocalc.geometry.approximate.passes import place

        if is_out_of_effort():
            raise Unplaced(lacking, places)
        known = known_coordinates(survey)
        if not lacking[:, 0].any():
            known[:, :2] = given[:, :2]
        hints = np.where(np.isnan(known) & involved, given, np.nan)
        rough = given
        if _has_true_bearings(survey):
            from geocalc.geometry.approximate.norths import with_places_of_stations

            def roughly(plane: Survey, places: Floats, alone: int | None) -> Floats:
                graph = LinkGraph(_with_grid_vectors(plane, places))
                graph.tally.hasty = True
                built_on, near = known.copy(), hints.copy()
                if alone is not None:
                    built_on[:, :2] = near[:, :2] = np.nan
                    built_on[alone, :2] = given[alone, :2]
                return place(graph, built_on, near, involved, repair=False).places

            rough, chooses_image = with_places_of_stations(survey, given, roughly)
            if chooses_image:  # on the map of a wide net, the constructions alone could not tell
                hints[:, :2] = np.where(np.isnan(known) & involved, rough, np.nan)[:, :2]
        graph = LinkGraph(on_the_plane(survey, rough))
        graph.tally.hasty = hasty
        if allowance:
            graph.tally.most = allowance.left
        placed = place(graph, known, hints, involved, repair)
        spend(effort_of_start(survey) + graph.tally.effort)
        if allowance:
            allowance.left -= graph.tally.effort
        places = np.where(involved, known if graph.tally.is_spent else placed.places, given)
        if (lost := involved & np.isnan(places)).any():
            raise Unplaced(lost, places, placed.twins, graph.tally.clashed)
        anchors[placed.first_two, :2] = np.array([[1e6], [1e3]])[: len(placed.first_two)]
        anchors[placed.zero, 2] = 1e6
        reversible = placed.reversible
    if len(nearly_plumb(rows)):
        from geocalc.geometry.approximate.leaning import leaning

        places = leaning(survey, places)
    framed = np.count_nonzero(involved[:, 0] & ~np.isnan(given[:, 0])) > 1
    vectors = rows.are(Kind.DX, Kind.DY, *GEOCENTRIC)
    to_marks = marks.rays(rows)  # a bearing there orients only with a direction or an angle
    north = from_north(survey) & (~to_marks | (rows.used & to_marks & ~from_north(survey)).any())
    scaled = framed or (rows.used & (vectors | rows.are(*LENGTHS))).any() or not involved[:, 0].any()
    oriented = framed or (rows.used & (vectors | north)).any()
    return Approximation(
        places=places,
        computed=computed,
        anchors=anchors,
        scaled=bool(scaled),
        oriented=bool(oriented),
        reversible=reversible,
    )


def known_coordinates(survey: Survey) -> Floats:
    """Those that are fixed or observed; NaN for the others, which are at best rough."""
    rows, points = survey.observations, survey.points
    observed = rows.by_point(COORDINATES, len(points.names))
    observed[np.isnan(observed[:, :2]).any(axis=1), :2] = np.nan
    observed = from_book_axes(observed, survey.head.axes)
    if (rows.are(*PLACES) & rows.are(*ON_EARTH)).any():
        from geocalc.geometry.approximate.geocentric import levelled_places

        observed = np.where(np.isnan(observed), levelled_places(survey), observed)
    return np.where(by_axis(points.fixed), points.given, observed)


def on_the_plane(survey: Survey, places: Floats) -> Survey:
    """With geocentric vectors as differences of coordinates, and true azimuths as bearings, about these places."""
    if _has_true_bearings(survey):
        from geocalc.geometry.approximate.norths import as_grid_bearings

        survey = as_grid_bearings(survey, places)
    return _with_grid_vectors(survey, places)


def _with_grid_vectors(survey: Survey, places: Floats) -> Survey:
    if not survey.observations.are(*GEOCENTRIC).any():
        return survey
    from geocalc.geometry.approximate.geocentric import as_grid_vectors

    return as_grid_vectors(survey, places)


def _has_true_bearings(survey: Survey) -> bool:
    if not survey.head.surface.crs or not from_north(survey).any():
        return False
    from geocalc.geometry.approximate.norths import true_bearings

    return bool(len(true_bearings(survey)))
