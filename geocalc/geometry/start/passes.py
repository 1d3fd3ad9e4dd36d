"""The passes over a net: on the known points alone; then, if need be, without one bad link, or on the rough points."""

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.start.links import Web
from geocalc.geometry.start.mending import badness, mended
from geocalc.geometry.start.placing import Placed, Placing
from geocalc.model.survey import Survey


def place(survey: Survey, known: Floats, hints: Floats, wanted: Flags, mend: bool) -> Placed:
    """All are (points, 3). `known` are the coordinates to build on, and `hints` the rough ones."""
    web = Web(survey)
    placed = _better_image(web, known, hints, wanted)
    if (np.isnan(placed.places) & ~np.isnan(hints)).any():
        found = placed.places.copy()
        found[:, :2] = known[:, :2] if placed.local else found[:, :2]
        rough = _better_image(web, np.where(np.isnan(found), hints, found), np.full(hints.shape, np.nan), wanted)
        return rough if _lost(rough, wanted) < _lost(placed, wanted) else placed
    if not mend or placed.first_two or placed.zero:  # another attempt might choose another origin
        return placed
    places = mended(web, placed.places, lambda fewer: Placing(fewer, known, hints, wanted).run(searching=False).places)
    return placed._replace(places=places)


def _better_image(web: Web, known: Floats, hints: Floats, wanted: Flags) -> Placed:
    placed = Placing(web, known, hints, wanted).run()
    if not placed.reversible:
        return placed
    image = Placing(web, known, hints, wanted).run(mirrored=True)
    one, other = (badness(web, each.places) + _lost(each, wanted) for each in (placed, image))
    return image if other < one - 0.05 else placed


def _lost(placed: Placed, wanted: Flags) -> int:
    return int((wanted & np.isnan(placed.places)).sum())
