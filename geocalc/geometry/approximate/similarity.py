"""The similarity transformation between two frames, from the points that most agree on it."""

from typing import NamedTuple

import numpy as np

from geocalc.geometry.approximate.carrying import Numbers
from geocalc.geometry.approximate.links import WRONG

MOST_PAIRS = 12
HUDDLED = 1e-4  # common points within this share of the part's size cannot turn it


class Similarity(NamedTuple):
    shift: complex
    factor: complex
    misfit: float  # summed over the points, as shares of their spread


def similarity(here: Numbers, there: Numbers, part: Numbers, to_scale: bool = False) -> Similarity | None:
    """there = shift + factor here, for common points of the `part`. With `to_scale` the factor should be a unit."""
    if len(here) < 2 or (here == here[0]).all() or (there == there[0]).all():
        return None
    spread, reach = np.abs(here - here.mean()).max(), np.abs(there - there.mean()).max()
    if spread <= HUDDLED * np.abs(part - here.mean()).max():
        return None
    few = np.linspace(0, len(here) - 1, min(len(here), MOST_PAIRS)).astype(int)
    few[-1] = np.argmax(np.abs(here - here[0]))
    first, second = np.repeat(few, len(few)), np.tile(few, len(few))
    apart = (first < second) & (np.abs(here[first] - here[second]) > spread / 10)
    first, second = first[apart], second[apart]
    factors = (there[second] - there[first]) / (here[second] - here[first])
    judges = slice(None, None, len(here) // 500 + 1)
    gaps = np.abs(there[first, None] + factors[:, None] * (here[judges] - here[first, None]) - there[judges])
    sizes = np.maximum(np.abs(factors), 1e-300)
    misfits = np.minimum(gaps / (sizes[:, None] * spread), WRONG).sum(axis=1)
    misfits += to_scale * np.minimum(np.abs(sizes - 1), WRONG)
    best = int(np.argmin(misfits))
    agree = np.abs(there[first[best]] + factors[best] * (here - here[first[best]]) - there) < WRONG * reach
    offsets = here[agree] - here[agree].mean()
    factor = complex(np.vdot(offsets, there[agree] - there[agree].mean()) / np.vdot(offsets, offsets))
    if not factor:
        return None
    return Similarity(complex(there[agree].mean() - factor * here[agree].mean()), factor, float(misfits[best]))
