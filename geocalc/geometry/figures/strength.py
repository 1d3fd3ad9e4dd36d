"""How near a resection is to the danger circle, and an intersection to parallel rays (Jordan 1904, §§ 89, 91)."""

import numpy as np

from geocalc.arrays import Floats


def circle_clearance(place: complex, targets: list[complex]) -> float:
    """How far the place is from lying on one circle with its targets: 0 on the danger circle, 1 at best.

    Inversion about the place turns every circle through it into a straight line, so this is how far the
    inverted targets are from their best line, over their spread along it.
    """
    inverted = 1 / (np.array(targets) - place)
    inverted -= inverted.mean()
    sizes = np.linalg.svd(np.column_stack([inverted.real, inverted.imag]), compute_uv=False)
    return float(sizes[1] / sizes[0]) if sizes[0] else 0.0


def best_cut(bearings: Floats) -> float:
    """The angle nearest to a right one at which any two of the rays cut."""
    return float(np.arcsin(np.abs(np.sin(bearings[:, None] - bearings)).max()))
