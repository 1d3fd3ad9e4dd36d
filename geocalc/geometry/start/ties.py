"""What ties each point to its neighbours in plan."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from geocalc.geometry.bundles import bundles_of
from geocalc.model.observations import Kind
from geocalc.model.survey import Survey
from geocalc.model.units import axes_matrix


class Bundle(NamedTuple):
    station: int
    rays: dict[int, float]
    orientation: float | None  # where azimuths give it


class Ties:
    def __init__(self, survey: Survey) -> None:
        self.bundles: list[Bundle] = []
        self.standing: defaultdict[int, list[int]] = defaultdict(list)  # the bundles at a point
        self.sighting: defaultdict[int, list[int]] = defaultdict(list)  # the bundles that see it
        self.distances: defaultdict[int, dict[int, float]] = defaultdict(dict)
        self.neighbours: defaultdict[int, dict[int, None]] = defaultdict(dict)
        self._add_bundles(survey)
        self._add_lines(survey)

    def _add_bundle(self, bundle: Bundle) -> None:
        self.standing[bundle.station].append(len(self.bundles))
        for target in bundle.rays:
            self.sighting[target].append(len(self.bundles))
            self.neighbours[target][bundle.station] = self.neighbours[bundle.station][target] = None
        self.bundles.append(bundle)

    def _add_distance(self, start: int, end: int, length: float) -> None:
        self.distances[start][end] = self.distances[end][start] = length
        self.neighbours[start][end] = self.neighbours[end][start] = None

    def _add_bundles(self, survey: Survey) -> None:
        found = bundles_of(survey)
        rays: defaultdict[int, dict[int, float]] = defaultdict(dict)
        for bundle, target, direction in zip(found.bundle.tolist(), found.target.tolist(), found.direction.tolist()):
            rays[bundle][target] = direction
        for bundle, directions in rays.items():
            north = found.north[station := int(found.station[bundle])]
            has_north = north >= 0 and found.bundle[north] == bundle
            self._add_bundle(Bundle(station, directions, -float(found.direction[north]) if has_north else None))

    def _add_lines(self, survey: Survey) -> None:
        rows = survey.observations.take(survey.observations.used)
        by_kind: defaultdict[int, dict[tuple[int, int], float]] = defaultdict(dict)
        for kind, start, end, value in zip(*(c.tolist() for c in (rows.kind, rows.start, rows.end, rows.value))):
            by_kind[kind][start, end] = value
        for (start, end), slope in by_kind[Kind.SLOPE].items():
            zenith = by_kind[Kind.ZENITH].get((start, end), by_kind[Kind.ZENITH].get((end, start), math.pi / 2))
            self._add_distance(start, end, slope * math.sin(zenith))
        for (start, end), length in (by_kind[Kind.DISTANCE] | by_kind[Kind.BASELINE]).items():
            self._add_distance(start, end, length)
        for (start, end), dx in by_kind[Kind.DX].items():
            if (start, end) in by_kind[Kind.DY]:
                north, east = np.array([dx, by_kind[Kind.DY][start, end]]) @ axes_matrix(survey.head.axes)
                self._add_distance(start, end, math.hypot(north, east))
                self._add_bundle(Bundle(start, {end: math.atan2(east, north)}, 0.0))
