"""Errors against the normal law (Jordan 1904, §§ 133-143)."""

import math

import numpy as np

from geocalc.arrays import Floats
from geocalc.lsq.analysis import CAUTION
from geocalc.lsq.distributions import chi_square_above, fisher_above, normal_limit
from geocalc.model.problem import Series
from geocalc.results.law import Histogram, Law, PowerEstimate
from geocalc.results.series import Averaged

PROBABLE = 0.6744897501960817  # half of all normal errors are smaller than this share of m
FINE_CLASSES = 100  # from so many errors on, a class is half a mean error wide
FEWEST_EXPECTED = 5  # in a class of the chi-square test
FEWEST_STEPS = 5  # of the last decimal in a class: with fewer, the counts show the rounding and not the law


def against_the_law(
    series: Series, part: Averaged, errors: Floats, limit: float, rounding: float, confidence: float
) -> Law:
    """`errors` are those in use, each brought to the mean error m; `rounding` is the m of the last decimal alone."""
    assert part.m
    m = part.m
    size = len(errors)
    absolute = np.abs(errors)
    rows = np.flatnonzero(series.measurements.used)
    worst = int(np.argmax(absolute))
    fourth = float(((errors / m) ** 4).mean())
    bias = None
    biased = False
    if part.mean is None:
        bias, biased = _bias(part.errors[rows], part.p[rows], max(rounding, 1e-9 * m), confidence)
    counted = histogram(errors, m, fitted=1 + (part.mean is not None))
    if rounding * math.sqrt(12 / part.divisor) > (counted.edges[1] - counted.edges[0]) / FEWEST_STEPS:
        counted = counted._replace(chance=None)
    return Law(
        unit=('"' if series.measurements.angular[0] else ""),
        m=m,
        estimates=_estimates(absolute, part),
        average=float(absolute.mean()),
        median=float(np.median(absolute)),
        signs=(int((errors > 1e-9 * m).sum()), int((errors < -1e-9 * m).sum()), int((absolute <= 1e-9 * m).sum())),
        bias=bias,
        biased=biased,
        histogram=counted,
        largest_row=int(rows[worst]),
        largest=float(errors[worst]),
        largest_expected=m * normal_limit(-math.expm1(math.log(0.5) / size)),
        largest_limit=limit,
        maximal=m * math.sqrt(2 * fourth / (3 - fourth)) if fourth < 3 else None,  # § 141 (25)
    )


def _normal_power(power: int) -> float:
    """The mean of |e|^power where m = 1 (§ 136)."""
    return math.pow(2, power / 2) * math.gamma((power + 1) / 2) / math.sqrt(math.pi)


def _estimates(absolute: Floats, part: Averaged) -> list[PowerEstimate]:
    """m from each of the first four powers, with its own mean error (§§ 135-137)."""
    assert part.m
    size = len(absolute)
    estimates = []
    for power, name in enumerate(("first powers", "squares", "cubes", "fourth powers"), 1):
        mean_power = part.m**2 if power == 2 else float((absolute**power).mean())
        m = math.pow(mean_power / _normal_power(power), 1 / power)
        spread = math.sqrt(_normal_power(2 * power) / _normal_power(power) ** 2 - 1) / power
        estimates.append(
            PowerEstimate(
                power=power, name=name, mean_power=mean_power, m=m, uncertainty=m * spread / math.sqrt(part.redundancy)
            )
        )
    if part.mean is not None:
        peters = estimates[0]._replace(name="first powers (Peters)")
        shrunk = math.sqrt((size - 1) / (size - 0.5))  # Fechner has n - 1/2 where Peters has n - 1
        fechner = PowerEstimate(
            power=1,
            name="first powers (Fechner)",
            mean_power=None,
            m=peters.m * shrunk,
            uncertainty=peters.uncertainty * shrunk,
        )
        estimates[:1] = [peters, fechner]
    return estimates


def _bias(errors: Floats, p: Floats, least: float, confidence: float) -> tuple[tuple[float, float], bool]:
    """The weighted mean with its mean error, and whether Student's t finds that it is not zero.

    Errors that are all alike by luck are taken to scatter by `least`.
    """
    mean = float(p @ errors / p.sum())
    dof = len(errors) - 1
    m = max(math.sqrt(float(p @ (errors - mean) ** 2) / dof), least) / math.sqrt(p.sum())
    return (mean, m), fisher_above((mean / m) ** 2, 1, dof) < (1 - confidence) / CAUTION


def histogram(errors: Floats, m: float, fitted: int) -> Histogram:
    """Counts in classes about zero (§ 139). `fitted` is the number of the law's constants taken from the errors."""
    width = 0.5 if len(errors) >= FINE_CLASSES else 1.0
    edges = np.arange(-3 - width / 2, 3 + width, width)
    inner = edges[1:-1]
    counts = np.bincount(np.searchsorted(inner, errors / m), minlength=len(inner) + 1)
    below = np.array([0.0, *(math.erfc(-edge / math.sqrt(2)) / 2 for edge in inner), 1.0])
    expected = np.diff(below) * len(errors)
    # For the test, the outer classes are joined until they expect enough.
    tail = int(np.argmax(np.cumsum(expected) >= FEWEST_EXPECTED))
    starts = np.append(0, np.arange(tail + 1, len(counts) - tail))
    chance = None
    if (dof := len(starts) - 1 - fitted) > 0 and expected.sum() >= FEWEST_EXPECTED:
        seen, due = (np.add.reduceat(each, starts) for each in (counts, expected))
        chance = chi_square_above(float(((seen - due) ** 2 / due).sum()), dof)
    return Histogram(edges * m, counts, expected, chance)
