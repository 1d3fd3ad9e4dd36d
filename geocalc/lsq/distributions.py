"""The laws of the tests. Every run needs them, and importing scipy would take longer than a whole small one."""

import math
from collections.abc import Callable

PRECISION = 1e-9  # of a limit, as a share of it
LAST_DIGIT = 1e-16  # a term below this share of a sum does not change it


def chi_square_above(value: float, dof: float) -> float:
    """The probability of a greater value: the incomplete gamma function Q(a, x), with a = dof / 2 and x = value / 2."""
    a = dof / 2
    x = value / 2
    if x <= 0:
        return 1.0
    front = math.exp(a * math.log(x) - x - math.lgamma(a))
    if x < a + 1:  # the power series of P = 1 - Q
        term = total = 1 / a
        while term > total * LAST_DIGIT:
            a += 1
            term *= x / a
            total += term
        return 1 - front * total
    tail = 0.0  # Legendre's continued fraction for Q
    for n in range(_depth(a), 0, -1):
        tail = n * (a - n) / (x - a + 2 * n + 1 + tail)
    return front / (x - a + 1 + tail)


def _depth(parameter: float) -> int:
    """From which a continued fraction is summed: there it has long converged."""
    return 60 + int(4 * math.sqrt(parameter))


def chi_square_limit(probability: float, dof: float) -> float:
    """The value that is exceeded with this probability."""
    return limit(lambda value: chi_square_above(value, dof), probability, dof)


def limit(above: Callable[[float], float], probability: float, guess: float) -> float:
    """The positive value at which a falling tail probability is met, by bisection."""
    low = 0.0
    high = guess
    while above(high) > probability:
        low = high
        high = 2 * high
    while high - low > PRECISION * high:
        middle = (low + high) / 2
        if above(middle) > probability:
            low = middle
        else:
            high = middle
    return (low + high) / 2


def normal_limit(probability: float) -> float:
    """The value that a standard normal one exceeds, on either side, with this probability."""
    return limit(lambda value: math.erfc(value / math.sqrt(2)), probability, 2.0)


def fisher_above(value: float, first: float, second: float) -> float:
    """The probability of a greater F, with these degrees of freedom: the incomplete beta function I(x; a, b).

    F with 1 and r degrees is Student's t squared.
    """
    if value <= 0:
        return 1.0
    a = second / 2
    b = first / 2
    ratio = first * value / second
    x = 1 / (1 + ratio)
    y = ratio / (1 + ratio)
    front = math.exp(b * math.log(y) - a * math.log1p(ratio) + math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b))
    if x < (a + 1) / (a + b + 2):
        return front * _beta_fraction(a, b, x)
    return 1 - front * _beta_fraction(b, a, y)


def _beta_fraction(a: float, b: float, x: float) -> float:
    """The continued fraction of the incomplete beta function."""
    tail = 0.0
    for m in range(_depth(min(a, b)), -1, -1):
        even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        tail = odd / (1 + even / (1 + tail))
    return 1 / (a * (1 + tail))


def fisher_limit(probability: float, first: float, second: float) -> float:
    """The F that is exceeded with this probability."""
    return limit(lambda value: fisher_above(value, first, second), probability, 4.0)


def ellipse_factor(confidence: float, dof: int | None) -> float:
    """What enlarges a mean error ellipse to the confidence P.

    It is sqrt(-2 log(1 - P)) if sigma is known (`dof` is None), and else sqrt(r ((1 - P)^(-2 / r) - 1)) for an m0 with
    r degrees of freedom.
    """
    if dof is None:
        return math.sqrt(-2 * math.log1p(-confidence))
    return math.sqrt(dof * math.expm1(-2 * math.log1p(-confidence) / dof))
