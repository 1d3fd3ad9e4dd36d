"""The one adjustment loop: linearise, solve, test for convergence."""

from collections.abc import Callable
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
MOST_HALVINGS = 10  # of a step that makes the fit worse
MOST_FUTILE = 80  # halvings since the last gain: twice as many as the most stubborn nets need to come to rest
MOST_IDLE = 25  # steps since the last gain, or since the corrections last shrank to a half: likewise
GAIN = 0.01  # the share by which [pvv] must fall below its least so far, to count as a gain
STALLS = 0.7  # a correction that is still this share of the one before has stopped shrinking
ROUNDING = 1e-12  # the share of [pll] below which what a correction changes is rounding
LEEWAY = 1e-6  # the share by which [pvv] may rise in a step, for rounding
LEAST_LEEWAY = 1e-12  # and by so much where it is zero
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
    def layout(self) -> Layout:
        """Its rows, weights and tolerances."""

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
        """Of all the unknowns, in the datum of the linearisation."""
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


class _Headway:
    """Whether an iteration is getting anywhere: [pvv] falls, or else the corrections shrink and are seldom halved."""

    def __init__(self) -> None:
        self._badness = np.inf  # at the last gain
        self._size = np.inf  # of the correction at the last gain, or where it last shrank to a half
        self._futile = 0
        self._idle = 0

    def note(self, badness: float, size: float, halvings: int) -> None:
        """Of one step: [pvv] after it, the size of its correction, and how often that was halved."""
        gains = badness < (1 - GAIN) * self._badness
        self._futile += halvings
        self._idle += 1
        if gains:
            self._badness = badness
            self._futile = 0
        if gains or size < self._size / 2:
            self._size = size
            self._idle = 0

    @property
    def is_lost(self) -> bool:
        """Whether further steps would be wasted."""
        return self._futile > MOST_FUTILE or self._idle > MOST_IDLE


def adjust(model: Model, solver: str = "auto", may_go_on: Callable[[int], bool] | None = None) -> Solution:
    """Gauss and Newton's iteration: x grows by the solution of v = A dx + l until no correction exceeds its tolerance.

    Corrections that swing to and fro are halved. It also ends where they have stopped shrinking, and are rounding.
    It gives up where it makes no headway, or if `may_go_on` says no. That is asked after each step
    but the last, and told how often the step was halved. Raises Undetermined or NotConverged.
    """
    layout = model.layout
    matters = np.isfinite(layout.tolerance)
    x = np.zeros(len(layout.tolerance))
    current = model.linearise(x)
    before = np.zeros(len(x))  # the last correction, in tolerances
    basis: Step | None = None  # the step in which the factor was made
    shown = None
    visible_steps = 0
    headway = _Headway()
    for iteration in range(1, MOST_ITERATIONS + 1):
        step = solve_step(x, current, layout, solver, basis.factor if basis else None)
        if basis is None or step.factor is not basis.factor:
            basis = step
        phase("iterating")
        change = np.where(matters, step.correction / layout.tolerance, 0.0)
        size = np.abs(change).max(initial=0.0)
        if size > VISIBLE:
            visible_steps += 1
        if size > VISIBLE or shown is None:
            shown = step
        stalls = iteration > 1 and size > STALLS * np.abs(before).max(initial=0.0)
        done = size <= 1 or (stalls and _is_rounding(step))
        swings = stalls and not done and change @ before < 0
        x, current, halvings = _advance(model, step, share=0.5 if swings else 1.0, careful=not done)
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
                redundancy=step.redundancy,
                defect=len(current.datum.pins) if current.datum else 0,
                iterations=iteration,
                shown=shown,
                visible_steps=visible_steps,
            )
        before = change
        headway.note(_badness(current.misfit, layout), size, halvings)
        if headway.is_lost or (may_go_on and not may_go_on(halvings)):
            break
    raise NotConverged(np.where(matters, step.correction, 0.0), x)


def solve_step(
    x: Floats, linearisation: Linearisation, layout: Layout, solver: str = "auto", earlier: Factor | None = None
) -> Step:
    """Solves A' P A dx + A' P l = 0, with the held rows met exactly and in the datum.

    The `earlier` factor is kept if the equations have all but ceased to change.
    """
    design, misfit, datum = linearisation
    equations = Equations(
        design=design.where(layout.measured),
        misfit=misfit[layout.measured],
        weights=layout.weights,
        leading=layout.leading,
        groups=np.arange(design.width) if layout.groups is None else layout.groups,
        places=layout.places,
    )
    exact = _exact_conditions(linearisation, layout)
    reduced = exact.reduce(equations) if exact else equations
    if earlier and earlier.serves(reduced):
        factor = earlier
        solved = reduced.solved_with(earlier)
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
    if datum:
        correction = datum.settle(correction)
    return Step(
        at=x, linearisation=linearisation, equations=equations, substitution=exact, factor=factor, correction=correction
    )


def _exact_conditions(linearisation: Linearisation, layout: Layout) -> Substitution | None:
    """The pins of a free net, and then the held rows, each solved for one unknown. None if there are none."""
    design, misfit, datum = linearisation
    if not datum and not layout.held.any():
        return None
    pins = datum.pins if datum else np.zeros(0, np.intp)
    conditions = SparseRows.stacked([SparseRows.units(pins, design.width), design.where(layout.held)])
    misclosures = np.append(np.zeros(len(pins)), misfit[layout.held])
    return substitution(conditions, misclosures, layout.leading)


def _is_rounding(step: Step) -> bool:
    """In a very weak system the corrections stop shrinking when they are nothing beside their mean errors."""
    weights = step.equations.weights
    change = step.equations.design.times(step.correction)
    return weights.square(change) < ROUNDING * weights.square(step.equations.misfit)


def _advance(model: Model, step: Step, share: float, careful: bool) -> tuple[Floats, Linearisation, int]:
    """Take the step; a long one is halved for as long as it makes the fit worse. The count of halvings comes last."""
    layout = model.layout
    length = np.abs(step.correction[np.isfinite(layout.tolerance)]).max(initial=0.0)
    allowed = np.inf
    if careful and length > layout.safe_step:
        equations = step.equations
        promised = equations.weights.square(equations.design.times(step.correction) + equations.misfit)
        allowed = max(_badness(step.linearisation.misfit, layout), promised) * (1 + LEEWAY) + LEAST_LEEWAY
    for halvings in range(MOST_HALVINGS + 1):
        x = step.at + share / 2**halvings * step.correction
        trial = model.linearise(x)
        finite = np.isfinite(trial.misfit).all() and np.isfinite(trial.design.values).all()
        if finite and (allowed == np.inf or _badness(trial.misfit, layout) <= allowed):
            break
    if not finite:
        raise NotConverged(step.correction, step.at)
    return x, trial, halvings


def _badness(misfit: Floats, layout: Layout) -> float:
    """[pvv], with the held rows counted as the heaviest of observations. It only steers the damping."""
    held = misfit[layout.held]
    return layout.weights.square(misfit[layout.measured]) + float(held @ held * layout.weights.p.max(initial=1.0))
