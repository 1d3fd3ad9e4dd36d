"""Field books simulated from a known truth, on the plane and in gon. Places are complex: north + i east."""

import cmath
import math
from dataclasses import dataclass, field

import numpy as np

GON = 200 / math.pi


@dataclass
class Net:
    truth: dict  # name: place
    fixed: list = field(default_factory=list)
    sets: list = field(default_factory=list)  # (station, {target: gon})
    distances: dict = field(default_factory=dict)  # (station, target): metres
    sigma_direction: float = 3.0  # cc
    sigma_distance: float = 2.0  # mm

    def bearing(self, station, target):
        return cmath.phase(self.truth[target] - self.truth[station]) * GON % 400

    def observe_set(self, station, targets, rng, noise=1.0):
        zero, sigma = rng.uniform(0, 400), noise * self.sigma_direction / 1e4
        self.sets.append(
            (station, {t: (self.bearing(station, t) - zero + rng.normal(0, sigma)) % 400 for t in targets})
        )

    def observe_distance(self, station, target, rng, noise=1.0):
        length = abs(self.truth[target] - self.truth[station])
        self.distances[station, target] = length + rng.normal(0, noise * self.sigma_distance / 1e3)

    def book(self, approximate=False):
        """YAML. With `approximate` the new points are listed too, rounded to a decimetre."""
        lines = [
            "units: {angle: gon}",
            f"sigma: {{direction: {self.sigma_direction}, distance: {self.sigma_distance}}}",
        ]
        lines.append("points:")
        for name, place in self.truth.items():
            if name in self.fixed:
                lines.append(f"  {name}: {{x: {place.real:.7f}, y: {place.imag:.7f}, fixed: true}}")
            elif approximate:
                lines.append(f"  {name}: {{x: {place.real:.1f}, y: {place.imag:.1f}}}")
        sets, distances = {}, {}
        for station, readings in self.sets:
            sets.setdefault(station, []).append(", ".join(f"{t}: {value:.9f}" for t, value in readings.items()))
        for (station, target), length in self.distances.items():
            distances.setdefault(station, []).append(f"{target}: {length:.7f}")
        lines.append("stations:")
        for station in sets | distances:
            lines.append(f"  {station}:")
            if station in sets:
                lines += ["    sets:", *(f"      - {{{readings}}}" for readings in sets[station])]
            if station in distances:
                lines.append(f"    distances: {{{', '.join(distances[station])}}}")
        return "\n".join(lines) + "\n"

    def largest_error(self, result):
        """How far the adjusted point that is farthest from the truth lies from it."""
        return max(abs(complex(point["x"], point["y"]) - self.truth[name]) for name, point in result["points"].items())


def grid_net(seed, side=4, noise=1.0, spacing=300.0):
    """A jittered grid with its corners fixed: directions to eight neighbours, distances to four."""
    rng = np.random.default_rng(seed)
    names = {(i, j): f"P{i * side + j}" for i in range(side) for j in range(side)}
    net = Net({name: spacing * (complex(*cell) + complex(*rng.uniform(-0.3, 0.3, 2))) for cell, name in names.items()})
    net.fixed = [names[i, j] for i in (0, side - 1) for j in (0, side - 1)]
    for (i, j), name in names.items():
        around = [cell for a in (-1, 0, 1) for b in (-1, 0, 1) if (a or b) and (cell := (i + a, j + b)) in names]
        net.observe_set(name, [names[cell] for cell in around], rng, noise)
        for cell in around:
            if cell > (i, j):
                net.observe_distance(name, names[cell], rng, noise)
    return net
