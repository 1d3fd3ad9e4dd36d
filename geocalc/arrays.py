"""Names for the array types that every layer uses, and the index arithmetic they share."""

from typing import Any, TypeVar

import numpy as np

Scalar = TypeVar("Scalar", bound=np.generic)
NDArray = np.ndarray[tuple[Any, ...], np.dtype[Scalar]]  # as in numpy.typing, which takes a millisecond to load
Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Number = TypeVar("Number", np.float64, np.intp)


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """The ranges start .. start + length, joined end to end."""
    ends = np.cumsum(lengths)
    total = int(ends[-1]) if len(ends) else 0
    joined: Ints = np.repeat(starts - ends + lengths, lengths) + np.arange(total)
    return joined


def sums(groups: Ints, values: Floats, count: int) -> Floats:
    """The sum of the values in each of `count` groups."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def find(ordered: NDArray[Number], wanted: NDArray[Number]) -> Ints:
    """Where each wanted key stands in an ascending array; -1 where it is absent."""
    if not len(ordered):
        return np.full(wanted.shape, -1)
    place = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
    return np.where(ordered[place] == wanted, place, -1)


def first_true(flags: Flags) -> int | None:
    """The index of the first flag that is set."""
    return int(np.argmax(flags)) if flags.any() else None


def distinct(values: NDArray[Number]) -> NDArray[Number]:
    """The different values, ascending. np.unique hashes them, which takes many times as long."""
    ordered = np.sort(values)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])] if len(ordered) else ordered


def median(values: Floats) -> float:
    """np.median, like np.unique, imports numpy.ma, which takes longer than a small adjustment."""
    middle = [(len(values) - 1) // 2, len(values) // 2]
    return float(np.partition(values, middle)[middle].mean())


def medians(groups: Ints, values: Floats, count: int, upper: bool = False) -> Floats:
    """The median of each of `count` groups; zero for an empty one. Of two middle values it is the lower, or `upper`."""
    sizes = np.bincount(groups, minlength=count)
    ordered = np.append(values[np.lexsort((values, groups))], 0.0)
    firsts = np.cumsum(sizes) - sizes
    middles = firsts + (sizes // 2 if upper else (sizes - 1) // 2)
    return ordered[np.where(sizes > 0, middles, -1)]
