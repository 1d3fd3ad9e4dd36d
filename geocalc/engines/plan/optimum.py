"""`--optimise`, for nets and problems alike."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.lsq.adjustment import Model, Solution
from geocalc.model.errors import nearest
from geocalc.model.survey import Survey
from geocalc.model.words import listed
from geocalc.results.optimum import Optimum


class Wanted(NamedTuple):
    """The derived quantity that is to be best."""

    name: str
    row: int
    function: Floats  # its derivatives by the unknowns
    errors: Floats  # m of all the derived quantities, as planned
    unit: tuple[float, str]  # as in Optimum


def target_of(name: str, derived: Sequence[str], survey: Survey) -> int:
    """The number of the derived quantity that --optimise names."""
    if name in derived:
        return derived.index(name)
    like = nearest(name, derived)
    mend = f"Did you mean {like}?" if like else f"It has {listed(derived)}." if derived else "Add it there."
    raise survey.source.error(f"--optimise {name}: the book has no such quantity under `derive`", mend=mend)


def optimum(
    survey: Survey, wanted: Wanted, model: Model, solution: Solution, weights: Floats, describe: Callable[[int], str]
) -> Optimum:
    """`weights` are those of all the observations."""
    from geocalc.lsq.schreiber import Unsolved, best_weights

    name, target, function, errors, unit = wanted
    measured = solution.layout.measured[: len(weights)]
    if not errors[target] > 0:
        fault = "has no error, whatever is measured" if errors[target] == 0 else "is not determined by this plan"
        raise survey.source.error(f"--optimise {name}: it {fault}", mend="Choose another quantity.")
    try:
        best = best_weights(solution, model.linearise(solution.x), function, weights[measured])
    except Unsolved as unsolved:
        message = f"--optimise {name}: the best weights were not found ({unsolved})"
        raise survey.source.error(message, mend="Try the part of the plan that lies around it.") from None
    before = np.where(measured, weights, np.nan)
    after = np.full(len(weights), np.nan)
    errors = errors.copy()
    after[measured] = best.weights
    m = float(errors[target])
    errors[target] *= best.gain
    labels = [describe(row) for row in range(len(weights))]
    return Optimum(
        name=name,
        before=before,
        after=after,
        m_before=m,
        m_after=float(errors[target]),
        excess=best.excess,
        unit=unit,
        errors=errors,
        labels=labels,
    )
