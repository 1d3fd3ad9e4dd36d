"""One pass over a net: every way of placing points, the cheap and sure ones first."""

from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.approximate.blocks import build_blocks
from geocalc.geometry.approximate.carrying import Numbers
from geocalc.geometry.approximate.growth import Growth
from geocalc.geometry.approximate.heights import carry_heights
from geocalc.geometry.approximate.links import FROM_NORTH, RAY, SLOPE, LinkGraph
from geocalc.geometry.approximate.local import BookCoordinates, spatial_datum
from geocalc.geometry.approximate.polish import polish
from geocalc.geometry.approximate.ties import Ties

if TYPE_CHECKING:
    from geocalc.geometry.approximate.joining import Twins
    from geocalc.geometry.approximate.parts import Parts

POLISHES = 3
FEWEST_TAPED = 5  # points that only distances reach; the mirror choices of fewer are soon followed to their end


class Placed(NamedTuple):
    places: Floats  # NaN where none is found
    twins: "Twins"
    first_two: list[int]  # the origin and first target of a local frame
    zero: list[int]  # the origin of local heights
    local: bool  # the plan was built in a frame of its own
    reversible: bool  # and nothing in that frame told it from its mirror image


class Placing:
    """`known` are the coordinates to build on, and `hints` the rough ones; both are NaN elsewhere."""

    def __init__(self, graph: LinkGraph, known: Floats, hints: Floats, wanted: Flags) -> None:
        self.graph, self.known, self.wanted = graph, np.where(wanted, known, np.nan), wanted.copy()
        self.places, self.hints, self._given = self.known.copy(), hints.copy(), BookCoordinates(self.known, hints)
        self.twins: Twins = {}
        self._folding: Twins = {}  # the twins that were found before any frame was built
        self._parts: Parts | None = None
        self._slack = np.zeros(graph.count)
        self._zero: list[int] = []
        self._mirrors: list[int] = []
        self._tried: list[int] = []  # the points that were placed by trials
        self._local = self._reversible = False
        self._copied = 0  # so many of the main frame's points stand in `places`

    def run(self, mirrored: bool = False, detour: float = 0.0) -> Placed:
        """With a `detour` the net is begun that share of the way through its points, and not at the known ones."""
        if self._lacks(0):
            self._construct(mirrored, detour)
        while True:
            self._copy_frame(whole=True)
            if self._lacks(2):
                self.places[:, 2], zero = carry_heights(self.graph, self.places, self.wanted[:, 2], self.hints[:, 2])
                self._zero += zero
            if not (self._lacks(0) or self._lacks(2)) or not (self._search() or self._assume()):
                break
        if self._folding and not (self._lacks(0) or self._lacks(2)):  # laid flat, what is lost met every observation
            self.graph.tally.clashed = False
        first_two = self._move_home() if self._local else []
        if self._tried:
            from geocalc.geometry.approximate.folds import settle_folds

            self.twins |= settle_folds(self.graph, self.places, self.known, self._given.rough, np.array(self._tried))
        return Placed(
            places=self.places,
            twins=self._folding | self.twins,
            first_two=first_two,
            zero=self._zero,
            local=self._local,
            reversible=self._reversible or bool(self._mirrors),
        )

    @property
    def _main(self) -> Growth | None:
        return self._parts.main if self._parts else None

    def _lacks(self, axis: int) -> bool:
        return bool((self.wanted[:, axis] & np.isnan(self.places[:, axis])).any())

    def _construct(self, mirrored: bool, detour: float) -> None:
        plan, blocks = build_blocks(self.graph, self.places[:, 0] + 1j * self.places[:, 1])
        placed = np.flatnonzero(~np.isnan(plan))
        self.places[placed, :2] = np.column_stack([plan.real, plan.imag])[placed]
        if not self._lacks(0):
            return
        from geocalc.geometry.approximate.parts import Parts

        self._parts = parts = Parts(self._ties(plan))
        links = self.graph.links
        bearings = (links.kind == RAY) & (links.bundle == FROM_NORTH) & np.isin(links.start, placed)
        # Known points in one place give no frame, unless bearings lead from them: one mark under several names.
        self._local = not (plan[placed] != plan[placed[:1]]).any() and not (len(placed) > 1 and bearings.any())
        if self._local:
            self.places[:, :2] = self.hints[:, :2] = np.nan
            parts.build(blocks, detour)
            self._own_frame(parts, mirrored)
        else:
            main = parts.new(zip(placed.tolist(), plan[placed].tolist()))
            main.frame.pinned = len(placed)
            if detour:
                parts.build(blocks, detour)
                parts.hand_over(main)
            parts.lead(main)
            if len(main.frame.places) < self.wanted[:, 0].sum():
                parts.build(blocks)
        self._join()
        if parts.main and parts.ties.stays and self.graph.tally.clashed:  # stays pass on the errors of their tapes
            for _ in range(POLISHES):
                polish(parts.main.frame, len(parts.main.frame.places))

    def _ties(self, plan: Numbers) -> Ties:
        """With the stays of a taped net, and without those of its points that can be folded over."""
        ties = Ties(self.graph)
        while (taped := self.graph.without_rays() & self.wanted[:, 0] & np.isnan(plan)).sum() >= FEWEST_TAPED:
            from geocalc.geometry.approximate.taped import brace

            if not (twins := brace(ties, taped, plan, self.hints)):
                break
            self._folding |= twins
            self.wanted[list(twins), :2] = False
            self.graph = self.graph.without_points(list(twins))
            ties = Ties(self.graph)
        return ties

    def _join(self) -> None:
        """The rough places have their say only when the observations have had theirs."""
        assert self._parts and self._parts.main
        parts, main = self._parts, self._parts.main
        while parts.join_by_links(self.hints, self.twins):
            pass
        if not main.hints and len(hinted := np.flatnonzero(~np.isnan(self.hints[:, 0]))):
            main.hints = dict(zip(hinted.tolist(), (self.hints[hinted, :2] @ [1, 1j]).tolist()))
            parts.settle(main)
            self._join()

    def _own_frame(self, parts: "Parts", mirrored: bool) -> None:
        main, kinds = parts.largest(), self.graph.links.kind
        if main is None or (not main.frame.scaled and (kinds == SLOPE).any()):
            self.graph, origin, self._mirrors = spatial_datum(self.graph, self._given)
            main = parts.new((point, 0j) for point in origin)
        frame = main.frame
        if not frame.handed:
            is_image = self._given.mirrors(frame)
            self._reversible = is_image is None or bool((kinds == RAY).any())
            frame.transform(1, mirrored=mirrored != bool(is_image))
            frame.handed = True
            frame.calibrate(list(frame.places))
        if len(self._given.move(frame, self.twins)) > 1:
            self.hints[:, :2] = self._given.rough[:, :2]
        parts.lead(main)

    def _move_home(self) -> list[int]:
        """Put a local frame on the given points, else its first point on the origin. Returns its first two points."""
        assert self._main
        frame = self._main.frame
        known = np.flatnonzero(~np.isnan(self.known[:, 0])).tolist()
        given = self._given.move(frame, self.twins, on_all=not known)
        first = list(islice(frame.places, 2))
        if not all(point in frame.places for point in known) or (
            not given and not np.isnan(self._given.rough[:, 0]).all()
        ):
            self.places[:, :2] = self.known[:, :2]  # the frame does not reach the given points
            return []
        self._copy_frame(whole=True)
        self.places[known, :2] = self.known[known, :2]
        return list(dict.fromkeys([*given, *first]))[:2] if len(given) < 2 else []

    def _copy_frame(self, whole: bool) -> None:
        if self._main and (places := self._main.frame.places):
            points = self._main.frame.last(len(places) - self._copied * (not whole))
            self.places[points, :2] = np.array([places[point] for point in points], complex)[:, None].view(float)
            self._copied = len(places)

    def _search(self) -> bool:
        from geocalc.geometry.approximate.condensing import condensed
        from geocalc.geometry.approximate.search import Search

        main, found = self._main, False
        graph, wanted = self.graph, self.wanted.copy()
        if self._parts and main:
            graph, inside = condensed(graph, main.frame, self._parts.unjoined())
            wanted[inside, :2] = False
        search = Search(graph, self.places, wanted, hints=self.hints, twins=self.twins, slack=self._slack)
        search.condensed = bool((wanted != self.wanted).any())
        search.mirrors = self._mirrors or ([2] if self._zero and (self.graph.links.kind <= SLOPE).all() else [])
        state = (main.frame.scaled, main.frame.oriented) if main else (True, True)
        search.scaled, search.oriented = state
        for points in search.finds():
            found = True
            self._tried += points.tolist()
            if self._parts and main:
                points = points[~np.isnan(self.places[points, 0])]
                main.add(zip(points.tolist(), (self.places[points, :2] @ [1, 1j]).tolist()))
                self._parts.settle(main)
                if state != (main.frame.scaled, main.frame.oriented):
                    break
                self._copy_frame(whole=False)
        if found and main:
            self._join()
        return found

    def _assume(self) -> bool:
        """A local frame that nothing scales or turns may be taken as true, for what hangs on it by a side."""
        if not (self._parts and self._main) or (self._main.frame.scaled and self._main.frame.oriented):
            return False
        self._main.frame.scaled = self._main.frame.oriented = True
        self._parts.lead(self._main)
        self._join()
        return True
