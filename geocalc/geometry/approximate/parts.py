"""Builds what the known points do not reach in frames of its own, and joins the frames."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

from geocalc.arrays import Floats
from geocalc.geometry.approximate.blocks import RigidBlock
from geocalc.geometry.approximate.frame import Frame
from geocalc.geometry.approximate.growth import Growth
from geocalc.geometry.approximate.joining import Twins, by_links, by_points
from geocalc.geometry.approximate.links import NOMINAL_SIDE
from geocalc.geometry.approximate.loci import solutions
from geocalc.geometry.approximate.ties import Ties

MOST_HOMES = 8  # the parts that are remembered at one point
STAYED_SEEDS = 30  # that are tried first, for one from which the stays lead on with no choice to make
TAKEN_ROOT = 8  # points in such a frame
SEED_WORK = 5000  # a point with many neighbours is the seed of few frames


class Parts:
    def __init__(self, ties: Ties) -> None:
        self.ties = ties
        self.main: Growth | None = None
        self._listed: dict[Growth, int] = {}  # the parts, and how many points of each stand in _homes
        self._homes: defaultdict[int, list[Growth]] = defaultdict(list)
        self._failed: dict[Growth, tuple[int, int]] = {}

    def new(self, places: Iterable[tuple[int, complex]], scaled: bool = True, oriented: bool = True) -> Growth:
        """A part does not grow on through a larger one: it takes just the points that join the two."""

        def spreads(point: int) -> bool:
            homes = (home for home in self._homes[point] if home in self._listed)
            return part is self.main or not any(self._outranks(home, part) for home in homes)

        part = Growth(Frame(self.ties, scaled, oriented), spreads)
        part.add(places)
        return part

    def hand_over(self, main: Growth) -> None:
        """Put the largest part into a frame that has not begun to grow."""
        if part := self.largest():
            main.add(by_points(main.frame, part.frame))

    def lead(self, part: Growth) -> None:
        """Make this the main frame, which takes in the others."""
        self.main = part
        part.wake(part.frame.places)
        self.settle(part)

    def largest(self) -> Growth | None:
        """That with the most points; of equals, one that is true to scale."""
        return max(self._listed, key=lambda part: (len(part.frame.places), part.frame.scaled), default=None)

    def unjoined(self) -> list[Frame]:
        """The largest first."""
        frames = (part.frame for part in self._listed if part is not self.main)
        return sorted(frames, key=lambda frame: -len(frame.places))

    def build(self, blocks: list[RigidBlock], skip: float = 0.0) -> None:
        """Frames are begun at the points in the book's order, from the share `skip` of the way through."""
        for block in sorted(blocks, key=lambda block: -len(block.points)):
            part = self.new(zip(block.points.tolist(), block.places.tolist()), True, block.oriented)
            self.settle(part)
        for start, end in islice(self._seeds(skip), STAYED_SEEDS if self.ties.stays else 0):
            part = self._grown_from(start, end, choosing=False)
            if len(part.frame.places) >= TAKEN_ROOT:
                self.settle(part)
                break
        for start, end in self._seeds(skip):
            part = self._grown_from(start, end)
            if len(part.frame.places) > 2 or not self._listed:
                self.settle(part)

    def settle(self, part: Growth) -> None:
        """Grow the part, and join it with those that it shares points with, for as long as either helps."""
        partners: dict[Growth, None] = {}
        while True:
            part.grow()
            for point in part.frame.last(len(part.frame.places) - self._listed.get(part, 0)):
                homes = [home for home in self._homes[point] if home in self._listed]
                partners.update(dict.fromkeys(homes))
                self._homes[point] = [*homes[: MOST_HOMES - 1], part]
            self._listed[part] = len(part.frame.places)
            while partners:
                other, _ = partners.popitem()
                if other is not part and other in self._listed:
                    larger, smaller = (other, part) if self._outranks(other, part) else (part, other)
                    if places := by_points(larger.frame, smaller.frame):
                        del self._listed[smaller]
                        larger.add(places)
                        larger.wake(point for point, _ in places if larger.spreads(point))
                        part = larger
                        break
            else:
                return

    def join_by_links(self, hints: Floats, twins: Twins) -> bool:
        """Bring parts into the main frame by the rays and distances between them. True if any came."""
        assert self.main
        main, joined = self.main, False
        for part in sorted(self._listed, key=lambda part: -len(part.frame.places)):
            state = len(main.frame.places), len(part.frame.places)
            if part is not main and part in self._listed and self._failed.get(part) != state:
                self._failed[part] = state
                if places := by_links(main.frame, part.frame, hints, twins):
                    del self._listed[part]
                    main.add(places)
                    self.settle(main)
                    joined = True
        return joined

    def _outranks(self, one: Growth, other: Growth) -> bool:
        if one is other or other is self.main:
            return False
        return one is self.main or len(one.frame.places) >= len(other.frame.places)

    def _seeds(self, skip: float) -> Iterator[tuple[int, int]]:
        """Sides that lie in no frame as yet: the measured ones first, and of those the best stayed."""
        ties, tries = self.ties, Counter[int]()
        for measured, sides in ((True, ties.lengths), (False, ties.neighbours)):
            starts = sorted(sides, key=lambda point: (-ties.stays[point], point))
            first = int(skip * len(sides))
            for start in starts[first:] + starts[:first]:
                for end in sides[start]:
                    if end < start or measured != bool(ties.lengths[start].get(end)):
                        continue
                    if any(end in home.frame.places for home in self._homes[start] if home in self._listed):
                        continue
                    if all((tries[k] - 2) * len(ties.neighbours[k]) < SEED_WORK for k in (start, end)):
                        tries.update((start, end))
                        yield start, end

    def _grown_from(self, start: int, end: int, choosing: bool = True) -> Growth:
        length = self.ties.lengths[start].get(end)
        side = NOMINAL_SIDE if length is None else length  # that of a plumb sight is zero
        part = self.new([(start, 0j), (end, complex(side))], length is not None, oriented=False)
        frame = part.frame
        part.wake((start, end))
        part.grow(choosing)
        if len(frame.places) == 2 and length:  # distances alone: either side of the first line will do
            frame.handed, fewer = False, min(self.ties.lengths[start], self.ties.lengths[end], key=len)
            thirds = (point for point in fewer if point not in frame.places)
            found = [(k, one) for k in thirds for one in solutions(frame.loci(k), self.ties.tolerance)[:1]]
            if found:
                point, best = max(found, key=lambda pair: pair[1].cut)
                frame.oriented = False
                part.add([(point, best.place)])
                part.wake([point])
                part.grow(choosing)
            else:
                frame.handed = True
        return part
