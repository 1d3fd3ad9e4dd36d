"""The one adjustment loop: linearise, solve, test for convergence."""

from typing import NamedTuple, Protocol

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.lsq.datum import Datum, DatumCofactors
from geocalc.lsq.factorise import factorise
from geocalc.lsq.held import SubstitutedCofactors, Substitution, substitution
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.solver import Cofactors, Equations, Factor, loose_motion
from geocalc.lsq.weights import Weights
from geocalc.progress import phase

MOST_ITERATIONS = 60
MOST_HALVINGS = 10
VISIBLE = 5  # a correction of more than so many tolerances shows in print


class Linearisation(NamedTuple):
    """Every row of a model at one value of the unknowns: measured, held and unused rows alike."""

    design: SparseRows
    misfit: Floats  # l = computed - observed
    datum: Datum | None = None


class Layout(NamedTuple):
    """What stays the same from one iteration to the next."""

    measured: Flags  # of the rows
    held: Flags
    weights: Weights  # of the measured rows
    tolerance: Floats  # for each unknown, the correction that no longer matters; inf where it is linear
    safe_step: float = 0.0  # corrections up to this size need no check that they improve [pvv]
    leading: int = 0  # these three are the hints of Equations
    groups: Ints | None = None
    places: Floats | None = None


class Model(Protocol):
    @property
    def layout(self) -> Layout: ...

    def linearise(self, x: Floats) -> Linearisation:
        """x is the sum of the corrections so far, and starts at zero."""


class Undetermined(Exception):
    """The observations leave unknowns open. The engines turn this into the user's words."""

    def __init__(self, motion: Floats, at: Floats) -> None:
        self.motion = motion  # a change of the unknowns that no observation notices
        self.at = at


class NotConverged(Exception):
    """The iteration does not converge."""

    def __init__(self, step: Floats, at: Floats) -> None:
        self.step = step
        self.at = at


class Step(NamedTuple):
    """One linearisation, solved."""

    at: Floats
    linearisation: Linearisation
    equations: Equations  # of the measured rows, in all the unknowns
    substitution: Substitution | None  # the pins first, then the held rows
    factor: Factor
    correction: Floats

    def cofactors(self) -> Cofactors:
        cofactors: Cofactors = self.factor
        if self.substitution:
            cofactors = SubstitutedCofactors(cofactors, self.substitution.matrix)
        datum = self.linearisation.datum
        return DatumCofactors(cofactors, datum) if datum else cofactors

    @property
    def redundancy(self) -> int:
        """The measured rows, less the unknowns that neither a held row nor the datum settles."""
        return len(self.equations.misfit) - len(self.factor.x)

    def as_solution(self, layout: Layout) -> "Solution":
        """The step taken as the whole adjustment, with v = A x + l."""
        design, misfit, _ = self.linearisation
        v = misfit + design.times(self.correction)
        return Solution(
            x=self.correction,
            v=v,
            design=design,
            layout=layout,
            cofactors=self.cofactors(),
            pvv=layout.weights.square(v[layout.measured]),
            redundancy=self.redundancy,
            defect=0,
            iterations=1,
            shown=None,
            visible_steps=0,
        )


class Solution(NamedTuple):
    x: Floats
    v: Floats  # of every row, recomputed from the adjusted unknowns
    design: SparseRows  # of every row, as it was for the cofactors
    layout: Layout
    cofactors: Cofactors
    pvv: float
    redundancy: int
    defect: int
    iterations: int
    shown: Step | None  # the last step whose corrections are visible, else the first; a large factor is used up
    visible_steps: int


def adjust(model: Model, solver: str = "auto") -> Solution:
    layout = model.layout
    x = np.zeros(len(layout.tolerance))
    current = model.linearise(x)
    matters = np.isfinite(layout.tolerance)
    shown, visible_steps, before = None, 0, np.zeros(len(x))
    basis: Step | None = None  # the step in which the factor was made
    for iteration in range(1, MOST_ITERATIONS + 1):
        step = solve_step(x, current, layout, solver, basis.factor if basis else None)
        basis = basis if basis and step.factor is basis.factor else step
        phase("iterating")
        change = np.where(matters, step.correction / layout.tolerance, 0.0)
        size = np.abs(change).max(initial=0.0)
        visible_steps += size > VISIBLE
        shown = step if shown is None or size > VISIBLE else shown
        stalls = iteration > 1 and size > 0.7 * np.abs(before).max(initial=0.0)
        done = size <= 1 or (stalls and _is_rounding(step))
        share = 0.5 if stalls and not done and change @ before < 0 else 1.0
        x, current = _advance(model, step, share, careful=not done)
        if done:
            phase("finding the mean errors")
            v = current.misfit
            return Solution(
                x=x,
                v=v,
                design=basis.linearisation.design,
                layout=layout,
                cofactors=basis.cofactors(),
                pvv=layout.weights.square(v[layout.measured]),
                redundancy=len(step.equations.misfit) - len(step.factor.x),
                defect=len(current.datum.pins) if current.datum else 0,
                iterations=iteration,
                shown=shown,
                visible_steps=int(visible_steps),
            )
        before = change
    raise NotConverged(np.where(matters, step.correction, 0.0), x)


def solve_step(
    x: Floats, linearisation: Linearisation, layout: Layout, solver: str = "auto", earlier: Factor | None = None
) -> Step:
    """The `earlier` factor is kept if the equations have all but ceased to change."""
    design, misfit, datum = linearisation
    groups = np.arange(design.width) if layout.groups is None else layout.groups
    equations = reduced = Equations(
        design.where(layout.measured), misfit[layout.measured], layout.weights, layout.leading, groups, layout.places
    )
    exact = None
    if datum or layout.held.any():
        pins = datum.pins if datum else np.zeros(0, np.intp)
        conditions = SparseRows.stacked([SparseRows.units(pins, design.width), design.where(layout.held)])
        exact = substitution(conditions, np.append(np.zeros(len(pins)), misfit[layout.held]), layout.leading)
        reduced = exact.reduce(equations)
    if earlier and earlier.serves(reduced):
        factor, solved = earlier, reduced.solved_with(earlier)
    else:
        factor = factorise(reduced, solver, earlier)
        solved = factor.x
    if len(factor.singular):
        motion = loose_motion(reduced, factor)
        raise Undetermined(exact.matrix.times(motion) if exact else motion, x)
    correction = exact.matrix.times(solved) + exact.constant if exact else solved
    if datum and exact and datum.rough:
        datum = datum.refined(equations, SubstitutedCofactors(factor, exact.matrix))
        linearisation = linearisation._replace(datum=datum)
    return Step(x, linearisation, equations, exact, factor, datum.settle(correction) if datum else correction)


def _is_rounding(step: Step) -> bool:
    """In a very weak system the corrections stop shrinking when they are nothing beside their mean errors."""
    design, misfit, weights, *_ = step.equations
    return weights.square(design.times(step.correction)) < 1e-12 * weights.square(misfit)


def _advance(model: Model, step: Step, share: float, careful: bool) -> tuple[Floats, Linearisation]:
    """Take the step; a long one is halved for as long as it makes the fit worse."""
    layout = model.layout
    length = np.abs(step.correction[np.isfinite(layout.tolerance)]).max(initial=0.0)
    allowed = np.inf
    if careful and length > layout.safe_step:
        design, misfit, weights, *_ = step.equations
        promised = weights.square(design.times(step.correction) + misfit)
        allowed = max(_badness(step.linearisation.misfit, layout), promised) * (1 + 1e-6) + 1e-12
    for halvings in range(MOST_HALVINGS + 1):
        x = step.at + share / 2**halvings * step.correction
        trial = model.linearise(x)
        finite = np.isfinite(trial.misfit).all() and np.isfinite(trial.design.values).all()
        if finite and (allowed == np.inf or _badness(trial.misfit, layout) <= allowed):
            break
    if not finite:
        raise NotConverged(step.correction, step.at)
    return x, trial


def _badness(misfit: Floats, layout: Layout) -> float:
    """[pvv], with the held rows counted as the heaviest of observations. It only steers the damping."""
    held = misfit[layout.held]
    return layout.weights.square(misfit[layout.measured]) + float(held @ held * layout.weights.p.max(initial=1.0))
