"""Chooses between the places of a point by following each to the points that come after it."""

from typing import NamedTuple

from geocalc.geometry.approximate.frame import Frame
from geocalc.geometry.approximate.links import WRONG
from geocalc.geometry.approximate.loci import margin, refined, solutions

MOST_AHEAD = 30
MOST_CONSIDERED = 60
CONTRADICTED = 8  # the effort of a point whose loci do not meet in one place, so that every pair of them is cut


class Branch(NamedTuple):
    """One way in which the points ahead may lie."""

    misfit: float
    places: tuple[complex, ...]


def look_ahead(frame: Frame, point: int, breadth: int, hints: dict[int, complex]) -> list[tuple[int, complex]]:
    """The points on which all the lines that fit agree. At most `breadth` lines are followed."""
    order: list[int] = []
    lines, pool = [Branch(0.0, ())], {point: None}
    passed: set[int] = set()
    tally = frame.ties.graph.tally
    while len(passed) < MOST_AHEAD and len(lines) <= breadth and not tally.is_spent:
        ahead = _next_point(frame, order, lines[0], pool)
        if ahead is None:
            break
        del pool[ahead]
        passed.add(ahead)
        longer = sorted((new for line in lines for new in _continued(frame, order, line, ahead)), key=lambda n: n[0])
        if not longer:
            continue
        if longer[0].misfit > lines[0].misfit + WRONG / 2:
            tally.effort += CONTRADICTED * len(lines)
        order.append(ahead)
        lines = [line for line in longer if line.misfit <= margin(longer[0].misfit, frame.ties.tolerance)]
        if agreed := _agreed(order, lines):
            return agreed
        for other in frame.ties.neighbours[ahead]:
            if len(pool) < MOST_CONSIDERED and other not in frame.places and other not in passed:
                pool[other] = None
    hinted = [(k, hints[other]) for k, other in enumerate(order) if other in hints]
    if not hinted or tally.is_spent:
        return []
    nearest = min(lines, key=lambda line: sum(abs(line.places[k] - hint) for k, hint in hinted))
    return _agreed(order, [line for line in lines if all(line.places[k] == nearest.places[k] for k, _ in hinted)])[:1]


def _next_point(frame: Frame, order: list[int], line: Branch, pool: dict[int, None]) -> int | None:
    """The one with the most loci, since it is the most likely to rule lines out."""
    for point, place in zip(order, line.places):
        frame.put(point, place)
    counts = {point: len(frame.loci(point)) for point in pool}
    for _ in order:
        frame.take_back()
    best = max(counts, key=counts.__getitem__, default=None)
    return best if best is not None and counts[best] > 1 else None


def _continued(frame: Frame, order: list[int], line: Branch, ahead: int) -> list[Branch]:
    for point, place in zip(order, line.places):
        frame.put(point, place)
    loci = frame.loci(ahead)
    for _ in order:
        frame.take_back()
    found = solutions(loci, frame.ties.tolerance)
    return [Branch(line.misfit + one.misfit, (*line.places, refined(loci, one.place)[0])) for one in found]


def _agreed(order: list[int], lines: list[Branch]) -> list[tuple[int, complex]]:
    """Lines share a place only where they have not yet parted."""
    first = lines[0].places
    return [(point, first[k]) for k, point in enumerate(order) if all(line.places[k] == first[k] for line in lines)]
