"""Brings a part from its own frame into another: by common points, or by the rays and distances between them."""

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.approximate.carrying import Numbers
from geocalc.geometry.approximate.frame import Frame
from geocalc.geometry.approximate.links import FROM_NORTH, LENGTH, RAY, Links, ranks
from geocalc.geometry.approximate.loci import margin
from geocalc.geometry.approximate.similarity import similarity
from geocalc.geometry.approximate.trials import TrialFigure, agreement, best_fitting, run_trials, shaken

TRIALS = 48
MOST_CROSSING = 60  # of one bundle
Places = list[tuple[int, complex]]
Twins = dict[int, tuple[Floats, Floats]]  # the two places of a twofold point, as north, east, height


def by_points(frame: Frame, part: Frame) -> Places:
    """The part's places in the frame; nothing if the common points leave them open."""
    fewer, more = sorted((frame.places, part.places), key=len)
    common = [point for point in fewer if point in more]
    if len(common) < (2 if frame.handed and part.handed else 3):
        return []
    here, there = (np.array([one.places[point] for point in common]) for one in (part, frame))
    whole, to_scale = np.array(list(part.places.values())), frame.scaled and part.scaled
    found = similarity(here, there, whole, to_scale)
    if found and not (frame.handed and part.handed):
        image = similarity(here.conj(), there, whole.conj(), to_scale)
        if image and image.misfit < found.misfit:
            found, image, here, whole = image, found, here.conj(), whole.conj()
        if image and image.misfit <= margin(found.misfit, frame.ties.tolerance):
            return []
    if not found:
        return []
    places = found.shift + found.factor * whole
    if to_scale and not frame.pinned:  # a wrong common point must not swell the whole part
        centre = found.shift + found.factor * here.mean()
        places = centre + (places - centre) / abs(found.factor)
    return list(zip(part.places, places.tolist()))


def by_links(frame: Frame, part: Frame, hints: Floats, twins: Twins) -> Places:
    """The same by trials on the part's shift, turn and scale. A part that fits in two ways goes into `twins`."""
    if not frame.places or not _size(part):  # nothing to join it to, or a plumb line that has no turn to find
        return []
    if frame.ties.graph.tally.is_spent:
        return []
    own = [point for point in part.places if point not in frame.places]
    points, links = _crossing(frame, part, own)
    moving = np.isin(points, own)
    if not moving.any():
        return []
    common = [point for point in part.places if point in frame.places]
    held = np.array([frame.places.get(point, 0j) for point in points.tolist()])
    slot = {point: k for k, point in enumerate(own)}
    slots = [slot[point] for point in points[moving].tolist()]
    outcomes, rng = [], np.random.default_rng(0)
    for mirrored in (False, True)[: 2 - part.handed]:
        base, basis = _poses(frame, part, own, common, mirrored)
        held[moving] = base[slots]
        columns = np.zeros((len(points), basis.shape[1]), complex)
        columns[moving] = basis[slots]
        side = _side(frame, part, held[~moving])
        figure = TrialFigure(
            links=links,
            base=_spatial(held),
            basis=_spatial(columns),
            side=side,
            scaled=frame.scaled,
            oriented=frame.oriented,
        )
        if figure.surplus() < 0:
            return []
        starts = _starts(basis.shape[1], held[~moving], side, part.scaled and frame.scaled, rng)
        outcome = run_trials(figure, starts, frame.ties.graph.tally)
        if outcome.loose.any():
            return []
        near = shaken(outcome.x[np.argmin(outcome.squares)], side, len(starts), rng)
        for one in (outcome, run_trials(figure, near, frame.ties.graph.tally)):
            outcomes.append((_spatial(base[:, None] + basis @ one.x.T).transpose(2, 0, 1), one.squares))
    places, squares = (np.concatenate(column) for column in zip(*outcomes))
    loose = np.zeros((len(own), 3), bool)
    fitting = best_fitting(places, squares, frame.ties.graph.noise)
    if not len(fitting) or frame.ties.graph.tally.is_spent:  # trials that were broken off prove nothing
        return []
    best, sure, rivals = agreement(fitting, loose, hints[own] * [1, 1, np.nan], side)
    if sure.all():
        return list(zip(own, (best[:, 0] + 1j * best[:, 1]).tolist()))
    best[:, 2] = rivals[:, 2] = np.nan
    twins.update({own[k]: (best[k], rivals[k]) for k in np.flatnonzero(~sure[:, 0]).tolist()})
    return []


def _crossing(frame: Frame, part: Frame, own: list[int]) -> tuple[Numbers, Links]:
    """The links from the one to the other, and a few within each that carry orientation and scale across."""
    graph = frame.ties.graph
    links = graph.links.take(graph.at(own))
    links = graph.links.take(graph.at([*own, *links.start[links.kind == RAY].tolist()]))
    points, local = links.among()
    inner, outer = (np.array([point in one.places for point in points.tolist()], bool) for one in (part, frame))
    placed = (inner | outer)[local.start] & (inner | outer)[local.end] & (links.kind <= LENGTH)
    side = np.select([_within(local, outer), _within(local, inner)], [0, 1], 2)[placed]
    links = links.take(placed)
    bundle = links.bundle + 1
    present = np.zeros((int(bundle.max(initial=0)) + 1, 3), bool)
    present[bundle, side] = True
    matters = present[:, 2] | (present[:, 0] & present[:, 1])
    few = ranks(3 * bundle + side) < np.where(side == 2, MOST_CROSSING, np.where(links.kind == RAY, 3, 1))
    return links.take(few & (matters[bundle] | ((links.bundle <= FROM_NORTH) & (side == 1)))).among()


def _within(links: Links, inside: Flags) -> Flags:
    return inside[links.start] & inside[links.end]


def _poses(frame: Frame, part: Frame, own: list[int], common: list[int], mirrored: bool) -> tuple[Numbers, Numbers]:
    """The part's own points are at base + basis x, where x is the turn and scale, and then the shift."""
    local, here = (np.array([part.places[point] for point in some], complex) for some in (own, common))
    local, here = (local.conj(), here.conj()) if mirrored else (local, here)
    there = np.array([frame.places[point] for point in common], complex)
    if found := similarity(here, there, local):
        return found.shift + found.factor * local, np.zeros((len(own), 0), complex)
    arms = (local - (here[0] if common else local.mean())) / _size(part)
    columns = [arms, 1j * arms] + ([] if common else [np.ones(len(own)), np.full(len(own), 1j)])
    return np.full(len(own), there[0] if common else 0j), np.column_stack(columns)


def _size(part: Frame) -> float:
    places = np.array(list(part.places.values()))
    return float(np.abs(places - places.mean()).max())


def _side(frame: Frame, part: Frame, held: Numbers) -> float:
    if part.scaled and frame.scaled:
        return _size(part)
    spread = float(np.abs(held - held.mean()).max()) if len(held) else 0.0
    return spread or _size(frame) or frame.ties.graph.side


def _starts(unknowns: int, held: Numbers, side: float, scaled: bool, rng: "np.random.Generator") -> Floats:
    turn = side * np.exp(2j * np.pi * np.arange(TRIALS) / TRIALS + (not scaled) * rng.normal(-0.5, 0.8, TRIALS))
    centre = held.mean() if len(held) else 0j
    shift = centre + np.abs(held - centre).max(initial=side) * (rng.normal(size=(TRIALS, 2)) @ [1, 1j])
    return np.column_stack([turn.real, turn.imag, shift.real, shift.imag])[: TRIALS if unknowns else 1, :unknowns]


def _spatial(places: Numbers) -> Floats:
    """North, east and a height of zero, along a new second axis."""
    return np.stack([places.real, places.imag, np.zeros(places.shape)], axis=1)
