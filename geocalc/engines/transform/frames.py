"""Warnings on the two frames: their units and grids, and coordinates that cannot be carried from one to the other."""

import math

import numpy as np

from geocalc.engines.transform.fitting import TransformFit
from geocalc.engines.transform.pairing import ListPair
from geocalc.engines.transform.start import approximate
from geocalc.model.earth import EARTH
from geocalc.model.units import METRES, NORTH, UP

USUAL_SCALE = 0.002  # a map grid differs from the ground by less
FELT = 0.01  # metres of scatter, from which a rigid fit is asked whether it lacks a scale
LESSENED = 3  # times by which that scale must lessen the residuals
OFF_THE_SPHERE = 40_000  # metres, by which the earth's surface may miss a sphere
HIGHEST = 10_000  # metres: no height is more
_RATIOS = {
    "feet against metres": METRES["ft"],
    "metres against feet": 1 / METRES["ft"],
    "millimetres against metres": 0.001,
    "metres against millimetres": 1000.0,
}


def of_scale(pair: ListPair, sound: TransformFit) -> list[str]:
    """A scale that no map grid explains. A rigid fit is judged by the scale that it would have had."""
    common = sound.common
    kind = common.kind
    used = sound.used
    free = approximate(kind._replace(scaled=True), common.source[used], common.target[used], np.ones(used.sum()))
    is_rigid = not kind.scaled and not kind.affine
    is_usual = abs(free.scale - 1) <= USUAL_SCALE
    left = np.linalg.norm(free.carried(common.source[used]) - common.target[used])
    is_felt = is_rigid and sound.scatter > FELT and LESSENED * left < np.linalg.norm(sound.gaps[used])
    if is_usual and not is_felt:
        return []
    text = f"The lists differ by a scale of {free.scale:.6g}"
    text += ", which the rigid transformation leaves in the residuals." if is_rigid else "."
    if is_usual:
        return [f"{text} If that is a map grid's, leave out --model rigid."]
    units = [words for words, ratio in _RATIOS.items() if math.isclose(free.scale, ratio, rel_tol=USUAL_SCALE)]
    if units:
        text += (
            f" That is {units[0]}. State each file's unit: in a list's header, as in `north (ft)`, "
            "or in a book's `units`."
        )
    elif pair.source.scaled and pair.target.scaled:
        text += " No map grid explains that: unless it is meant, check the units and the common points."
    if len(kind.axes) == UP and not np.isnan(pair.places[:, UP]).all():
        text += " The heights are not scaled, and are wrong if they differ in the same way."
    return [text]


def of_grids(pair: ListPair) -> list[str]:
    """Two map grids are fitted as planes."""
    first, second = (one.survey.head.surface.crs for one in (pair.source, pair.target))
    if not first or not second or first == second:
        return []
    return ["The files are on different map grids. They are fitted as planes, which holds over a small area only."]


def of_geoids(pair: ListPair) -> list[str]:
    """Levelled heights differ from ellipsoidal ones by more than a shift."""
    kinds = {one.survey.heights for one in (pair.source, pair.target) if one.survey.head.surface.crs}
    if kinds != {"both", "ellipsoidal"}:
        return []
    return ["One file has levelled heights, and the other ellipsoidal ones. The geoid's slope shows in the residuals."]


def of_geocentric(sound: TransformFit, pair: ListPair) -> list[str]:
    """Coordinates that lie on the earth's surface, counted from its centre, and are fitted in plan."""
    places = pair.target.places[sound.common.in_target] * pair.units.metres
    on_the_earth = np.abs(np.linalg.norm(places, axis=1) - EARTH) < OFF_THE_SPHERE
    if len(sound.common.kind.axes) > UP or not (on_the_earth & (np.abs(places[:, UP]) > HIGHEST)).all():
        return []
    return ["The coordinates seem to be geocentric, so that z is no height. Use --space."]


def of_heights(pair: ListPair, heights: TransformFit | None) -> list[str]:
    """For a transformation in plan."""
    if heights is None and not np.isnan(pair.places[:, UP]).all():
        return [f"No common point has a height in both lists, so the heights stay on the datum of {pair.source.name}."]
    if heights is not None and not heights.redundancy:
        return [f"The shift of the heights rests on {heights.common.names[0]} alone, and nothing checks it."]
    return []


def of_points_left(pair: ListPair, in_space: bool) -> list[str]:
    """The points of FROM that lack what it takes to carry them."""
    absent = np.isnan(pair.places)
    left = np.flatnonzero(absent.any(axis=1) if in_space else absent[:, NORTH] & absent[:, UP])
    if not len(left):
        return []
    lack = "a place or a height, which --space needs" if in_space else "coordinates"
    return [f"Not carried, for lack of {lack}: {pair.source.survey.listed(left.tolist(), 6)}."]
