"""The tolerance of a misclosure, from its mean error."""

from statistics import NormalDist

import numpy as np

from geocalc.arrays import Floats

USUAL = 3.0  # mean errors
FEWEST_FOR_SCATTER = 8  # misclosures
PROBABLE = 0.67449  # the median size of a standard normal value


def tolerances(w: Floats, sigma: Floats, stated: bool, confidence: float) -> tuple[Floats, str]:
    """Three mean errors; among many checks more, so that a sound book seldom fails one. And that in words.

    Where the book states no sigmas, `sigma` holds only proportions, and the scatter of w gives their size.
    """
    factor = max(USUAL, -NormalDist().inv_cdf((1 - confidence) / (2 * max(len(w), 1))))
    if stated:
        return factor * sigma, f"The tolerance is {factor:.2g} times the mean error that the book's sigmas give."
    ratios = np.abs(w / sigma)[np.isfinite(sigma)]
    scatter = float(np.median(ratios)) / PROBABLE if len(ratios) >= FEWEST_FOR_SCATTER else 0.0
    if not scatter:
        return np.full(len(w), np.nan), "There is no tolerance: for that, state the book's `sigma`."
    # The median of few values is itself uncertain, by about 1.17 / sqrt(n) of its size.
    factor *= 1 + 2.3 / np.sqrt(len(w))
    return factor * scatter * sigma, f"The book states no sigma; the tolerance is {factor:.2g} times their own scatter."
