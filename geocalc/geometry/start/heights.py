"""Approximate heights."""

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.graph import spanning_forest
from geocalc.geometry.surfaces import Plane
from geocalc.model.observations import Kind
from geocalc.model.survey import Survey


def place_in_height(survey: Survey, wanted: Flags, places: Floats) -> tuple[Floats, list[int]]:
    """Heights, NaN where none is found; and the point taken as zero, if no height is given."""
    table = survey.observations
    rows = table.take(table.used & table.are(Kind.LEVELLING, Kind.DZ, Kind.ZENITH))
    rise, steep = rows.value.copy(), rows.kind == Kind.ZENITH
    sights = rows.take(steep)
    level = Plane().sight(places[sights.start], places[sights.end]).length
    with np.errstate(divide="ignore", invalid="ignore"):
        rise[steep] = level / np.tan(sights.value) + sights.instrument_height - sights.target_height
    heights = places[:, 2].copy()
    origin = [] if (wanted & ~np.isnan(heights)).any() else [int(np.argmax(wanted))]
    heights[origin] = 0.0
    # Node 0 is the datum, from which every known height hangs.
    known, usable = np.flatnonzero(~np.isnan(heights)), np.isfinite(rise)
    forest = spanning_forest(
        len(heights) + 1,
        np.append(np.zeros(len(known), np.intp), rows.start[usable] + 1),
        np.append(known, rows.end[usable]) + 1,
        np.append(heights[known], rise[usable]),
    )
    return np.where(np.isnan(heights) & (forest.root[1:] == 0), forest.value[1:], heights), origin
