"""Finds room for names beside their points, so that none covers another."""

import numpy as np

from geocalc.arrays import Flags, Floats, Ints

CELL = 2.0  # points of type
GAP = 3.0
# Where a name may stand, best first: the side of its point in x and in y.
CORNERS = ((1, 1), (-1, 1), (1, -1), (-1, -1))
SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1))
FEW = 30  # among more points, a name that stands askew might be a neighbour's


def place_labels(
    anchors: Floats, sizes: Floats, order: Ints, urgent: Flags, page: tuple[float, float], mark: float, air: float
) -> dict[int, tuple[float, float]]:
    """The centre of each label that has room, by its row. All is in points of type, from the page's lower left.

    The points are served in `order`. Only an `urgent` label may cover a mark, whose radius is `mark`.
    Each label keeps `air` free around it.
    """
    shape = (int(page[0] / CELL) + 2, int(page[1] / CELL) + 2)
    marks = np.zeros(shape, bool)
    written = np.zeros(shape, bool)
    for x, y in anchors.tolist() if mark else ():
        marks[_cells(x, y, mark / 2, mark / 2)] = True
    placed = {}
    for row in order.tolist():
        x, y = anchors[row].tolist()
        half_width, half_height = (sizes[row] / 2).tolist()
        spots = [
            (
                x + across * (half_width + GAP + mark * (0.5 if up else 1)),
                y + up * (half_height + GAP + mark * (0.5 if across else 1)),
            )
            for across, up in (CORNERS + SIDES if len(anchors) <= FEW else SIDES + CORNERS)
        ]
        free = [
            spot
            for spot in spots
            if half_width <= spot[0] <= page[0] - half_width
            and half_height <= spot[1] <= page[1] - half_height
            and not written[_cells(*spot, half_width, half_height)].any()
        ]
        clear = (spot for spot in free if not marks[_cells(*spot, half_width, half_height)].any())
        if spot := next(clear, free[0] if free and urgent[row] else None):
            margin = 0 if urgent[row] else air
            written[_cells(*spot, half_width + margin, half_height + margin)] = True
            placed[row] = spot
    return placed


def _cells(x: float, y: float, half_width: float, half_height: float) -> tuple[slice, slice]:
    return (
        slice(max(int((x - half_width) / CELL), 0), max(int((x + half_width) / CELL) + 1, 0)),
        slice(max(int((y - half_height) / CELL), 0), max(int((y + half_height) / CELL) + 1, 0)),
    )
