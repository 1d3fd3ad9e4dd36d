"""The last few starts. A book that fails is begun several times over: to adjust it, and to find out why it fails."""

from collections import OrderedDict
from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.approximate.links import LinkGraph
from geocalc.geometry.approximate.placing import Placed

FEWEST_KEPT = 4  # however large the net
MOST_KEPT = 100
MOST_POINTS = 20_000  # of all the starts that are kept


class _Kept(NamedTuple):
    placed: Placed
    effort: int
    clashed: bool


_kept: OrderedDict[tuple[str, str], _Kept] = OrderedDict()


def fingerprint(graph: LinkGraph, *given: Floats | Flags) -> str:
    """Of all that a start depends on: the links, the effort that is allowed for them, and the given arrays."""
    arrays = [(array.shape, hash(array.tobytes())) for array in (*graph.links, *given)]
    return repr((graph.metres, graph.side, graph.noise, graph.tally.hasty, graph.tally.most, arrays))


def remembered(key: tuple[str, str], graph: LinkGraph, place: Callable[[], Placed]) -> Placed:
    """What `place` gives, which is called only for a new key: a fingerprint, and the name of a pass.

    The tally of the graph ends the same either way.
    """
    tally = graph.tally
    kept = _kept.pop(key, None) or _Kept(place(), tally.effort, tally.clashed)
    _kept[key] = kept
    while len(_kept) > np.clip(MOST_POINTS // graph.count, FEWEST_KEPT, MOST_KEPT):
        _kept.popitem(last=False)
    tally.effort = kept.effort
    tally.clashed = kept.clashed
    return deepcopy(kept.placed)
