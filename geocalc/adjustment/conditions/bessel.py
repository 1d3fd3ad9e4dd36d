"""Bessel's angles: what the station adjustments hand on to the net (Jordan 1904, §§ 73-76)."""

from typing import NamedTuple

import numpy as np

from geocalc.adjustment.conditions.solved import SolvedConditions
from geocalc.adjustment.parts.work import row_labels
from geocalc.arrays import Floats, Ints
from geocalc.geometry.conditions.angles import Angles
from geocalc.geometry.figures.bundles import Bundles, bundles_of
from geocalc.model.angles import positive
from geocalc.model.kinds import HORIZONTAL_ANGLES, Kind
from geocalc.results.conditions import Elements


class BesselAngles(NamedTuple):
    """Bessel's angles, in which the second stage is written."""

    elements: Elements
    coefficients: Floats  # (rows in use, elements): turns coefficients of the observations into theirs
    rays: Ints  # as in FirstStage
    sightings: Floats  # of each ray, the weights of its readings together


def net_elements(solved: SolvedConditions, angles: Angles) -> BesselAngles:
    """Each station's angles from its first ray, as the first stage leaves them; then the rows that are no angles."""
    survey = solved.survey
    used = solved.necessary.used
    table = survey.observations.take(used)
    names = survey.points.names
    bundles = bundles_of(survey, np.isin(np.arange(survey.observations.size), used))
    nodes, ends = _rays_and_norths(bundles)
    is_angle = bundles.bundle[nodes] != nodes
    count = int(is_angle.sum())
    others = np.flatnonzero(~table.are(*HORIZONTAL_ANGLES))

    paths = np.zeros((count + len(others), len(used)))  # each element as a sum of observations
    labels: list[tuple[str, ...]] = []
    for k, (node, (station, target)) in enumerate(zip(nodes[is_angle], ends[is_angle].tolist())):
        zero = int(bundles.target[bundles.bundle[node]])
        for row, sign in angles.between((station, zero), (station, target)).rows:
            paths[k, np.searchsorted(used, row)] = sign
        labels.append((names[station], f"{names[zero]} > {names[target] if target >= 0 else 'north'}", ""))
    coefficients = np.zeros_like(paths.T)  # each observation as a sum of elements
    touches = (bundles.ahead[:, None] == nodes) * 1.0 - (bundles.behind[:, None] == nodes)
    coefficients[np.searchsorted(used, bundles.rows), :count] = touches[:, is_angle]
    own = count + np.arange(len(others))
    paths[own, others] = 1.0
    coefficients[others, own] = 1.0
    for (at, to, _), kind in zip(row_labels(survey, used[others]), table.kind[others]):
        labels.append((at, to, Kind(kind).key))

    early_v = solved.done.early_v / survey.small_units(survey.observations)
    value = paths @ (table.value + early_v[used])
    value[:count] = positive(value[:count])
    last = solved.done.last
    elements = Elements(
        labels=labels,
        angular=np.append(np.ones(count, bool), table.angular[others]),
        value=value,
        q=paths @ last.q @ paths.T,
        v=paths @ last.v,
    )
    layout = solved.necessary.model.layout
    p = np.zeros(survey.observations.size)
    p[layout.measured] = layout.weights.p
    rays = np.column_stack([ends, np.where(is_angle, np.cumsum(is_angle) - 1, -1)])
    return BesselAngles(elements, coefficients, rays, sightings=p[bundles.rows] @ np.abs(touches))


def _rays_and_norths(bundles: Bundles) -> tuple[Ints, Ints]:
    """Their nodes, bundle by bundle; and the station and target of each, with -1 for north."""
    norths = np.flatnonzero(bundles.north >= 0)
    nodes = np.append(np.arange(bundles.rays), bundles.north[norths])
    stations = np.append(bundles.station, norths)
    targets = np.append(bundles.target, np.full(len(norths), -1))
    order = np.lexsort([nodes, bundles.bundle[nodes]])
    return nodes[order], np.column_stack([stations, targets])[order]
