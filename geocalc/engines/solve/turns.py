"""Angles that lie on both sides of zero.

A row that is an angle fits as well with a whole turn more. Even a linear problem then has many solutions that no
small change improves, and needs a start in the right turn.
"""

import numpy as np

from geocalc.arrays import Floats
from geocalc.engines.solve.system import System
from geocalc.lsq.held import substitution
from geocalc.lsq.rows import SparseRows

ASTRAY = 1 / 36  # of a turn: no measurement of an angle is so far out


def turned_start(system: System, z: Floats) -> Floats:
    """With the unknowns that are terms of angles taken from just enough of these, as one carries bearings on."""
    if not system.turning:
        return z
    design, misfit = system.linearise(z)
    turning = np.isin(design.columns, list(system.turning))
    design = SparseRows(design.pointers, design.columns, design.values * turning, design.width)
    multiples = np.zeros(len(design))  # an angle measured six times over leaves six solutions, so it comes last
    np.maximum.at(multiples, design.owners, np.abs(design.values) / system.row_small[design.owners])
    rows = np.flatnonzero(system.in_use & (system.periods > 0) & np.isfinite(misfit))
    rows = rows[np.argsort(multiples[rows], kind="stable")]
    return z + substitution(design.take(rows), misfit[rows], 0).constant


def in_the_first_turn(system: System, z: Floats) -> Floats:
    """The same solution, with each such unknown within half a turn of its start; with no start, above zero."""
    shift = np.zeros(len(z))
    design = system.linearise(z)[0]
    for column, turn in system.turning.items():
        middle = turn / 2 if np.isnan(system.start[column]) else system.start[column]
        shift[column] = -turn * np.round((z[column] - middle) / turn)
    change = design.values * shift[design.columns]
    periods = system.periods[design.owners]
    turns = change / np.where(periods > 0, periods, np.nan)
    shift[design.columns[(change != 0) & ~(np.abs(turns - np.round(turns)) < 1e-9)]] = 0.0  # some row would notice
    return z + shift


def astray(system: System, z: Floats) -> list[int]:
    """The observed angles that miss by many degrees."""
    far = np.abs(system.linearise(z)[1]) > ASTRAY * system.periods
    return [int(row) for row in np.flatnonzero(system.measured & (system.periods > 0) & far)]
