"""Adjusts the latest points of a frame, so that their errors do not pass on to the next."""

import numpy as np

from geocalc.geometry.approximate.carrying import least_squares
from geocalc.geometry.approximate.frame import Frame
from geocalc.geometry.approximate.links import FROM_NORTH, LENGTH, RAY, WRONG, middle, orientations
from geocalc.model.angles import signed


def polish(frame: Frame, count: int) -> float:
    """Moves the last `count` points. Returns the typical misfit that is left."""
    graph, free = frame.ties.graph, frame.last(min(count, len(frame.places) - frame.pinned))
    near = {other for point in free for other in frame.ties.neighbours[point] if other in frame.places}
    points, links = graph.links.take(graph.at([*free, *near])).among()  # the neighbours' rays orient their bundles
    places = np.array([frame.places.get(point, np.nan) for point in points.tolist()], complex)
    start, end = links.start, links.end
    holds = ((links.kind == RAY) & frame.handed) | ((links.kind == LENGTH) & frame.scaled)
    usable = holds & (np.abs(places[end] - places[start]) > 0)
    links, start, end = links.take(usable), start[usable], end[usable]
    moving = np.isin(points, free) & np.isin(np.arange(len(points)), np.append(start, end))
    if not moving.any():
        return 0.0
    turning = (links.kind == RAY) & ~((links.bundle == FROM_NORTH) & frame.oriented)
    bundle = np.unique(links.bundle[turning], return_inverse=True)[1]
    first, size = np.where(moving, 2 * np.cumsum(moving) - 2, -2), 2 * int(moving.sum())
    columns = np.column_stack([first[start], first[start] + 1, first[end], first[end] + 1, np.full(len(start), -1)])
    columns[turning, 4] = size + bundle
    for _ in range(2):
        side = places[end] - places[start]
        misfit, slopes = links.misfits(np.column_stack([side.real, side.imag, np.zeros(len(side))]), graph.side)
        misfit[turning] -= orientations(bundle, misfit[turning])[bundle]
        misfit = np.where(links.kind == RAY, signed(misfit), misfit)
        factors = np.column_stack([-slopes[:, :2], slopes[:, :2], np.full(len(side), -1.0)])
        weight = 1 / (1 + (misfit / (WRONG / 5)) ** 2) ** 2
        step = least_squares(np.maximum(columns, -1), factors, misfit, weight, damping=1e-10)
        places[moving] += step[:size:2] + 1j * step[1:size:2]
    frame.move(dict(zip(points[moving].tolist(), places[moving].tolist())))
    return middle(np.abs(misfit))
