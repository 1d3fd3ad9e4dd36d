"""Start values for a problem that is not linear, where the book gives none or those that it gives lead nowhere."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from geocalc.arrays import Floats
from geocalc.engines.solve.scaling import MOST_WORK, balance
from geocalc.engines.solve.system import System
from geocalc.model.errors import GeocalcError
from geocalc.model.words import listed

FEWEST_TRIALS, MOST_TRIALS = 24, 80
AGREEING = 3  # trials that must end at the best solution
FIRM = 1e3  # a condition counts as an observation so many times as precise as any


class Found(NamedTuple):
    best: Floats
    doubt: GeocalcError | None  # why it must not be taken for the solution


class _Trial(NamedTuple):
    misfit: float
    z: Floats


def search(system: System) -> Found:
    """A damped descent from the book's start; for unknowns that have none, from many starts of every size and sign."""
    absent, random = np.isnan(system.start), np.random.default_rng(0)
    names = listed([name for name, lacking in zip(system.names, absent) if lacking]) or "the unknowns"
    mend = f"Give approximate values for {names}, as in unknowns: {{x: 760}}."
    failure = system.survey.source.error("the problem is not linear, and needs start values", system.problem.line, mend)
    if len(system.held) * len(absent) ** 2 > MOST_WORK / 1e3:
        raise failure
    start, trials = np.where(absent, 1.0, system.start), list[_Trial]()
    floor = (
        1e-9
        * float(np.linalg.norm(np.nan_to_num(system.problem.observations.value)))
        * np.sqrt(system.p.max(initial=0))
    )
    for number in range(MOST_TRIALS if absent.any() else 1):
        if trial := _descend(system, start):
            trials = sorted([*trials, trial], key=lambda trial: trial.misfit)
        best = [trial.z for trial in trials if trial.misfit <= trials[0].misfit * (1 + 1e-6) + floor]
        if number >= FEWEST_TRIALS and len(best) >= AGREEING:
            break
        sizes = random.choice([-1.0, 1.0, 1.0], len(start)) * 10 ** (random.normal(0.5, 1 + number % 3, len(start)))
        start = np.where(absent, sizes, start)
    if not trials:
        start = np.where(absent, 1.0, system.start)
        for row in np.flatnonzero(np.isnan(system.linearise(start)[1]) & system.in_use)[:1].tolist():
            raise system.undefined(start, row, "Among the starts tried,", f"Check the formula. {mend}")
        raise failure
    if absent.any() and len(best) < AGREEING:
        raise failure
    best.sort(key=lambda z: float(np.linalg.norm(z)))
    rivals = [z for z in best if not np.allclose(z, best[0], rtol=0.01, atol=1e-4 * np.abs(best[0]).max())]
    if not rivals:
        return Found(best[0], None)
    first, second = (_written(system, z) for z in (best[0], rivals[0]))
    message = f"more than one solution fits equally well: {first} and {second}"
    mend = "Give the one that is meant as the start values, under `unknowns`."
    return Found(best[0], system.survey.source.error(message, system.problem.line, mend))


def _written(system: System, z: Floats) -> str:
    pairs = list(zip(system.names, z))[len(system.bare) :]
    return "{" + ", ".join(f"{name}: {value:z.6g}" for name, value in pairs) + "}"


def _descend(system: System, z: Floats) -> _Trial | None:
    """Twice where there are conditions: their weights, taken at a start far off, may be far off too."""
    misfit = np.inf
    for _ in range(1 + system.held.any()):
        design, values = system.linearise(z)
        if np.isnan(values[system.in_use]).any():
            return None
        rows = balance(design, system.p, system.measured, system.held)[0]
        rows = np.where(system.held, FIRM * np.where(rows > 0, rows, 1.0), rows)
        try:
            fit = least_squares(
                lambda z, rows=rows: (system.linearise(z)[1] * rows)[system.in_use],
                z,
                lambda z, rows=rows: system.linearise(z)[0].scaled(rows).dense()[system.in_use],
                x_scale="jac",
                ftol=1e-12,
                xtol=1e-12,
                gtol=None,
                max_nfev=100 if np.isnan(system.start).any() else 2000,
            )
        except (ValueError, np.linalg.LinAlgError):
            return None
        z, misfit = fit.x, float(np.linalg.norm(fit.fun))
    return _Trial(misfit, z) if np.isfinite(misfit) else None
