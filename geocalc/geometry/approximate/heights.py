"""Approximate heights, from differences in height and from zenith angles between placed points."""

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.approximate.carrying import carry
from geocalc.geometry.approximate.links import PLUMB, RISE, ZENITH, LinkGraph, lengths_between
from geocalc.geometry.surfaces.base import plan_lengths

STRAY_RISE = 2e-3  # as a share of the sight; curvature makes less than this of it up to 25 km
STRAY_LEVEL = 0.3  # metres


def carry_heights(graph: LinkGraph, places: Floats, wanted: Flags, hints: Floats) -> tuple[Floats, list[int]]:
    """Heights, NaN where none is found; and the point taken as zero, if neither a height nor a hint is given."""
    rises, sights = graph.links.of(RISE), graph.links.of(ZENITH)
    level = plan_lengths(places[sights.start], places[sights.end])
    unreduced = np.isnan(lengths_between(graph.links, sights.start, sights.end))
    usable = unreduced & (level > 0) & (np.abs(np.sin(sights.value)) > PLUMB)
    sights, level = sights.take(usable), level[usable]
    reach = np.append(np.nan_to_num(lengths_between(graph.links, rises.start, rises.end)), level)
    heights, part = carry(
        places[:, 2],
        np.append(rises.start, sights.start),
        np.append(rises.end, sights.end),
        np.append(rises.value, level / np.tan(sights.value) - sights.lift),
        STRAY_LEVEL / graph.metres + STRAY_RISE * reach,
    )
    if (wanted & (part < 0)).any():
        return np.where(part < 0, heights, np.nan), []
    hinted = wanted & ~np.isnan(hints)
    eligible = np.bincount(part[hinted if hinted.any() else wanted], minlength=graph.count) > 0
    chosen = part == np.argmax(eligible * np.bincount(part[wanted], minlength=graph.count))
    if hinted.any():
        return np.where(chosen, heights + (hints - heights)[chosen & hinted].mean(), places[:, 2]), []
    return np.where(chosen, heights, places[:, 2]), [int(np.argmax(chosen))]
