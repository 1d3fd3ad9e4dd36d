"""The geoid: its height N above the ellipsoid, and the deflection of the plumb line from the ellipsoid's normal.

The zenith leans north by xi, and east by eta. A model gives rows of N in metres, xi and eta in radians.
"""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.model.ellipsoid import GRS80, angles_of, horizons
from geocalc.model.units import UP

SLOPE_PROBE = 500.0  # metres either way, over which a slope is taken
EDGE = 1e-9  # of a cell: a place that rounding puts so far outside a grid is on its edge


class GeoidModel:
    """One that is named under `surface`. Two are equal if they come from one file."""

    has_deflections = True  # of its own; else they are taken from its slope

    def __init__(self, path: str) -> None:
        self.path = path

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GeoidModel) and os.path.realpath(other.path) == os.path.realpath(self.path)

    def __hash__(self) -> int:
        return hash(os.path.realpath(self.path))

    def at(self, latitude: Floats, longitude: Floats) -> Floats:
        """(n, 3), at places in degrees; NaN outside the model."""
        return np.full((len(latitude), 3), np.nan)

    def of(self, names: Sequence[str]) -> Floats:
        """(n, 3), for a model that lists points; NaN for those that it has not."""
        return np.full((len(names), 3), np.nan)


class GeoidList(GeoidModel):
    def __init__(self, path: str, points: Mapping[str, tuple[float, float, float]]) -> None:
        super().__init__(path)
        self._points = points

    def of(self, names: Sequence[str]) -> Floats:
        """As they are listed."""
        return np.array([self._points.get(name, (np.nan,) * 3) for name in names], float).reshape(-1, 3)


class Lattice(NamedTuple):
    """Nodes at even steps, in degrees. Its rows run from south to north, and its columns from west to east."""

    south: float
    west: float
    latitude_step: float
    longitude_step: float
    nodes: Floats  # (rows, columns, figures)
    missing: tuple[float, ...] = ()  # figures that stand for none

    def at(self, latitude: Floats, longitude: Floats) -> Floats:
        """(n, figures), bilinear between the four nodes about each place; NaN outside."""
        rows, columns, figures = self.nodes.shape
        last_column = columns - (columns * self.longitude_step < 360 - EDGE)  # one round the earth joins its ends
        margin = EDGE * self.longitude_step
        with np.errstate(invalid="ignore"):
            up = (latitude - self.south) / self.latitude_step
            across = ((longitude - self.west + margin) % 360 - margin) / self.longitude_step
        inside: Flags = (up > -EDGE) & (up < rows - 1 + EDGE) & (across < last_column + EDGE)
        row = np.clip(up[inside].astype(np.intp), 0, rows - 2)
        column = np.clip(across[inside].astype(np.intp), 0, last_column - 1)
        north = (up[inside] - row)[:, None]
        east = (across[inside] - column)[:, None]

        def node(above: int, beside: int) -> Floats:
            figure = self.nodes[row + above, (column + beside) % columns]
            is_missing = np.isin(figure, np.array(self.missing, figure.dtype)) | ~(np.abs(figure) < 1000)
            return np.where(is_missing, np.nan, figure).astype(float)

        southern = node(0, 0) * (1 - east) + node(0, 1) * east
        northern = node(1, 0) * (1 - east) + node(1, 1) * east
        found = np.full((len(latitude), figures), np.nan)
        found[inside] = southern * (1 - north) + northern * north
        return found


class GridWithDeflections(GeoidModel):
    """Its lattices have N in metres, and xi and eta in seconds. The finest one that covers a place counts."""

    def __init__(self, path: str, lattices: Sequence[Lattice]) -> None:
        super().__init__(path)
        self._lattices = sorted(lattices, key=lambda lattice: lattice.latitude_step * lattice.longitude_step)

    def at(self, latitude: Floats, longitude: Floats) -> Floats:
        """Bilinear."""
        found = super().at(latitude, longitude)
        for lattice in self._lattices:
            open_ = np.isnan(found).any(axis=1)
            found[open_] = lattice.at(latitude[open_], longitude[open_])
        found[:, 1:] = np.radians(found[:, 1:] / 3600)
        return found


class HeightsAlone(GeoidModel):
    """A model that has only N. The plumb line stands square on the geoid: xi = -dN/dnorth, and eta = -dN/deast."""

    has_deflections = False

    def heights(self, latitude: Floats, longitude: Floats) -> Floats:
        """N in metres; NaN outside."""
        raise NotImplementedError

    def at(self, latitude: Floats, longitude: Floats) -> Floats:
        """At the edge of the model, the slope is taken on the side that it covers."""
        here = self.heights(latitude, longitude)
        with np.errstate(invalid="ignore"):
            horizon = horizons(np.radians(latitude), np.radians(longitude))
        up = horizon[:, UP]
        deflections = []
        for axis, radius in enumerate(GRS80.radii(np.radians(np.where(np.isnan(here), 0.0, latitude)))):
            step = horizon[:, axis] * (SLOPE_PROBE / radius)[:, None]
            ahead = (self._under(up + step) - here) / SLOPE_PROBE
            behind = (here - self._under(up - step)) / SLOPE_PROBE
            slope = (np.fmin(ahead, behind) + np.fmax(ahead, behind)) / 2
            deflections.append(np.where(np.isnan(here), np.nan, -np.nan_to_num(slope)))
        return np.column_stack([here, *deflections])

    def _under(self, zeniths: Floats) -> Floats:
        return self.heights(*np.degrees(angles_of(zeniths)))


class GridOfHeights(HeightsAlone):
    def __init__(self, path: str, lattice: Lattice) -> None:
        super().__init__(path)
        self._lattice = lattice

    def heights(self, latitude: Floats, longitude: Floats) -> Floats:
        """Bilinear."""
        return self._lattice.at(latitude, longitude)[:, 0]
