"""Approximate coordinates in plan: from the given points outwards, and in local frames that are then joined."""

import cmath
from collections.abc import Iterator

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.start.frame import Frame
from geocalc.geometry.start.loci import solutions
from geocalc.geometry.start.ties import Ties
from geocalc.model.survey import Survey

NOMINAL_SIDE = 1000.0  # the first side of a net that has no scale


def place_in_plan(survey: Survey, wanted: Flags) -> tuple[Floats, list[int]]:
    """North and east, NaN where none is found; and the origin and first target of a local frame, if one is needed."""
    ties, given = Ties(survey), survey.points.given[:, :2].copy()
    known = np.flatnonzero(wanted & ~np.isnan(given[:, 0])).tolist()
    main, anchors = Frame(ties, {point: complex(*given[point]) for point in known}), list[int]()
    if len(known) < 2:
        main, anchors = _own_frame(ties, main.places)
    main.grow()
    tried: set[int] = set()
    for seed in _seeds(ties):
        if not (set(seed) <= main.places.keys() or set(seed) <= tried):
            local = _grown_from(ties, *seed)
            tried |= local.places.keys()
            if _join(main, local):
                tried.clear()
                main.grow()
    for point, place in main.places.items():
        given[point] = place.real, place.imag
    return given, anchors


def _seeds(ties: Ties) -> Iterator[tuple[int, int]]:
    """Sides to begin a frame on: the measured ones first."""
    for sides in (ties.distances, ties.neighbours):
        yield from ((start, end) for start in sorted(sides) for end in list(sides[start]))


def _grown_from(ties: Ties, start: int, end: int) -> Frame:
    length = ties.distances[start].get(end)
    frame = Frame(ties, {start: 0j, end: complex(length or NOMINAL_SIDE)}, bool(length), oriented=False)
    frame.grow()
    if len(frame.places) == 2 and not ties.bundles:  # distances alone: either side of the first line will do
        for point in ties.neighbours[start]:
            if point != end and (found := solutions(frame.loci(point))):
                frame.places[point] = found[0]
                frame.grow()
                break
    return frame


def _own_frame(ties: Ties, known: dict[int, complex]) -> tuple[Frame, list[int]]:
    """The largest frame there is, turned to north and scaled if it can be, on the one given point if there is one."""
    best: Frame | None = None
    for seed in _seeds(ties):
        if best is None or not set(seed) <= best.places.keys():
            frame = _grown_from(ties, *seed)
            if known.keys() <= frame.places.keys() and (best is None or len(frame.places) > len(best.places)):
                best = frame
    if best is None:
        return Frame(ties, known), []
    places = best.places
    sides = ((a, b, size) for a in places for b, size in ties.distances[a].items() if b in places)
    factor: complex = next((size / abs(places[a] - places[b]) for a, b, size in sides if places[a] != places[b]), 1.0)
    oriented = False
    for number, bundle in enumerate(ties.bundles):
        if not oriented and bundle.orientation is not None and (turn := best.orientation(number)) is not None:
            factor, oriented = factor * cmath.rect(1, bundle.orientation - turn), True
    origin, at = next(iter(known.items()), (next(iter(places)), 0j))
    moved = {point: at + factor * (place - places[origin]) for point, place in places.items()}
    return Frame(ties, moved, True, oriented), [origin, next(point for point in places if point != origin)]


def _join(main: Frame, local: Frame) -> bool:
    """Bring a frame's points in by the similarity transformation on the points that both have."""
    common = [point for point in local.places if point in main.places]
    if not 2 <= len(common) < len(local.places) or not main.ties.bundles:
        return False
    here, there = (np.array([frame.places[point] for point in common]) for frame in (local, main))
    offsets = here - here.mean()
    if np.abs(offsets).max() < 1e-6 * max(map(abs, local.places.values())):
        return False
    factor = np.vdot(offsets, there - there.mean()) / np.vdot(offsets, offsets)
    for point, place in local.places.items():
        main.places.setdefault(point, complex(there.mean() + factor * (place - here.mean())))
    return True
