"""Misclosures with their mean errors, and the tolerances that follow from those."""

import math
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.closures.rough import GROSS
from geocalc.arrays import Floats, Ints, median
from geocalc.lsq.distributions import normal_limit
from geocalc.model.survey import Survey
from geocalc.results.closures import Closures

USUAL = 3.0  # mean errors
FEWEST_FOR_SCATTER = 8  # misclosures
LEAST_SCATTER = 0.125  # of the rough sigmas: less comes from luck, or from values that are rounded alike
MOST_SCATTER = 300  # and more, from no instrument
PROBABLE = 0.67449  # the median size of a standard normal value


class Misclosures(NamedTuple):
    """Misclosures of one kind, with their mean errors and the rows that they stem from."""

    kind: str
    title: str
    meaning: str
    angular: bool
    points: list[list[int]]
    rows: Ints
    w: Floats
    sigma: Floats
    firsts: Ints | None = None  # the first row of each, where `rows` has not one for each
    length: Floats | None = None
    share: Floats | None = None  # as in Closures

    def against(self, tolerance: Floats, basis: str) -> Closures:
        """With the tolerance of each, and where that comes from."""
        return Closures(
            kind=self.kind,
            title=self.title,
            meaning=self.meaning,
            basis=basis,
            angular=self.angular,
            points=self.points,
            rows=self.rows if self.firsts is None else self.firsts,
            w=self.w,
            tolerance=tolerance,
            length=self.length,
            share=self.share,
        )


def sights_of(survey: Survey, rows: Ints) -> list[list[int]]:
    """The points of each of these rows: its two ends, or the three of an angle."""
    table = survey.observations.take(rows)
    ends = zip(table.start.tolist(), table.back.tolist(), table.end.tolist())
    return [[start, end] if back < 0 else [back, start, end] for start, back, end in ends]


def farthest(groups: Ints, rows: Ints, w: Floats, sigma: Floats) -> Ints:
    """Of each group the place of the worst; of two that are equally bad, the later."""
    order = np.lexsort((-rows, -np.abs(w / sigma).round(6), groups))
    worst: Ints = order[np.unique(groups[order], return_index=True)[1]]
    return worst


def tolerance_factor(checks: int, risk: float) -> float:
    """Three mean errors; among many checks more, so that a sound book fails any of them with this risk at most."""
    return max(USUAL, normal_limit(risk / max(checks, 1)))


def scatter_of(ratios: Floats) -> float:
    """The root mean square of values that have a normal law, from their median size, which mistakes do not spoil."""
    return median(np.abs(ratios)) / PROBABLE


def margin_for(count: int) -> float:
    """The median of few values is itself uncertain, by about 1.17 / sqrt(n) of its size. Twice that is added."""
    return 1 + 2.3 / math.sqrt(count)


def tolerances(w: Floats, sigma: Floats, stated: bool, confidence: float) -> tuple[Floats, str]:
    """The tolerance of each misclosure, and that in words.

    Where the book states no sigmas, `sigma` is from the rough ones, and the scatter of w gives their true size.
    """
    factor = tolerance_factor(len(w), 1 - confidence)
    if stated:
        return factor * sigma, f"The tolerance is {factor:.2g} times the mean error that the book's sigmas give."
    ratios = (w / sigma)[np.isfinite(sigma)]
    if len(ratios) < FEWEST_FOR_SCATTER or scatter_of(ratios) > MOST_SCATTER:
        return np.full(len(w), np.nan), "There is no tolerance: for that, state the book's `sigma`."
    scatter = max(scatter_of(ratios), LEAST_SCATTER)
    factor *= margin_for(len(w))
    return factor * scatter * sigma, f"The book states no sigma; the tolerance is {factor:.2g} times their own scatter."


def with_gross(closures: Closures, sigma: Floats) -> Closures:
    """Marks the misclosures that no tolerance allows, and that are far beyond even the rough mean errors `sigma`.

    One that had no tolerance gets the limit that it broke.
    """
    size = np.abs(closures.w)
    gross = (size > GROSS * sigma) & ~(size <= closures.tolerance)
    unjudged = gross & np.isnan(closures.tolerance)
    if not unjudged.any():
        return closures._replace(gross=gross)
    tolerance = np.where(unjudged, GROSS * sigma, closures.tolerance)
    basis = f"{closures.basis} A gross misclosure is held against what even rough work would keep to."
    return closures._replace(gross=gross, tolerance=tolerance, basis=basis)
