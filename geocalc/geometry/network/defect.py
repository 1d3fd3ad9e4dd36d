"""The datum defect: the motions of the whole net that neither an observation nor a fixed point notices."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.parameters import COORDINATE_BLOCK
from geocalc.geometry.equations.terms import State, Terms
from geocalc.geometry.network.blocks import MOTIONS, Extent
from geocalc.geometry.network.unknowns import Unknowns
from geocalc.geometry.plumb import is_plumb
from geocalc.geometry.surfaces.base import Plane
from geocalc.lsq.rows import SparseRows
from geocalc.model.kinds import GEOCENTRIC, Kind, axes_of
from geocalc.model.observations import Observations
from geocalc.model.units import UP

UNNOTICED = 1e-9  # a motion that changes the equations by less than this share of itself changes them by rounding
LEAST_SIZE = 1e-9  # of a net whose points all lie in one place


class DatumDefect(NamedTuple):
    names: list[str]  # one word of MOTIONS for each degree of the defect
    motions: Floats  # (parameters, defect)


def extent_of(places: Floats, involved: Flags) -> Extent:
    """Both are (points, 3). The middle is the mean of the coordinates that take part."""
    taking_part = np.where(involved, places, 0.0)
    middle = taking_part.sum(axis=0) / np.maximum(involved.sum(axis=0), 1)
    offsets = np.where(involved, taking_part - middle, 0.0)
    wide = np.abs(offsets[:, :2]).max(initial=0.0)
    tall = np.abs(offsets[involved.all(axis=1), UP]).max(initial=0.0)  # a net on one plumb line has no size in plan
    size = float(max(wide, tall, LEAST_SIZE))
    return Extent(involved, size, offsets / size)


def bare_terms(rows: Observations, state: State) -> Terms:
    """The equations from mark to mark, on a flat earth.

    The earth's curvature and the heights of instruments say a little about the scale and the tilt of a net, but far
    too little to hold it. So they have no voice in the defect.
    """
    along_axes = np.array([Kind.DX, Kind.DY, Kind.DZ])[axes_of(rows.kind)]
    kind = np.where(rows.are(*GEOCENTRIC), along_axes, rows.kind)
    none = np.zeros(rows.size)
    bare = rows._replace(kind=kind, instrument_height=none, target_height=none)
    return Evaluator(bare)(state._replace(ground=Plane()))


def find_defect(state: State, unknowns: Unknowns, involved: Flags, fixed: Flags) -> DatumDefect:
    """Tries each motion on the fixed points, and if they leave any open, on the equations.

    `involved` and `fixed` are (points, 3).
    """
    coordinates = unknowns.parameters.span(COORDINATE_BLOCK)
    extent = extent_of(state.places, involved)
    motions = unknowns.motions(extent)
    # Motions that the points cannot tell apart, such as a turn of one point, count once.
    different = _independent(_triangle(motions[coordinates]))
    motions = motions[:, different]
    noticed = motions[coordinates][(fixed & involved).ravel()]
    if len(_independent(_triangle(noticed))) < len(different):
        is_tilt = np.array(MOTIONS)[different] == "tilt"
        noticed = np.vstack([noticed, _effect_on_equations(state, motions, extent.size, is_tilt)])
    triangle = _triangle(noticed)
    rounding = UNNOTICED * max(1.0, np.sqrt(len(noticed)) / 100)  # it grows with the root of the number of rows
    stopped = _independent(triangle, rounding)
    free = np.delete(np.arange(len(different)), stopped)
    # A free motion may need stopped ones with it, as a turn about a fixed point needs two shifts.
    mixture = np.zeros((len(different), len(free)))
    mixture[free, np.arange(len(free))] = 1.0
    mixture[stopped] = -np.linalg.lstsq(triangle[:, stopped], triangle[:, free])[0]
    return DatumDefect([MOTIONS[motion] for motion in different[free]], motions @ mixture)


def _effect_on_equations(state: State, motions: Floats, size: float, is_tilt: Flags) -> Floats:
    """(rows in use, motions): A G, with each row of A divided by its largest derivative by a coordinate.

    A ray to an azimuth mark has none, and counts as a ray across the net's `size`. A plumb sight notices only a
    tilt: any other motion acts on it only through its own small errors.
    """
    table = state.survey.observations
    rows = table.take(table.used)
    terms = bare_terms(rows, state)
    derivatives = np.nan_to_num(terms.derivatives, posinf=0.0, neginf=0.0)  # a sight of no length holds nothing
    by_coordinates = np.where(state.parameters.are_coordinates(terms.parameters), np.abs(derivatives), 0.0)
    largest = by_coordinates.max(axis=1, initial=0.0)
    largest[(largest == 0) & state.marks.rays(rows)] = 1 / size
    design = SparseRows.padded(terms.parameters, derivatives, len(motions))
    effect: Floats = design.times(motions) / np.where(largest > 0, largest, np.inf)[:, None]
    effect[np.ix_(is_plumb(rows) | rows.are(Kind.LEAN), ~is_tilt)] = 0.0
    return effect


def _independent(matrix: Floats, tolerance: float = UNNOTICED) -> Ints:
    """The columns that are not combinations of earlier ones, by Gram and Schmidt."""
    left = matrix.copy()
    chosen = []
    for column in range(matrix.shape[1]):
        norm = np.linalg.norm(left[:, column])
        if norm > tolerance:
            unit = left[:, column] / norm
            left -= np.outer(unit, unit @ left)
            chosen.append(column)
    return np.array(chosen, np.intp)


def _triangle(matrix: Floats) -> Floats:
    """A few rows whose columns have the same lengths and angles: R of the decomposition Q R."""
    return np.asarray(np.linalg.qr(matrix, mode="r"), float)
