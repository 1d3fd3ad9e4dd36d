"""The observation equations: for each kind, its value and its derivatives by the coordinates."""

from collections.abc import Callable

import numpy as np

from geocalc.geometry.equations import differences, geocentric, horizontal, spatial
from geocalc.geometry.equations.terms import State, Terms
from geocalc.model.observations import Kind, Observations

EQUATIONS: dict[Kind, Callable[[Observations, State], Terms]] = {
    Kind.DIRECTION: horizontal.direction,
    Kind.ANGLE: horizontal.angle,
    Kind.AZIMUTH: horizontal.azimuth,
    Kind.DISTANCE: horizontal.distance,
    Kind.BASELINE: horizontal.distance,
    Kind.SLOPE: spatial.slope,
    Kind.ZENITH: spatial.zenith,
    Kind.LEVELLING: differences.height_difference,
    Kind.DX: differences.vector,
    Kind.DY: differences.vector,
    Kind.DZ: differences.height_difference,
    Kind.X: differences.coordinate,
    Kind.Y: differences.coordinate,
    Kind.Z: differences.height,
    Kind.GX: geocentric.geocentric,
    Kind.GY: geocentric.geocentric,
    Kind.GZ: geocentric.geocentric,
}


class Evaluator:
    """Evaluates a table of observations of mixed kinds, again and again."""

    def __init__(self, rows: Observations) -> None:
        self._size = rows.size
        members = {kind: np.flatnonzero(rows.kind == kind) for kind in rows.kinds()}
        self._kinds = [(EQUATIONS[kind], where, rows.take(where)) for kind, where in members.items()]

    def __call__(self, state: State) -> Terms:
        with np.errstate(divide="ignore", invalid="ignore"):  # a sight of no length is the caller's to name
            parts = [(where, equation(rows, state)) for equation, where, rows in self._kinds]
        width = max((terms.parameters.shape[1] for _, terms in parts), default=0)
        whole = Terms(np.zeros(self._size), np.full((self._size, width), -1), np.zeros((self._size, width)))
        for where, terms in parts:
            whole.value[where] = terms.value
            whole.parameters[where, : terms.parameters.shape[1]] = terms.parameters
            whole.derivatives[where, : terms.parameters.shape[1]] = terms.derivatives
        return whole
