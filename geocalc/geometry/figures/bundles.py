"""Bundles of rays: the targets of a station that its sets, angles and azimuths tie to one another."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, distinct, find
from geocalc.graph import spanning_forest
from geocalc.lsq.adjustment import Layout, Linearisation
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.weights import Weights
from geocalc.model.angles import signed
from geocalc.model.kinds import HORIZONTAL_ANGLES, Kind
from geocalc.model.survey import Survey


class Bundles(NamedTuple):
    """Every horizontal angle is the difference of two *nodes* of its station's circle.

    The nodes are the rays, in the order of their first mention, then the zeros of the sets, then the north
    of each station that has azimuths. A bundle is named by its first ray.
    """

    station: Ints  # of each ray
    target: Ints
    bundle: Ints  # of each node
    direction: Floats  # of each node, from its bundle's first ray, by some one path
    north: Ints  # for each point its north node, or -1
    rows: Ints  # the observations: direction[ahead] - direction[behind] = value
    behind: Ints
    ahead: Ints
    closing: Flags  # of those rows, the ones that are more than needed
    keys: Ints  # station x points + target, ascending
    ray_of_key: Ints

    @property
    def rays(self) -> int:
        """Their number."""
        return len(self.station)

    def ray(self, station: Ints, target: Ints) -> Ints:
        """The index of each ray; -1 where it was not observed."""
        place = find(self.keys, station * len(self.north) + target)
        return np.where(place < 0, -1, np.append(self.ray_of_key, -1)[place])


def bundles_of(survey: Survey, wanted: Flags | None = None) -> Bundles:
    """From the observations in use, or from those `wanted`."""
    table = survey.observations
    points = len(survey.points.names)
    index = np.flatnonzero(table.are(*HORIZONTAL_ANGLES) & (table.used if wanted is None else wanted))
    kind = table.kind[index]
    start = table.start[index]
    sets = table.set[index]
    is_angle = kind == Kind.ANGLE
    first_target = np.where(is_angle, table.back[index], table.end[index])
    mentions = np.column_stack([first_target, table.end[index]]) + start[:, None] * points
    keys, first, mention = np.unique(mentions.ravel(), return_index=True, return_inverse=True)
    order = np.argsort(first)
    ray_of_key = np.argsort(order)
    behind, ahead = ray_of_key[mention].reshape(-1, 2).T.copy()
    from_north = ~is_angle & np.append(survey.sets.oriented, True)[sets]
    behind[~is_angle] = len(keys) + sets[~is_angle]
    north = np.full(points, -1)
    with_north = distinct(start[from_north])
    north[with_north] = len(keys) + len(survey.sets.station) + np.arange(len(with_north))
    behind[from_north] = north[start[from_north]]
    nodes = len(keys) + len(survey.sets.station) + len(with_north)
    root, direction, in_forest = spanning_forest(nodes, behind, ahead, table.value[index])
    station, target = np.divmod(keys[order], max(points, 1))
    return Bundles(
        station=station,
        target=target,
        bundle=root,
        direction=direction,
        north=north,
        rows=index,
        behind=behind,
        ahead=ahead,
        closing=~in_forest,
        keys=keys,
        ray_of_key=ray_of_key,
    )


class StationModel:
    """The station adjustment of some bundles (Jordan 1904, §§ 57, 73). The unknowns are in seconds."""

    def __init__(self, survey: Survey, bundles: Bundles, members: Ints, weights: Weights) -> None:
        """`members` are positions in bundles.rows, and must make up whole bundles."""
        rows = bundles.rows[members]
        ends = np.column_stack([bundles.behind[members], bundles.ahead[members]])
        nodes, local = np.unique(ends.ravel(), return_inverse=True)
        zeros = np.flatnonzero(nodes >= bundles.rays)
        unknown = np.concatenate([zeros, np.flatnonzero((nodes < bundles.rays) & (bundles.bundle[nodes] != nodes))])
        column = np.full(len(nodes), -1)
        column[unknown] = np.arange(len(unknown))
        self.rows = rows
        self.nodes = nodes[unknown]
        self._design = SparseRows.padded(
            column[local].reshape(-1, 2), np.tile([-1.0, 1.0], (len(rows), 1)), len(unknown)
        )
        self._rho = survey.units.rho
        self._value = survey.observations.value[rows]
        # Whole seconds make the start, as a person would choose it.
        self._start = np.round(bundles.direction[ends] * self._rho) / self._rho
        self.start: Floats = np.round(bundles.direction[self.nodes] * self._rho) / self._rho
        held = survey.observations.held[rows]
        self.layout = Layout(
            measured=~held,
            held=held,
            weights=weights,
            tolerance=np.full(len(unknown), np.inf),
            safe_step=np.inf,
            leading=len(zeros),
        )

    def linearise(self, x: Floats) -> Linearisation:
        """l = the direction ahead - the direction behind - the observed value, in seconds."""
        misfit = signed(self._start[:, 1] - self._start[:, 0] - self._value) * self._rho
        return Linearisation(self._design, misfit + self._design.times(x))

    def directions(self, x: Floats) -> Floats:
        """Of self.nodes."""
        return self.start + x / self._rho
