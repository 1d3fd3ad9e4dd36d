"""The geoid under a net: each point's undulation and deflection."""

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.model.crs import grid_of
from geocalc.model.geoid import GeoidList
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH


class NetGeoid:
    """A point's own figures go before the file's. Where the book names no file, the others have those of `surface`."""

    def __init__(self, survey: Survey) -> None:
        self._head = survey.head
        self._model = model = survey.head.surface.geoid
        self._scale = np.array([1 / survey.units.metres, 1.0, 1.0])
        self.is_grid = model is not None and not isinstance(model, GeoidList)
        names = survey.points.names
        self.own = np.full((len(names), 3), np.nan)  # N in the length unit, xi and eta; NaN where a grid has to say
        for point, stated in survey.points.on_earth.items():
            self.own[point] = stated.undulation, stated.xi, stated.eta
        if model:
            self.own = np.where(np.isnan(self.own), model.of(names) * self._scale, self.own)
        for shot in survey.side_shots:  # its target is near enough to take the station's, where no grid has better
            if not self.is_grid and np.isnan(self.own[shot.target, 0]):
                self.own[shot.target] = self.own[shot.station]
        self.has_undulation: Flags = ~np.isnan(self.own[:, 0]) | bool(model or survey.head.surface.undulation)
        if not model:
            self.own = np.where(np.isnan(self.own), [survey.head.surface.undulation, 0.0, 0.0], self.own)

    def at(self, places: Floats, points: Ints | None = None) -> Floats:
        """(n, 3): of these points, by default all, if they lie at these places. N is NaN outside the file."""
        figures = (self.own if points is None else self.own[points]).copy()
        wanted = np.isnan(figures).any(axis=1) & ~np.isnan(places[:, NORTH])
        if self._model and self.is_grid and wanted.any():
            from_file = self._model.at(*grid_of(self._head).geographic(places[wanted])) * self._scale
            figures[wanted] = np.where(np.isnan(figures[wanted]), from_file, figures[wanted])
        figures[:, 1:] = np.nan_to_num(figures[:, 1:])
        return figures
