"""An adjustment by conditions, linearised again until they close. It may go in Bessel's two stages (Jordan 1904,
§§ 49-55): linear conditions first, and then the rest, with the cofactors that the first stage leaves."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.lsq.adjustment import Solution
from geocalc.lsq.correlates import Correlates, cofactors_of
from geocalc.lsq.necessary import Determined, Necessary, NotClosed
from geocalc.lsq.solver import FullCofactors

MOST_PASSES = 60
SETTLED = 1e-6  # a change of v, in the small units, that no longer matters
ROUNDING = 1e-3  # the same, where it has stopped shrinking
STALLS = 0.7  # a change that is still this share of the one before has stopped shrinking
CLOSED = 0.01  # in the small units: how nearly the unknowns must give back every adjusted observation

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
    """Q of the rows in use; zero for those that are held."""
    layout = necessary.model.layout
    measured = layout.measured[necessary.used]
    q = np.zeros((len(measured), len(measured)))
    q[np.ix_(measured, measured)] = cofactors_of(layout.weights)
    return q


def adjust_by_conditions(
    necessary: Necessary, shape: Floats, early: Figures | None, figures: Figures, general: Ints
) -> Conditioned:
    """The `early` conditions make the first stage. `general` are the surplus rows that complete the figures.

    `shape` is the value of the unknowns that tells the net from its mirror images, and gives the first reductions.
    """
    layout = necessary.model.layout
    q = observation_cofactors(necessary)
    early_v = np.zeros(len(layout.measured))
    stage = None
    if early:
        stage = Correlates(*early(early_v, shape), q)
        q = stage.cofactors()
        early_v[necessary.used] = stage.v
    loop = _Loop(necessary=necessary, figures=figures, general=general, q=q, early_v=early_v)
    from_observed = _closed(loop, early_v, shape)
    passes = from_observed or _closed(loop, necessary.shape.misfit * layout.measured, shape)
    if passes is None:
        raise NotClosed
    _, closures = loop.conditions(passes.v, passes.determined.x, passes.determined)
    if early:
        _, of_early = early(passes.v, passes.determined.x)
        closures = np.append(of_early, closures)
    return Conditioned(
        solution=_solution(necessary, passes, len(closures)),
        early=stage,
        early_v=early_v,
        first=passes.first,
        last=passes.last,
        determined=passes.determined,
        closures=closures,
        from_shape=from_observed is None,
    )


def _closed(loop: "_Loop", start: Floats, shape: Floats) -> "_Passes | None":
    """From the corrections `start`. None unless the conditions close, and in a net of this shape."""
    try:
        passes = loop.run(start, shape)
    except (NotClosed, np.linalg.LinAlgError):
        return None
    layout = loop.necessary.model.layout
    moved = np.abs(passes.determined.x - shape)[layout.leading :].max(initial=0.0)
    gap = np.abs(passes.determined.misfit - passes.v)[loop.necessary.used].max(initial=0.0)
    return passes if moved <= layout.safe_step and gap < CLOSED else None


def _solution(necessary: Necessary, passes: "_Passes", conditions: int) -> Solution:
    """The unknowns follow from the necessary observations, and so have the cofactors J Q J' from theirs."""
    layout = necessary.model.layout
    determined = passes.determined
    datum = determined.linearisation.datum
    among = np.searchsorted(necessary.used, necessary.rows)
    q = passes.last.cofactors()[np.ix_(among, among)]
    return Solution(
        x=determined.x,
        v=np.where(layout.measured, passes.v, determined.misfit),
        design=determined.linearisation.design,
        layout=layout,
        cofactors=FullCofactors(determined.jacobian @ q @ determined.jacobian.T),
        pvv=layout.weights.square(passes.v[layout.measured]),
        redundancy=conditions,
        defect=len(datum.pins) if datum else 0,
        iterations=passes.number,
        shown=None,
        visible_steps=0,
    )


class _Passes(NamedTuple):
    first: Correlates
    last: Correlates
    v: Floats
    determined: Determined
    number: int  # of those that changed anything


class _Loop(NamedTuple):
    necessary: Necessary
    figures: Figures
    general: Ints
    q: Floats
    early_v: Floats

    def conditions(self, v: Floats, x: Floats, determined: Determined | None) -> tuple[Floats, Floats]:
        """B and w of the figures, and then of the general conditions."""
        b, w = self.figures(v, x)
        if not determined:
            return b, w
        more_b, more_w = self.necessary.conditions(self.general, v, determined)
        return np.vstack([b, more_b]), np.append(w, more_w)

    def run(self, v: Floats, x: Floats) -> _Passes:
        """Linearises at the corrections v, again and again. Each pass solves B (v' - v) + w = 0 for the whole of v'."""
        used = self.necessary.used
        first = None
        before = np.inf
        determined = self.necessary.determine(v, x) if len(self.general) else None
        for passes in range(1, MOST_PASSES + 1):
            b, w = self.conditions(v, x, determined)
            if not (np.isfinite(b).all() and np.isfinite(w).all()):
                break
            last = Correlates(b, w - b @ (v - self.early_v)[used], self.q)
            first = first or last
            earlier = v
            v = self.early_v.copy()
            v[used] += last.v
            determined = self.necessary.determine(v, x)
            x = determined.x
            change = np.abs(v - earlier).max()
            if passes > 1 and (change < SETTLED or STALLS * before < change < ROUNDING):
                return _Passes(first=first, last=last, v=v, determined=determined, number=passes - 1)
            before = change
        raise NotClosed
