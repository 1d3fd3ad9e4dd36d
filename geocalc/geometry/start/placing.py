"""One pass over a net: every way of placing points, the cheap and sure ones first."""

from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.start.blocks import build_blocks
from geocalc.geometry.start.frame import Frame
from geocalc.geometry.start.growth import Growth
from geocalc.geometry.start.heights import carry_heights
from geocalc.geometry.start.links import FROM_NORTH, RAY, RISE, SLOPE, Web, make_links
from geocalc.geometry.start.similarity import similarity
from geocalc.geometry.start.ties import Ties

if TYPE_CHECKING:
    from geocalc.geometry.start.joining import Twins
    from geocalc.geometry.start.parts import Parts


class Placed(NamedTuple):
    places: Floats  # NaN where none is found
    twins: "Twins"
    first_two: list[int]  # the origin and first target of a local frame
    zero: list[int]  # the origin of local heights
    local: bool  # the plan was built in a frame of its own
    reversible: bool  # and nothing in that frame told it from its mirror image


class Placing:
    """`known` are the coordinates to build on, and `hints` the rough ones; both are NaN elsewhere."""

    def __init__(self, web: Web, known: Floats, hints: Floats, wanted: Flags) -> None:
        self.web, self.known, self.wanted = web, np.where(wanted, known, np.nan), wanted
        self.places, self.hints, self._rough = self.known.copy(), hints.copy(), hints
        self.twins: Twins = {}
        self._parts: Parts | None = None
        self._slack = np.zeros(web.count)
        self._zero: list[int] = []
        self._mirrors: list[int] = []
        self._local = self._reversible = False
        self._copied = 0  # so many of the main frame's points stand in `places`

    def run(self, mirrored: bool = False, detour: float = 0.0) -> Placed:
        """With a `detour` the net is begun that share of the way through its points, and not at the known ones."""
        if self._lacks(0):
            self._construct(mirrored, detour)
        while True:
            self._copy_frame(whole=True)
            if self._lacks(2):
                self.places[:, 2], zero = carry_heights(self.web, self.places, self.wanted[:, 2], self.hints[:, 2])
                self._zero += zero
            if not (self._lacks(0) or self._lacks(2)) or not (self._search() or self._assume()):
                break
        first_two = self._move_home() if self._local else []
        return Placed(self.places, self.twins, first_two, self._zero, self._local, self._reversible or bool(self._mirrors))

    @property
    def _main(self) -> Growth | None:
        return self._parts.main if self._parts else None

    def _lacks(self, axis: int) -> bool:
        return bool((self.wanted[:, axis] & np.isnan(self.places[:, axis])).any())

    def _construct(self, mirrored: bool, detour: float) -> None:
        plan, blocks = build_blocks(self.web, self.places[:, 0] + 1j * self.places[:, 1])
        placed = np.flatnonzero(~np.isnan(plan))
        self.places[placed, :2] = np.column_stack([plan.real, plan.imag])[placed]
        if not self._lacks(0):
            return
        from geocalc.geometry.start.parts import Parts

        self._parts = parts = Parts(Ties(self.web))
        self._local = not (plan[placed] != plan[placed[:1]]).any()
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
        main, kinds = parts.largest(), self.web.links.kind
        if main is None or (not main.frame.scaled and (kinds == SLOPE).any()):
            main = parts.new(self._spatial_origin())
        frame = main.frame
        if not frame.handed:
            self._reversible = len(self._given_in(frame)[2]) < 3 or bool((kinds == RAY).any())
            frame.transform(1, mirrored=mirrored != self._looks_mirrored(frame))
            frame.handed = True
            frame.calibrate(list(frame.places))
        if len(self._move_on_given(frame)) > 1:
            self.hints[:, :2] = self._rough[:, :2]
        parts.lead(main)

    def _spatial_origin(self) -> list[tuple[int, complex]]:
        """A free net that has no figure in plan gets its datum from made-up links: north, and if need be level."""
        links, made_up = self.web.links, []
        slopes = links.of(SLOPE)
        if not len(slopes.kind) or not np.isnan(self._rough[:, 0]).all():
            return []
        origin = int(np.argmax(np.bincount(np.append(slopes.start, slopes.end))))
        mine = slopes.take((slopes.start == origin) | (slopes.end == origin))
        ends = np.array(list(dict.fromkeys((mine.start + mine.end - origin).tolist()))[:2])
        start, zeros = np.full(len(ends), origin), np.zeros(len(ends))
        if not (links.bundle == FROM_NORTH).any():
            made_up.append(make_links(RAY, start[:1], ends[:1], zeros[:1], FROM_NORTH))
        if not (links.kind == RAY).any():
            self._mirrors.append(1)
        if (links.kind == SLOPE).all() and np.isnan(self.known[:, 2]).all():
            made_up.append(make_links(RISE, start, ends, zeros))
            self._mirrors.append(2)
        self.web = self.web.changed(links, *made_up)
        return [(origin, 0j)]

    def _given_in(self, frame: Frame) -> tuple[Floats, Floats, Ints]:
        """The places in the frame and in the book, of the points that have both; and those points."""
        given = np.where(np.isnan(self.known), self._rough, self.known)[:, :2] @ [1, 1j]
        points = np.array([k for k in np.flatnonzero(~np.isnan(given)).tolist() if k in frame.places], np.intp)
        return np.array([frame.places[point] for point in points.tolist()]), given[points], points

    def _looks_mirrored(self, frame: Frame) -> bool:
        here, there, _ = self._given_in(frame)
        if len(here) < 3:
            return False
        here, there = here - here.mean(), there - there.mean()
        return bool(abs(here @ there) > abs(here.conj() @ there))

    def _move_on_given(self, frame: Frame) -> list[int]:
        """As far as the observations leave the frame free. Returns the given points that it holds."""
        here, there, points = self._given_in(frame)
        if not len(here):
            return []
        found = similarity(here, there, here)
        factor = found.factor if found else 1.0
        factor = (1.0 if frame.scaled else abs(factor)) * (1.0 if frame.oriented else factor / abs(factor))
        exact = ~np.isnan(self.known[points, 0])
        shift = (there - factor * here)[exact if exact.any() else ~exact].mean()
        frame.transform(factor, shift)
        for twin in (twin for both in self.twins.values() for twin in both):
            place = shift + factor * complex(*twin[:2])
            twin[:2] = place.real, place.imag
        return list(points.tolist())

    def _move_home(self) -> list[int]:
        """Put a local frame on the given points, else its first point on the origin. Returns its first two points."""
        assert self._main
        frame = self._main.frame
        known = np.flatnonzero(~np.isnan(self.known[:, 0])).tolist()
        given = self._move_on_given(frame)
        first = list(islice(frame.places, 2))
        if not all(point in frame.places for point in known) or (not given and not np.isnan(self._rough[:, 0]).all()):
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
        from geocalc.geometry.start.condensing import condensed
        from geocalc.geometry.start.search import Search

        main, found = self._main, False
        web, wanted = self.web, self.wanted.copy()
        if self._parts and main:
            web, inside = condensed(web, main.frame, self._parts.unjoined())
            wanted[inside, :2] = False
        search = Search(web, self.places, wanted, self.hints, self.twins, self._slack)
        search.condensed = bool((wanted != self.wanted).any())
        search.mirrors = self._mirrors or ([2] if self._zero and (self.web.links.kind <= SLOPE).all() else [])
        state = (main.frame.scaled, main.frame.oriented) if main else (True, True)
        search.scaled, search.oriented = state
        for points in search.finds():
            found = True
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
