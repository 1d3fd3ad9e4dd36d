"""Approximate coordinates, for every point that the book gives none for."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.involvement import involved_coordinates
from geocalc.model.observations import Kind
from geocalc.model.sigmas import LENGTHS
from geocalc.model.survey import Survey


class Start(NamedTuple):
    places: Floats  # (points, 3)
    computed: Flags  # (points, 3): found here, not given
    anchors: Floats  # (points, 3): how much a local frame wants this coordinate to stay as it is; else 1
    scaled: bool  # False if nothing says how large the net is
    oriented: bool  # False if nothing says where north is


class Unplaced(Exception):
    """Some coordinates cannot be found."""

    def __init__(self, coordinates: Flags, places: Floats) -> None:
        self.coordinates = coordinates
        self.places = places  # of the rest


def approximate(survey: Survey) -> Start:
    given, rows = survey.points.given, survey.observations
    involved = involved_coordinates(survey)
    missing = involved & np.isnan(given)
    places, anchors = given.copy(), np.ones(given.shape)
    framed = np.count_nonzero(involved[:, 0] & ~missing[:, 0]) > 1
    if missing[:, 0].any():
        from geocalc.geometry.start.plan import place_in_plan

        places[:, :2], first_two = place_in_plan(survey, involved[:, 0])
        for point, anchor in zip(first_two, (1e6, 1e3)):
            anchors[point, :2] = anchor
    if missing[:, 2].any():
        from geocalc.geometry.start.heights import place_in_height

        places[:, 2], origin = place_in_height(survey, involved[:, 2], places)
        anchors[origin, 2] = 1e6
    if (lost := involved & np.isnan(places)).any():
        raise Unplaced(lost, places)
    in_use = rows.take(rows.used)
    vectors = in_use.are(Kind.DX, Kind.DY)
    north = in_use.are(Kind.AZIMUTH) | np.append(survey.sets.oriented, False)[in_use.set]
    scaled = framed or (vectors | in_use.are(*LENGTHS)).any() or not involved[:, 0].any()
    return Start(places, missing, anchors, bool(scaled), bool(framed or (vectors | north).any()))
