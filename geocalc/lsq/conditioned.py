"""An adjustment by conditions, linearised again until they close. It may go in Bessel's two stages (Jordan 1904,
§§ 49-55): linear conditions first, and then the rest, with the cofactors that the first stage leaves."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.lsq.adjustment import Solution
from geocalc.lsq.correlates import Correlates, FullCofactors, cofactors_of
from geocalc.lsq.necessary import Determined, Necessary, NotClosed

MOST_PASSES = 60
SETTLED = 1e-6  # a change of v, in the small units, that no longer matters
ROUNDING = 1e-3  # the same, where it has stopped shrinking
CLOSED = 0.01  # how nearly the unknowns must give back every adjusted observation

# From v of every row, and unknowns that serve for small reductions: B over the rows in use, and the misclosures.
Figures = Callable[[Floats, Floats], tuple[Floats, Floats]]


class Conditioned(NamedTuple):
    solution: Solution
    early: Correlates | None  # the first of two stages
    early_v: Floats  # of every row
    first: Correlates  # the main stage as first linearised: the figures, then the general conditions
    last: Correlates
    determined: Determined
    closures: Floats  # of the conditions of both stages, computed anew from the adjusted observations
    from_shape: bool  # the observations were too far out to be linearised at


def observation_cofactors(necessary: Necessary) -> Floats:
    """Of the rows in use."""
    layout = necessary.model.layout
    measured = layout.measured[necessary.used]
    q = np.zeros((len(measured), len(measured)))
    q[np.ix_(measured, measured)] = cofactors_of(layout.weights)
    return q


def adjust_by_conditions(
    necessary: Necessary, shape: Floats, early: Figures | None, figures: Figures, general: Ints
) -> Conditioned:
    """`general` are the surplus rows that complete the figures. `shape` is the value of the unknowns that tells
    the net from its mirror images, and gives the first reductions."""
    layout, used = necessary.model.layout, necessary.used
    q, early_v = observation_cofactors(necessary), np.zeros(len(layout.measured))
    stage = Correlates(*early(early_v, shape), q) if early else None
    if stage:
        q, early_v[used] = stage.cofactors(), stage.v
    loop = _Loop(necessary, figures, general, q, early_v)
    for start in (early_v, necessary.shape.misfit * layout.measured):
        try:
            first, last, v, determined, passes = loop.run(start, shape)
        except (NotClosed, np.linalg.LinAlgError):
            continue
        moved = np.abs(determined.x - shape)[layout.leading :].max(initial=0.0)
        if moved <= layout.safe_step and np.abs(determined.misfit - v)[used].max() < CLOSED:
            break
    else:
        raise NotClosed
    x, jacobian, (design, _, datum), misfit = determined
    among = np.searchsorted(used, necessary.rows)
    solution = Solution(
        x=x,
        v=np.where(layout.measured, v, misfit),
        design=design,
        layout=layout,
        cofactors=FullCofactors(jacobian @ last.cofactors()[np.ix_(among, among)] @ jacobian.T),
        pvv=layout.weights.square(v[layout.measured]),
        redundancy=len(last.w) + (len(stage.w) if stage else 0),
        defect=len(datum.pins) if datum else 0,
        iterations=passes,
        shown=None,
        visible_steps=0,
    )
    closures = np.append(early(v, x)[1] if early else [], loop.conditions(v, x, determined)[1])
    return Conditioned(solution, stage, early_v, first, last, determined, closures, start is not early_v)


class _Loop(NamedTuple):
    necessary: Necessary
    figures: Figures
    general: Ints
    q: Floats
    early_v: Floats

    def conditions(self, v: Floats, x: Floats, determined: Determined | None) -> tuple[Floats, Floats]:
        b, w = self.figures(v, x)
        if not determined:
            return b, w
        more_b, more_w = self.necessary.conditions(self.general, v, determined)
        return np.vstack([b, more_b]), np.append(w, more_w)

    def run(self, v: Floats, x: Floats) -> tuple[Correlates, Correlates, Floats, Determined, int]:
        used, first, before = self.necessary.used, None, np.inf
        determined = self.necessary.determine(v, x) if len(self.general) else None
        for passes in range(1, MOST_PASSES + 1):
            b, w = self.conditions(v, x, determined)
            if not (np.isfinite(b).all() and np.isfinite(w).all()):
                break
            last = Correlates(b, w - b @ (v - self.early_v)[used], self.q)
            first, earlier, v = first or last, v, self.early_v.copy()
            v[used] += last.v
            determined = self.necessary.determine(v, x)
            x, change = determined.x, np.abs(v - earlier).max()
            if passes > 1 and (change < SETTLED or 0.7 * before < change < ROUNDING):
                return first, last, v, determined, passes - 1
            before = change
        raise NotClosed
