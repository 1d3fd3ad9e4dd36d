"""The observation equations: for each kind, its value and its derivatives by the parameters."""

from collections.abc import Callable

import numpy as np

from geocalc.arrays import Ints
from geocalc.geometry.equations import differences, horizontal, spatial
from geocalc.geometry.equations.terms import State, Terms
from geocalc.late import loaded
from geocalc.model.kinds import GEOCENTRIC, GEOGRAPHIC, POSITIONS, Kind
from geocalc.model.observations import Observations
from geocalc.threads import shared_out, side_by_side

PIECE = 1 << 15  # rows at a time, so that they stay in the processor's cache
Equation = Callable[[Observations, State], Terms]
Piece = tuple[Equation, Ints, Observations]


def _on_earth(name: str) -> Equation:
    """One that needs a CRS, whose library most books should not wait for."""
    return lambda rows, state: loaded(f"geocalc.geometry.equations.geocentric:{name}")(rows, state)


EQUATIONS: dict[Kind, Equation] = {
    Kind.DIRECTION: horizontal.direction,
    Kind.ANGLE: horizontal.angle,
    Kind.AZIMUTH: horizontal.azimuth,
    Kind.TRUE_AZIMUTH: horizontal.true_azimuth,
    Kind.ASTRONOMIC_AZIMUTH: horizontal.astronomic_azimuth,
    Kind.DISTANCE: horizontal.distance,
    Kind.BASELINE: horizontal.distance,
    Kind.ELLIPSOID_ARC: horizontal.ellipsoid_arc,
    Kind.ELLIPSOID_CHORD: horizontal.ellipsoid_chord,
    Kind.SEA_LEVEL_ARC: horizontal.sea_level_arc,
    Kind.SLOPE: spatial.slope,
    Kind.ZENITH: spatial.zenith,
    Kind.LEAN: spatial.lean,
    Kind.LEVELLING: differences.height_difference,
    Kind.DX: differences.vector,
    Kind.DY: differences.vector,
    Kind.DZ: differences.ellipsoidal_difference,
    Kind.X: differences.coordinate,
    Kind.Y: differences.coordinate,
    Kind.Z: differences.height,
    Kind.H: differences.ellipsoidal_height,
    **dict.fromkeys(GEOGRAPHIC, _on_earth("geographic")),
    **dict.fromkeys(POSITIONS, _on_earth("position")),
    **dict.fromkeys(GEOCENTRIC, _on_earth("vector")),
    Kind.INSTRUMENT_HEIGHT: spatial.instrument_height,
}


class Evaluator:
    """Evaluates a table of observations of mixed kinds, again and again."""

    def __init__(self, rows: Observations) -> None:
        self._size = rows.size
        self._pieces: list[Piece] = []
        for kind in rows.kinds():
            members = np.flatnonzero(rows.kind == kind)
            for where in np.split(members, range(PIECE, len(members), PIECE)):
                self._pieces.append((EQUATIONS[kind], where, rows.take(where)))

    def __call__(self, state: State) -> Terms:
        """The value and the derivatives of every row, in the order of the table."""

        def evaluated(piece: Piece) -> tuple[Ints, Terms]:
            equation, where, rows = piece
            with np.errstate(divide="ignore", invalid="ignore"):  # a sight of no length is the caller's to name
                return where, equation(rows, state)

        def enter(part: tuple[Ints, Terms]) -> None:
            where, terms = part
            columns = terms.parameters.shape[1]
            whole.value[where] = terms.value
            whole.parameters[where, :columns] = terms.parameters
            whole.derivatives[where, :columns] = terms.derivatives

        share = shared_out if self._size > PIECE else side_by_side
        parts = share(evaluated, self._pieces)
        width = max((terms.parameters.shape[1] for _, terms in parts), default=0)
        whole = Terms(
            value=np.zeros(self._size),
            parameters=np.full((self._size, width), -1),
            derivatives=np.zeros((self._size, width)),
        )
        share(enter, parts)
        return whole
