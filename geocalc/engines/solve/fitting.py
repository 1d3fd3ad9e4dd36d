"""Fits a problem: first finds its solution by any means, then adjusts once more in a way that can be followed."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, first_true
from geocalc.engines.solve.scaling import FAIR, MOST_WORK, Scaled, Shape, balance, decade, shape_at
from geocalc.engines.solve.system import System
from geocalc.engines.solve.turns import in_the_first_turn, turned_start
from geocalc.lsq.adjustment import NotConverged, Solution, Step, Undetermined, adjust, solve_step
from geocalc.lsq.rows import SparseRows
from geocalc.model.errors import GeocalcError
from geocalc.model.words import counted, listed

IMPLIED = 1e-6  # a condition that comes this near to a combination of the earlier ones follows from them
AGREEING = 1e-4  # the share by which [pvv] of the printed step may differ from that of the solution
MOST_SOLVED_FOR = 500  # conditions


class ProblemFit(NamedTuple):
    model: Scaled
    solution: Solution  # in the model's units; `shown` is its first step
    warnings: list[str]

    @property
    def system(self) -> System:
        """The equations that were fitted."""
        return self.model.system

    @property
    def z(self) -> Floats:
        """The adjusted parameters."""
        return self.model.parameters(self.solution.x)

    def cofactors(self, rows: SparseRows) -> Floats:
        """Of functions with these derivatives by z."""
        by_y = self.model.by_y(rows)
        return np.maximum(self.solution.cofactors.pairs(by_y, by_y), 0.0) * self.model.gain**2


def fit_problem(system: System) -> ProblemFit:
    """Finds a start, and adjusts. Raises GeocalcError."""
    with np.errstate(all="ignore"):  # a trial step may overflow, and is then not taken
        try:
            z, iterations, warnings = _find(system)
            held = _independent(system, z)
            if (held != system.held).any() and not system.linear:
                z = settle(system, z, held)[0]
            model, solution = _final(system, z, held)
        except Undetermined as undetermined:
            raise _undetermined(system, undetermined) from None
        except NotConverged:
            mend = "Give better start values, and check the model and the observations."
            raise system.survey.source.error("the adjustment does not converge", system.problem.line, mend) from None
        fit = ProblemFit(model, solution._replace(iterations=iterations), warnings)
        warnings += _implied(fit, held)
    return fit


def _find(system: System) -> tuple[Floats, int, list[str]]:
    """The solution, the iterations that it took, and warnings."""
    absent = np.isnan(system.start)
    failure = None
    if system.linear or not absent.any():
        try:
            return *_from_the_start(system), []
        except (GeocalcError, Undetermined, NotConverged) as error:
            if system.linear or not system.problem.unknowns.names:
                raise
            absent = np.arange(len(absent)) >= len(system.bare)
            failure = error
    from geocalc.engines.solve.search import search

    try:
        found = search(system, absent)
        z, iterations = settle(system, found.best, _independent(system, found.best))
    except (GeocalcError, Undetermined, NotConverged) as error:
        raise failure or error from None
    if found.doubt:
        raise found.doubt
    names = listed([name for name, lacking in zip(system.names, absent) if lacking])
    why = "The start values lead nowhere" if failure else f"The problem is not linear, and gives no start for {names}"
    return z, iterations, [f"{why}. This is the best solution that a search found."]


def _from_the_start(system: System) -> tuple[Floats, int]:
    start = np.nan_to_num(system.start)
    if (row := first_true(np.isnan(system.linearise(start)[1]) & system.in_use)) is not None:
        mend = "Check the formula and its figures" + ("." if system.linear else ", or give other start values.")
        raise system.undefined(start, row, "At the start,", mend)
    if system.linear:
        return _linear(system, start), 1
    start = turned_start(system, start)
    try:
        z, iterations = settle(system, start, system.held)
    except (Undetermined, NotConverged):
        from geocalc.engines.solve.search import descend

        if not (trial := descend(system, start, 2000)):
            raise
        z, iterations = settle(system, trial.z, _independent(system, trial.z))
    return in_the_first_turn(system, z), iterations


def _linear(system: System, start: Floats) -> Floats:
    """The solution of the equations as they are written, unless whole turns make the angles fit clearly better."""
    written = system.as_written()
    z = settle(written, start, system.held)[0]
    if not system.periods.any():
        return z
    turned = settle(system, turned_start(system, start), system.held)[0]
    rounding = (1e3 * shape_at(written, z, system.held).noise) ** 2
    return in_the_first_turn(system, turned) if system.squares(turned) + rounding < 0.9 * written.squares(z) else z


def settle(system: System, z: Floats, held: Flags) -> tuple[Floats, int]:
    """Iterate from z. A start far off makes for a coarse tolerance, so begin again until [pvv] stops falling."""
    iterations = 0
    before = np.inf
    for _ in range(5):
        shape = shape_at(system, z, held)
        if shape.misfit > before / 100 or (iterations and shape.misfit < 100 * shape.noise):
            break
        model = Scaled(system, z, held, shape, shape.basis)
        solution = adjust(model)
        z = model.parameters(solution.x)
        iterations = iterations + solution.iterations
        before = shape.misfit
    return z, iterations


def _independent(system: System, z: Floats) -> Flags:
    """The held rows that do not follow from those before them. Held observations come first."""
    index = np.flatnonzero(system.held)
    held = system.held.copy()
    if not len(index) or len(index) ** 2 * len(z) > MOST_WORK:
        return held
    design, _ = system.linearise(z)
    rows, columns = balance(design, system.p, system.measured, held)
    matrix = design.scaled(rows).take(index).dense() * columns
    basis = np.zeros(matrix.shape)
    rank = 0
    for row, vector in zip(index, matrix):
        for _ in range(2):  # once more, for the rounding of the first time
            vector = vector - basis[:rank].T @ (basis[:rank] @ vector)
        held[row] = (size := np.linalg.norm(vector)) > (1e-10 if system.linear else IMPLIED)
        if held[row]:
            basis[rank] = vector / size
            rank = rank + 1
    return held


def _final(system: System, z: Floats, held: Flags) -> tuple[Scaled, Solution]:
    """From the book's start if one step from there is enough, else from round figures near the solution."""
    shape = shape_at(system, z, held)
    if shape.condition > FAIR:
        model = Scaled(system, z, held, shape, shape.basis)
        return model, adjust(model)._replace(shown=None)
    exact = shape.misfit < 1e3 * shape.noise
    error = shape.columns * (1e-4 * np.linalg.norm(z / shape.columns) if exact else shape.misfit / np.sqrt(len(held)))
    unit = 10.0 ** np.floor(np.log10(np.maximum(3 * error * system.small, 1e-100))) / system.small
    rounded = [np.round(z / unit * finer) * unit / finer + 0.0 for finer in (1, 10, 100)]
    observed = np.where(np.arange(len(z)) < len(system.bare), system.start, rounded[0])
    given = np.zeros(len(z)) if system.problem.normals else system.start
    for origin in (given, observed, *rounded):
        with suppress(Undetermined, NotConverged):
            if np.isfinite(origin).all() and (first := _first_step(system, origin, held, shape)):
                model, step = first
                design, misfit, weights, *_ = step.equations
                miss = np.abs(model.parameters(step.correction) - z) / error / shape.condition
                far = weights.square(misfit) > (1e3 * model.gain * shape.misfit) ** 2
                cancels = origin is given and far and not exact and not system.problem.normals
                pvv = weights.square(design.times(step.correction) + misfit) / model.gain**2
                agrees = exact or system.linear or abs(pvv - system.squares(z)) <= AGREEING * pvv
                if agrees and not (miss > 0.05).any() and not cancels:
                    return model, adjust(model)._replace(shown=step)
    model = Scaled(system, z, held, shape, shape.columns)
    return model, adjust(model)._replace(shown=None)


def _first_step(system: System, origin: Floats, held: Flags, shape: Shape) -> tuple[Scaled, Step] | None:
    """In decimal units that give coefficients and l of a readable size, as Jordan's 100 y does (§ 14)."""
    misfit = system.linearise(origin)[1]
    if np.isnan(misfit[system.in_use]).any():
        return None
    gain = 1.0
    basis = np.ones(len(origin))
    count = max(len(system.p), 1)
    if not system.problem.normals:
        size = np.linalg.norm(np.nan_to_num(misfit) * shape.rows) if shape.misfit < 1e3 * shape.noise else shape.misfit
        gain = float(decade(np.array(size / np.sqrt(count) * (size > 1e3 * shape.noise)), 0.1, 100))
        basis = decade(1 / (shape.columns * system.small * np.sqrt(count)), 0.03, 30) / system.small / gain
    model = Scaled(system, origin, held, shape, basis=basis, gain=gain)
    zero = np.zeros(len(origin))
    bare = len(system.bare)
    conditions = model.linearise(zero).design.where(held)
    if 0 < bare <= len(conditions) <= MOST_SOLVED_FOR:
        # Where the conditions give every observation in the unknowns, the table is to be that of the unknowns.
        sizes = np.linalg.svd(conditions.dense()[:, :bare], compute_uv=False)
        model.layout = model.layout._replace(leading=bare * int(sizes[-1] > sizes[0] / 100))
    return model, solve_step(zero, model.linearise(zero), model.layout)


def _implied(fit: ProblemFit, held: Flags) -> list[str]:
    """Held rows that were set aside must hold all the same."""
    system = fit.system
    z = fit.z
    warnings = []
    design, misfit = system.linearise(z)
    terms = SparseRows(design.pointers, design.columns, np.abs(design.values), design.width).times(np.abs(z))
    for row in np.flatnonzero(system.held).tolist():
        what = "condition" if row >= system.count else "fixed value"
        if not abs(misfit[row]) <= max(1e-10 * terms[row], 1e-6 * _spread(fit, design, row), 1e-13):
            message = f"this {what} cannot be met together with the others: it misses by {misfit[row]:+.3g}"
            if not design.take(np.array([row])).values.any():
                message = f"this {what} does not hold, and no unknown or observation can mend it"
            raise system.survey.source.error(message, system.line_of(row), "Correct it, or remove it.")
        if not held[row]:
            warnings.append(f"The {what} on line {system.line_of(row)} follows from the others, and is not counted.")
    return warnings


def _spread(fit: ProblemFit, design: SparseRows, row: int) -> float:
    """How much the last adjustment changed the terms of this row."""
    entries = slice(design.pointers[row], design.pointers[row + 1])
    columns = design.columns[entries]
    moved = fit.model.parameters(fit.solution.x)[columns] - fit.model.origin[columns]
    return float(np.abs(design.values[entries] * moved).sum())


def _undetermined(system: System, undetermined: Undetermined) -> GeocalcError:
    motion = np.abs(undetermined.motion)
    problem = system.problem
    loose = np.flatnonzero(motion >= 1e-4 * motion.max())
    names = listed([system.names[column] for column in loose])
    equations = int(system.in_use.sum())
    lines = np.append(problem.observations.line[system.bare], problem.unknowns.line)
    unused = [column for column in loose.tolist() if column < len(system.bare)]
    if unused and len(unused) == len(loose):
        message = f"no condition gives {names}, left out by `use: false`"
        mend = "Use it again, or remove it."
    elif equations < len(motion) and not problem.normals:
        message = f"{names} cannot be determined: there are fewer equations than unknowns"
        mend = f"Add at least {counted(len(motion) - equations, 'observation')}, or as many conditions."
    elif len(loose) == 1:
        where = "" if system.linear else " where the fit is best"
        message = f"{names} is not determined: nothing depends on it{where}"
        mend = "Use it in a formula, or remove it." if system.linear else "Check the formulas against the values."
    else:
        message = f"{names} are not determined: a change of one can be made up by the others"
        mend = (
            "Remove one, or add a condition or observations that tell them apart. Count a variable "
            "with large values from their middle, as in (year - 2000)."
        )
    if not system.linear:
        mend += " Other start values may help."
    return system.survey.source.error(message, int(lines[loose[0]]), mend, system.names[loose[0]])
