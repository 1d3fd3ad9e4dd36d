"""The necessary observations: just so many as give the unknowns, with no adjustment (Jordan 1904, § 37).

Each of the others is surplus, and makes one general condition: it must equal the value that they give for it.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from geocalc.arrays import Floats, Ints
from geocalc.lsq.adjustment import Linearisation, Model
from geocalc.lsq.held import substitution
from geocalc.lsq.rows import SparseRows

MOST_STEPS = 30  # of Newton's method
ROUNDING = 100  # tolerances: a step below this that has stopped shrinking is the rounding of a weak net


class NotClosed(Exception):
    """The conditions cannot be brought to close."""


class Determined(NamedTuple):
    x: Floats
    jacobian: Floats  # (unknowns, necessary rows): the derivatives of x by those observations
    linearisation: Linearisation
    misfit: Floats  # of every row at x: computed - observed


class Necessary:
    def __init__(self, model: Model, x: Floats) -> None:
        """`x` gives the shape for which the strongest observations are chosen."""
        self.model = model
        layout = model.layout
        self.shape = model.linearise(x)
        design = self.shape.design
        held = np.flatnonzero(layout.held)
        measured = np.flatnonzero(layout.measured)
        pins = _pins(self.shape)
        exact = SparseRows.stacked([pins, design.take(held)])
        solved = substitution(exact, np.zeros(len(exact)), layout.leading)
        weighted = design.take(measured).product(solved.matrix).scaled(np.sqrt(layout.weights.p))
        chosen = measured[strongest(weighted.dense(), len(solved.kept))]
        # A held value that the others imply binds nothing.
        binding = held[solved.solved_for[len(pins) :] >= 0]
        self.rows: Ints = np.union1d(binding, chosen)
        self.surplus: Ints = np.setdiff1d(measured, chosen)
        self.used: Ints = np.union1d(binding, measured)

    def determine(self, v: Floats, x: Floats) -> Determined:
        """The unknowns from the necessary observations with the corrections v, by Newton's method from x."""
        tolerance = self.model.layout.tolerance
        before = np.inf
        for _ in range(MOST_STEPS):
            linearisation = self.model.linearise(x)
            design, misfit, datum = linearisation
            square = SparseRows.stacked([design.take(self.rows), _pins(linearisation)]).dense()
            if square.shape[0] != square.shape[1] or not np.isfinite(square).all():
                break
            jacobian = np.linalg.inv(square)[:, : len(self.rows)].astype(float)
            step = jacobian @ (v - misfit)[self.rows]
            step = datum.settle(step) if datum else step
            x = x + step
            size = np.abs(step / tolerance).max(initial=0.0)
            if size < 1 or before / 2 < size < ROUNDING:
                if datum:
                    jacobian -= datum.motions @ (datum.projector().T @ jacobian)
                return Determined(x, jacobian, linearisation, misfit + design.times(step))
            before = size
        raise NotClosed

    def conditions(self, surplus: Ints, v: Floats, determined: Determined) -> tuple[Floats, Floats]:
        """B, over the rows in use, and the misclosures: each corrected observation less its computed value."""
        b = np.zeros((len(surplus), len(self.used)))
        by_unknowns = determined.linearisation.design.take(surplus).dense()
        b[:, np.searchsorted(self.used, self.rows)] = -by_unknowns @ determined.jacobian
        b[np.arange(len(surplus)), np.searchsorted(self.used, surplus)] = 1.0
        return b, (v - determined.misfit)[surplus]


def strongest(rows: Floats, count: int) -> Ints:
    """So many rows, each in turn the one that adds most to those before it."""
    return np.sort(qr(rows.T, mode="r", pivoting=True)[1][:count]).astype(np.intp) if count else np.zeros(0, np.intp)


def _pins(linearisation: Linearisation) -> SparseRows:
    design, _, datum = linearisation
    return SparseRows.units(datum.pins if datum else np.zeros(0, np.intp), design.width)
