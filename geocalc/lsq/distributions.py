"""The chi-square law. Every run needs it, and importing scipy would take longer than the whole of a small one."""

import math
from collections.abc import Callable


def chi_square_above(value: float, freedom: float) -> float:
    """The probability of a greater value: the incomplete gamma function Q(freedom / 2, value / 2)."""
    a, x = freedom / 2, value / 2
    if x <= 0:
        return 1.0
    front = math.exp(a * math.log(x) - x - math.lgamma(a))
    if x < a + 1:  # the power series of P
        term = total = 1 / a
        while term > total * 1e-16:
            a += 1
            term *= x / a
            total += term
        return 1 - front * total
    # Legendre's continued fraction for Q, summed from a depth at which it has long converged.
    tail = 0.0
    for n in range(60 + int(4 * math.sqrt(a)), 0, -1):
        tail = n * (a - n) / (x - a + 2 * n + 1 + tail)
    return front / (x - a + 1 + tail)


def chi_square_limit(probability: float, freedom: float) -> float:
    """The value that is exceeded with this probability."""
    return limit(lambda value: chi_square_above(value, freedom), probability, freedom)


def limit(above: Callable[[float], float], probability: float, guess: float) -> float:
    """The positive value at which a falling tail probability is met, by bisection."""
    low, high = 0.0, guess
    while above(high) > probability:
        low, high = high, 2 * high
    while high - low > 1e-9 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if above(middle) > probability else (low, middle)
    return (low + high) / 2
