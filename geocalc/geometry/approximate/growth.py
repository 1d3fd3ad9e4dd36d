"""Grows a frame point by point, the surest points first."""

from collections import deque
from collections.abc import Callable, Iterable

from geocalc.geometry.approximate.frame import Frame
from geocalc.geometry.approximate.links import WRONG
from geocalc.geometry.approximate.loci import FIRM, refined, solutions
from geocalc.geometry.approximate.mirrors import look_ahead
from geocalc.geometry.approximate.polish import polish

# The queues: points to look at; placed without a check; on a glancing cut; then those with several places.
FRESH, UNCHECKED, WEAK, OPEN = range(4)
BREADTHS = (4, 16, 128)  # how many alternatives the look ahead follows, at its first, second and third try
HINTED = OPEN + len(BREADTHS)
MOST_FUTILE = 30_000  # effort of the broad tries that may fail in a row, as in a net that folds everywhere
FEWEST_POLISHED = 20


class Growth:
    def __init__(self, frame: Frame, spreads: Callable[[int], bool] = lambda point: True) -> None:
        """The frame grows on from a point only if it `spreads`."""
        self.frame = frame
        self.spreads = spreads
        self.hints: dict[int, complex] = {}  # rough places, which choose where the observations cannot
        self._queues: list[deque[int]] = [deque() for _ in range(HINTED + 1)]
        self._waiting: dict[int, int] = {}  # the queue in which each point counts
        self._calibrated = self._polished = 0
        self._strain, self._bearable = 0.0, frame.ties.tolerance / 10

    def add(self, places: Iterable[tuple[int, complex]]) -> None:
        """Points that were found in another way."""
        new = [(point, place) for point, place in places if point not in self.frame.places]
        for point, place in new:
            self.frame.put(point, place)
        self.wake(point for point, _ in new if self.spreads(point))

    def wake(self, points: Iterable[int]) -> None:
        """Puts the neighbours of these points up to be tried again."""
        for point in points:
            for other in self.frame.around(point):
                self._queue(other, FRESH)

    def grow(self, choosing: bool = True) -> None:
        """Places one point after another, the surest first. Without `choosing` it stops at those with two places."""
        frame = self.frame
        while True:
            level = next((level for level, queue in enumerate(self._queues) if queue), HINTED)
            if level > UNCHECKED and self._calibrated < len(frame.places):
                new, self._calibrated = frame.last(len(frame.places) - self._calibrated), len(frame.places)
                if frame.calibrate(new):
                    self.wake(filter(self.spreads, frame.places))
                    continue
            if not self._queues[level] or (level == HINTED and not self.hints) or (level >= OPEN and not choosing):
                return
            point = self._queues[level].popleft()
            if self._waiting.get(point) == level and point not in frame.places:
                del self._waiting[point]
                self._try(point, level) if level < OPEN else self._choose(point, level)

    def _queue(self, point: int, level: int) -> None:
        if self._waiting.get(point) != level:
            self._waiting[point] = level
            self._queues[level].append(point)

    def _try(self, point: int, level: int) -> None:
        frame = self.frame
        if (below := frame.plumb(point)) is not None:
            return self.add([(point, below)])
        loci = frame.loci(point)
        found = solutions(loci, frame.ties.tolerance)
        if len(loci) > 1 and not (found and found[0].misfit <= frame.ties.tolerance):
            frame.ties.graph.tally.clashed |= len({locus[0] for locus in loci}) > 1
        if len(found) != 1:
            return self._queue(point, OPEN) if found else None
        place, misses = refined(loci, found[0].place) if len(loci) > 2 else (found[0].place, [])
        checked = len(misses) > max(2, len(loci) / 2)
        alone = len(frame.ties.neighbours[point]) <= len(loci) == 2  # nothing more is to come
        if found[0].cut < FIRM / 2 or (not checked and found[0].misfit > WRONG / 2):
            rank = FRESH if alone else WEAK
        else:
            rank = FRESH if checked or alone else UNCHECKED
        if rank > level:
            return self._queue(point, rank)
        self.add([(point, place)])
        return self._relieve(misses) if checked else None

    def _choose(self, point: int, level: int) -> None:
        hinted = level == HINTED
        ties, breadth = self.frame.ties, BREADTHS[1 if hinted else level - OPEN]
        decided, before = [], ties.graph.tally.effort
        if hinted or level == OPEN or ties.futile < MOST_FUTILE:
            decided = look_ahead(self.frame, point, breadth, self.hints if hinted else {})
        if level > OPEN:
            ties.futile = 0 if decided else ties.futile + ties.graph.tally.effort - before
        self.add(decided)
        if point not in self.frame.places and not hinted:
            self._queue(point, FRESH if decided else level + 1)

    def _relieve(self, misses: list[float]) -> None:
        """Errors multiply from point to point. When they begin to show, the latest points are adjusted."""
        self._strain += (sum(misses) / len(misses) - self._strain) / 10
        since = len(self.frame.places) - self._polished
        if self._strain > self._bearable and since >= FEWEST_POLISHED:
            left = polish(self.frame, 6 * since)
            self._bearable = max(self.frame.ties.tolerance / 10, 8 * left)
            self._strain, self._polished = 0.0, len(self.frame.places)
