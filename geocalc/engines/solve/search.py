"""Start values for a problem that is not linear, where the book gives none or those that it gives lead nowhere."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from geocalc.arrays import Flags, Floats
from geocalc.engines.solve.scaling import MOST_WORK, balance
from geocalc.engines.solve.system import System
from geocalc.engines.solve.turns import in_the_first_turn, turned_start
from geocalc.model.errors import GeocalcError
from geocalc.model.words import listed

FEWEST_TRIALS = 24
MOST_TRIALS = 80
MOST_TERMS = 100_000  # of the error equations, for a search that ends in time
MOST_PARAMETERS = 60  # likewise
AGREEING = 3  # trials that must end at the best solution
FIRM = 1e3  # a condition counts as an observation so many times as precise as any


class FoundStart(NamedTuple):
    best: Floats
    doubt: GeocalcError | None  # why it must not be taken for the solution


class StartCandidate(NamedTuple):
    misfit: float
    z: Floats


def search(system: System, absent: Flags) -> FoundStart:
    """Descents from many starts, in which the `absent` parameters take values of every size and sign."""
    names = listed([name for name, lacking in zip(system.names, absent) if lacking])
    mend = f"Give approximate values for {names}, as in unknowns: {{x: 760}}."
    failure = system.survey.source.error("the problem is not linear, and needs start values", system.problem.line, mend)
    if len(system.held) * len(absent) > MOST_TERMS or len(absent) > MOST_PARAMETERS:
        raise failure
    first = start = np.where(absent, 1.0, system.start)
    rows = system.problem.observations
    random = np.random.default_rng(0)
    trials = list[StartCandidate]()
    floor = 1e-9 * float(np.linalg.norm((rows.value * rows.small)[rows.measured]) * np.sqrt(system.p.max()))
    for number in range(MOST_TRIALS):
        if trial := descend(system, turned_start(system, start), 100):
            trial = trial._replace(z=in_the_first_turn(system, trial.z))
            trials = sorted([*trials, trial], key=lambda trial: trial.misfit)
        best = [trial.z for trial in trials if trial.misfit <= trials[0].misfit * (1 + 1e-6) + floor]
        if number >= FEWEST_TRIALS and len(best) >= AGREEING:
            break
        sizes = random.choice([-1.0, 1.0, 1.0], len(start)) * 10 ** random.normal(0.5, 1 + number % 3, len(start))
        start = np.where(absent, sizes, start)
    if not trials and len(undefined := np.flatnonzero(np.isnan(system.linearise(first)[1]) & system.in_use)):
        raise system.undefined(first, int(undefined[0]), "Among the starts tried,", f"Check the formula. {mend}")
    if len(best) < AGREEING:
        raise failure
    best.sort(key=lambda z: (float(f"{np.linalg.norm(z):.3g}"), int((z < 0).sum())))
    rivals = [z for z in best if not np.allclose(z, best[0], rtol=0.01, atol=1e-4 * np.abs(best[0]).max())]
    if not rivals:
        return FoundStart(best[0], None)
    message = f"more than one solution fits equally well: {_written(system, best[0])} and {_written(system, rivals[0])}"
    mend = "Give the one that is meant as the start values, under `unknowns`."
    return FoundStart(best[0], system.survey.source.error(message, system.problem.line, mend))


def _written(system: System, z: Floats) -> str:
    pairs = list(zip(system.names, z))[len(system.bare) :]
    return "{" + ", ".join(f"{name}: {value:z.6g}" for name, value in pairs) + "}"


def descend(system: System, z: Floats, most_steps: int) -> StartCandidate | None:
    """By trust regions. Twice where there are conditions, whose weights at a start far off may be far off too."""
    trial = StartCandidate(np.inf, z)
    try:
        for _ in range(1 + system.held.any()):
            trial = _descent(system, trial.z, most_steps)
    except (ValueError, np.linalg.LinAlgError):  # the formulas are undefined there
        return None
    return trial if np.isfinite(trial.misfit) else None


def _descent(system: System, start: Floats, most_steps: int) -> StartCandidate:
    if len(system.held) * len(start) ** 2 > MOST_WORK / 100:
        return StartCandidate(np.inf, start)
    rows = balance(system.linearise(start)[0], system.p, system.measured, system.held)[0]
    rows = np.where(system.held, FIRM * np.where(rows > 0, rows, 1.0), rows)

    def misfits(z: Floats) -> Floats:
        return (system.linearise(z)[1] * rows)[system.in_use]

    def slopes(z: Floats) -> Floats:
        return system.linearise(z)[0].scaled(rows).dense()[system.in_use]

    fit = least_squares(misfits, start, slopes, x_scale="jac", ftol=1e-12, xtol=1e-12, gtol=None, max_nfev=most_steps)
    return StartCandidate(float(np.linalg.norm(fit.fun)), fit.x)
