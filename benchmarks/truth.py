"""Checks a result against the truth of its simulation."""

import math
from typing import Any

from benchmarks.nets import Place

FARTHEST = 6  # mean errors; chance passes this once in five hundred million
EARTH = 6_371_000  # metres; near enough for a miss of some millimetres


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
    on_ellipsoid = "surface" in result and result["surface"]["map"] != result["surface"]["crs"]
    worst, name = max(
        (abs(miss) / (points[name]["m" + key] / m0), name)
        for name, place in truth.items()
        for key, miss in _misses(points[name], place, on_ellipsoid).items()
        if not points[name]["fixed"]
    )
    if worst > FARTHEST:
        found.append(f"{name} is {worst:.1f} mean errors from the truth")
    return found


def _misses(point: dict[str, Any], true: Place, on_ellipsoid: bool) -> dict[str, float]:
    """In metres, by axis."""
    if on_ellipsoid:
        north = math.radians(point["latitude"] - true[0]) * EARTH
        east = math.radians(point["longitude"] - true[1]) * EARTH * math.cos(math.radians(true[0]))
        return {"x": north, "y": east, "z": point["h"] - true[2]}
    return {key: point[key] - figure for key, figure in zip({1: "z", 2: "xy", 3: "xyz"}[len(true)], true)}
