"""The gaps between the epochs when some coordinates are tied, and how they change when a few ties do.

Flags are (common points, 3). All is for a mean error of unit weight of 1.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats


class EpochGaps(NamedTuple):
    """The differences second - first that an adjustment leaves. Their cofactors Q are never formed whole."""

    tied: Flags
    rise: float  # of [pvv], through the ties
    values: Floats  # (points, 3)
    blocks: Floats  # (points, 3, 3) of Q
    columns: Callable[[Flags], Floats]  # of Q, for k chosen coordinates: (points, 3, k)
    changes: int = 0  # the ties that were made or let go since the epochs were last adjusted


class _Change(NamedTuple):
    """Of k ties, which stop m motions."""

    changed: Flags
    reciprocals: Floats  # (k,) of the weights that are added: negative where a tie is let go
    motions: Floats  # G (points, 3, m)
    gain: Floats  # K (points, 3, k + m)


def retied(gaps: EpochGaps, tied: Flags, weights: Floats, motions: Floats) -> EpochGaps:
    """With other ties, by sequential adjustment: a tie is let go by adding it again with the negative of its weight.

    `weights` are those of the ties, by point. `motions` G (points, 3, m) are open in `gaps`, and the new ties stop
    them. With c for the changed coordinates, the correlates have the normal equations M = [Qcc + 1/p, Gc; Gc', 0].
    With Z = [Qc, G] and the gain K = Z M^-1, the gaps g fall by K [gc; 0], and their cofactors by K Z'.
    """
    changed = tied != gaps.tied
    point, axis = np.nonzero(changed)
    count = len(point)
    reciprocals = np.where(tied[changed], 1.0, -1.0) / weights[point]
    z = np.concatenate([gaps.columns(changed), motions], axis=2)
    normals = np.zeros((z.shape[2], z.shape[2]))
    normals[:count] = z[changed]
    normals[count:, :count] = motions[changed].T
    normals[:count, :count] += np.diag(reciprocals)
    inverse = np.asarray(np.linalg.inv(normals), float)
    gain = _times(z, inverse)
    correlates = inverse[:, :count] @ gaps.values[changed]
    values = gaps.values - _times(z, correlates)
    blocks = gaps.blocks - gain @ z.mT

    # At a new tie those differences cancel nearly all their digits, so the changed rows come from their own formulas.
    values[changed] = reciprocals * correlates[:count]
    gain[changed] = np.eye(count, z.shape[2]) - reciprocals[:, None] * inverse[:count]
    own_rows = reciprocals[:, None] * gain[point, :, np.arange(count)]
    blocks[point, axis, :] = own_rows
    blocks[point, :, axis] = own_rows
    return EpochGaps(
        tied=tied,
        rise=gaps.rise + float(gaps.values[changed] @ correlates[:count]),
        values=values,
        blocks=blocks,
        columns=partial(_columns, gaps, _Change(changed, reciprocals, motions, gain)),
        changes=gaps.changes + count,
    )


def _columns(before: EpochGaps, change: _Change, chosen: Flags) -> Floats:
    """Of Q after the change. Those of the changed coordinates are K / p, and need no solving."""
    changed, reciprocals, motions, gain = change
    count = len(reciprocals)
    others = chosen & ~changed
    solved = before.columns(others)
    solved -= _times(gain, np.vstack([solved[changed], motions[others].T]))
    solved[changed] = (gain[others][:, :count] * reciprocals).T
    if not (chosen & changed).any():
        return solved
    own = np.flatnonzero(chosen[changed])
    columns = np.empty((*chosen.shape, np.count_nonzero(chosen)))
    columns[:, :, others[chosen]] = solved
    columns[:, :, changed[chosen]] = gain[:, :, own] * reciprocals[own]
    return columns


def _times(columns: Floats, factors: Floats) -> Floats:
    """(points, 3, k) times a vector or a matrix, as one product and not as one for each point."""
    return np.tensordot(columns, factors, axes=1)
