"""Checks a result against the truth of its simulation."""

import math
from typing import Any

from benchmarks.nets import Place

FARTHEST = 6  # mean errors; chance passes this once in five hundred million


def faults(result: dict[str, Any], truth: dict[str, Place]) -> list[str]:
    """What is wrong with a result in JSON, if anything."""
    summary, points, found = result["summary"], result["points"], []
    redundancy, m0 = summary["redundancy"], summary["m0"]
    if points.keys() != truth.keys():
        return ["the points are not those of the simulation"]
    if abs(m0 - 1) > FARTHEST / math.sqrt(2 * redundancy):
        found.append(f"m0 is {m0:.4f}")
    total = math.fsum(row["redundancy"] or 0.0 for row in result["observations"])
    if abs(total - redundancy) > 1e-6 * redundancy:
        found.append(f"the redundancy numbers add up to {total:.6f}, not {redundancy}")
    worst, name = max(
        (abs(points[name][key] - true) / (points[name]["m" + key] / m0), name)
        for name, place in truth.items()
        for key, true in zip("xy" if len(place) == 2 else "z", place)
        if not points[name]["fixed"]
    )
    if worst > FARTHEST:
        found.append(f"{name} is {worst:.1f} mean errors from the truth")
    return found
