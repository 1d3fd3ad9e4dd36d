"""Everyday jobs of every kind, simulated and booked as a surveyor would; and the usual mistakes, to plant in them."""

import math
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np

ANGULAR = ("direction", "angle", "zenith")
KEYS = {"distance": "distances", "slope": "slopes", "zenith": "zeniths"}
COVARIANCE = np.array([[9.0, 2, 4], [2, 6, 1], [4, 1, 25]])  # of a vector, in mm^2
INSTRUMENT, POLE = 1.55, 1.3


@dataclass(eq=False)
class Entry:
    kind: str
    start: str
    end: str
    value: object  # degrees or gon; metres; three of them for a vector
    setup: int = -1
    back: str = ""  # of an angle
    height: float = POLE
    instrument: float = INSTRUMENT
    line: int = 0  # set when the book is written


@dataclass
class Job:
    """The observations scatter by 3 seconds or cc, 2 mm, and 1 mm a section, each times its factor in `noise`."""

    rng: np.random.Generator
    truth: dict  # name: north, east, height
    fixed: list
    unit: str = "gon"
    noise: dict = field(default_factory=dict)
    sigmas: str = "sigma: {direction: 3, angle: 3, zenith: 3, distance: 2, levelling: 1}"
    entries: list = field(default_factory=list)

    def __post_init__(self):
        self.given = {name: np.array(self.truth[name]) for name in self.fixed}
        self.circle, self.second = (400, 1e-4) if self.unit == "gon" else (360, 1 / 3600)

    def error(self, kind):
        size = 3 * self.second if kind in ANGULAR else 0.001 if kind == "levelling" else 0.002
        return self.rng.normal(0, size * self.noise.get(kind, 1))

    def true(self, kind, start, end):
        north, east, up = np.subtract(self.truth[end], self.truth[start])
        level, rise, turn = math.hypot(north, east), up + POLE - INSTRUMENT, self.circle / math.tau
        angles = {"direction": math.atan2(east, north) * turn, "zenith": math.atan2(level, rise) * turn}
        return (angles | {"distance": level, "slope": math.hypot(level, rise), "levelling": up})[kind]

    def set_up(self, station, **targets):
        """`targets` by kind. The angles are those between neighbours in the list."""
        setup, zero = len(self.entries), self.rng.uniform(0, self.circle)
        for back, end in pairwise(targets.pop("angle", [])):
            value = self.true("direction", station, end) - self.true("direction", station, back) + self.error("angle")
            self.entries.append(Entry("angle", station, end, value % self.circle, setup, back))
        for kind, ends in targets.items():
            for end in ends:
                value = self.true(kind, station, end) + self.error(kind)
                value = (value - zero) % self.circle if kind == "direction" else value
                self.entries.append(Entry(kind, station, end, value, setup))

    def level(self, start, end):
        self.entries.append(
            Entry("levelling", start, end, self.true("levelling", start, end) + self.error("levelling"))
        )

    def vector(self, start, end):
        error = self.noise.get("vector", 1) * np.linalg.cholesky(COVARIANCE) @ self.rng.normal(size=3) / 1000
        self.entries.append(Entry("vector", start, end, np.subtract(self.truth[end], self.truth[start]) + error))

    def text(self, entry):
        if entry.kind not in ANGULAR:
            return f"{entry.value:.4f}"
        if self.unit != "dms":
            return f"{entry.value % self.circle:.5f}"
        minutes, tenths = divmod(round(entry.value % 360 * 36000), 600)
        return f"{minutes // 60} {minutes % 60:02} {tenths / 10:04.1f}"

    def book(self):
        """One observation to a line. New points have no approximate coordinates."""
        kinds = {entry.kind for entry in self.entries}
        axes = "z" if kinds == {"levelling"} else "xyz" if kinds & {"zenith", "vector", "levelling"} else "xy"
        lines = [f"units: {{angle: {self.unit}}}", self.sigmas, "points:" * bool(self.given)]
        for name, place in self.given.items():
            figures = ", ".join(f"{axis}: {place['xyz'.index(axis)]:.4f}" for axis in axes)
            lines.append(f"  {name}: {{{figures}, fixed: true}}")
        self._stations(lines)
        for kind, key in (("levelling", "levelling:"), ("vector", "vectors:")):
            lines += [key] * (kind in kinds)
            for entry in self.of(kind):
                if kind == "vector":
                    figures = ", ".join(f"d{axis}: {value:.4f}" for axis, value in zip("xyz", entry.value))
                    figures += f", covariance: {COVARIANCE.tolist()}"
                else:
                    figures = f"dh: {self.text(entry)}, km: 1"
                lines.append(f"  - {{from: {entry.start}, to: {entry.end}, {figures}}}")
                entry.line = len(lines)
        return "\n".join(lines) + "\n"

    def _stations(self, lines):
        sights = sorted((entry for entry in self.entries if entry.setup >= 0), key=lambda entry: entry.start)
        lines += ["stations:"] * bool(sights)
        for station, own in groupby(sights, lambda entry: entry.start):
            lines.append(f"  {station}:")
            for _, setup in groupby(own, lambda entry: entry.setup):
                own_entries = list(setup)
                lines.append(f"    - instrument_height: {own_entries[0].instrument}")
                for kind, entries in groupby(own_entries, lambda entry: entry.kind):
                    lines += (
                        ["      sets:", "        -"] if kind == "direction" else [f"      {KEYS.get(kind, 'angles')}:"]
                    )
                    for entry in entries:
                        value = self.text(entry)
                        if kind in ("slope", "zenith"):
                            value = f"{{value: {value}, target_height: {entry.height:.3f}}}"
                        angle = f"- {{from: {entry.back}, to: {entry.end}, value: {value}}}"
                        lines.append(" " * 10 + (angle if kind == "angle" else f"{entry.end}: {value}"))
                        entry.line = len(lines)

    def errors(self, result):
        """Of each coordinate that the result has adjusted, in its mean errors."""
        return [
            abs(point[axis] - true) / point[f"m{axis}"]
            for name, point in result["points"].items()
            for axis, true in zip("xyz", self.truth.get(name, ()))
            if point[f"m{axis}"]
        ]

    def of(self, *kinds):
        return [entry for entry in self.entries if entry.kind in kinds]

    def pick(self, items):
        return items[self.rng.integers(len(items))]

    def largest_error(self, result):
        return max(
            abs(point[axis] - true)
            for name, point in result["points"].items()
            for axis, true in zip("xyz", self.truth[name])
            if point[axis] is not None
        )


# Each kind of job. The same seed gives the same points; another `epoch` measures them anew, after the `moves`.


def _job(seed, places, fixed, epoch=0, moves=None, free=False, **choices):
    job = Job(np.random.default_rng([seed, epoch, 1]), places, [] if free else fixed, **choices)
    job.truth = {name: np.add(place, (moves or {}).get(name, 0.0)) for name, place in places.items()}
    return job


def _grid(seed, side, spacing, relief):
    """A jittered grid: its places, its corners, and the neighbours of each point."""
    rng, cells = np.random.default_rng(seed), {(i, j): f"P{i * side + j}" for i in range(side) for j in range(side)}
    places = {
        name: np.append(1000 + spacing * (cell + rng.uniform(-0.3, 0.3, 2)), 100 + rng.uniform(0, relief)).round(4)
        for cell, name in cells.items()
    }
    around = {
        name: [cells[near] for a in (-1, 0, 1) for b in (-1, 0, 1) if (a or b) and (near := (i + a, j + b)) in cells]
        for (i, j), name in cells.items()
    }
    return places, [cells[i, j] for i in (0, side - 1) for j in (0, side - 1)], around


def plane_net(seed, side=4, **choices):
    places, corners, around = _grid(seed, side, 300, 0)
    job = _job(seed, places, corners, **choices)
    for name, others in around.items():
        job.set_up(name, direction=others, distance=[other for other in others if other > name])
    return job


def triangulation(seed, side=3, **choices):
    places, corners, around = _grid(seed, side, 1500, 0)
    job = _job(seed, places, corners, **choices)
    for name, others in around.items():
        job.set_up(name, direction=others)
    return job


def spatial_net(seed, side=3, **choices):
    places, corners, around = _grid(seed, side, 80, 25)
    job = _job(seed, places, corners, **choices)
    for name, others in around.items():
        job.set_up(name, direction=others, slope=others, zenith=others)
    return job


def levelling_net(seed, side=4, **choices):
    places, corners, around = _grid(seed, side, 1000, 12)
    job = _job(seed, places, corners, **choices)
    for name, others in around.items():
        for other in others:
            if int(other[1:]) - int(name[1:]) in (1, side, side + 1):
                job.level(name, other)
    return job


def gnss_net(seed, side=3, **choices):
    places, corners, around = _grid(seed, side, 2000, 80)
    job = _job(seed, places, corners, **choices)
    for name, others in around.items():
        for other in others:
            if other > name:
                job.vector(name, other)
    return job


def traverse(seed, stations=8, angles=False, **choices):
    """Between two pairs of fixed points, with its distances measured both ways."""
    rng, names = np.random.default_rng(seed), [f"T{k}" for k in range(stations + 2)]
    path = np.cumsum(rng.uniform(100, 250, len(names)) * np.exp(1j * np.cumsum(rng.uniform(-0.9, 0.9, len(names)))))
    places = {name: np.array([5000 + at.real, 5000 + at.imag, 0]).round(4) for name, at in zip(names, path)}
    job = _job(seed, places, names[:2] + names[-2:], **choices)
    for back, name, ahead in zip(names, names[1:], names[2:]):
        legs = [other for other in (back, ahead) if other in names[1:-1]]
        job.set_up(name, **{"angle" if angles else "direction": [back, ahead]}, distance=legs)
    return job


def spatial_traverse(seed, stations=6, legs=(60, 160), **choices):
    """Between two pairs of fixed points, with everything measured to the backsight and to the foresight."""
    rng, names = np.random.default_rng(seed), [f"T{k}" for k in range(stations + 2)]
    lengths = rng.uniform(*legs, len(names))
    path = np.cumsum(lengths * np.exp(1j * np.cumsum(rng.uniform(-0.9, 0.9, len(names)))))
    heights = 100 + np.cumsum(lengths * rng.uniform(-0.08, 0.08, len(names)))
    places = {name: np.array([5000 + at.real, 5000 + at.imag, z]).round(4) for name, at, z in zip(names, path, heights)}
    job = _job(seed, places, names[:2] + names[-2:], **choices)
    for back, name, ahead in zip(names, names[1:], names[2:]):
        job.set_up(name, direction=[back, ahead], slope=[back, ahead], zenith=[back, ahead])
    return job


def resection(seed, rays=6, **choices):
    rng = np.random.default_rng(seed)
    ends = rng.uniform(500, 2000, rays) * np.exp(
        1j * (np.arange(rays) + rng.uniform(-0.3, 0.3, rays)) * math.tau / rays
    )
    places = {f"F{k}": np.array([5000 + end.real, 5000 + end.imag, 0]).round(4) for k, end in enumerate(ends)}
    job = _job(seed, places | {"N": np.array([5000.0, 5000, 0])}, list(places), **choices)
    job.set_up("N", direction=list(places))
    return job


# Each mistake spoils a job, and returns the entries, or the fixed point, that it made wrong.


def slip(job, sigmas):
    entry = job.pick(job.entries)
    size = job.pick([-sigmas, sigmas]) * (3 * job.second if entry.kind in ANGULAR else 0.002)
    if entry.kind == "vector":
        size = np.eye(3)[job.rng.integers(3)] * np.sqrt(COVARIANCE.diagonal()) * size / 2
    entry.value = entry.value + size / (2 if entry.kind == "levelling" else 1)
    return [entry]


def gross(job, count=1):
    """Of 1 to 180 degrees or gon, 1 to 30 in a zenith angle, or 1 to 50% of a length."""
    entries = [job.entries[k] for k in job.rng.choice(len(job.entries), count, replace=False)]
    for entry in entries:
        size = job.rng.uniform(1, 30 if entry.kind == "zenith" else 180)
        if entry.kind not in ANGULAR:
            size = job.rng.uniform(0.01, 0.5) * (10 if entry.kind == "levelling" else entry.value)
        entry.value = entry.value + job.pick([-size, size])
    return entries


def swapped_targets(job):
    one = job.pick(job.of("direction"))
    other = job.pick([entry for entry in job.of("direction") if entry.setup == one.setup and entry is not one])
    one.value, other.value = other.value, one.value
    return [one, other]


def wrong_name(job):
    """One sight, with all that was measured along it, is booked to a point that was not sighted."""
    one = job.pick(job.entries)
    near = [entry for entry in job.entries if entry.start == one.start and entry.setup == one.setup]
    others = sorted(job.truth.keys() - {one.start, *(name for entry in near for name in (entry.end, entry.back))})
    if not others:
        return wrong_name(job)
    name, entries = job.pick(others), [entry for entry in near if entry.end == one.end]
    for entry in entries:
        entry.end = name
    return entries


def whole_degree(job):
    entry = job.pick(job.of(*ANGULAR))
    entry.value += job.pick([-10, -1, 1, 10])
    return [entry]


def wrong_face(job):
    entry = job.pick(job.of("direction", "angle"))
    entry.value += job.circle / 2
    return [entry]


def transposed_digits(job):
    """Not the last two, which are lost in the noise."""
    entry = job.pick([entry for entry in job.entries if entry.kind != "vector"])
    text = job.text(entry)
    first, second = job.pick(list(pairwise([k for k, letter in enumerate(text[:-2]) if letter.isdigit()])))
    letters = list(text)
    letters[first], letters[second] = text[second], text[first]
    parts = [float(part) for part in "".join(letters).split()]
    most = math.inf if entry.kind not in ANGULAR else job.circle / (2 if entry.kind == "zenith" else 1)
    if text[first] == text[second] or max(parts[1:], default=0) >= 60 or parts[0] >= most:
        return transposed_digits(job)
    entry.value = sum(part / 60**place for place, part in enumerate(parts))
    return [entry]


def wrong_target_height(job):
    one, height = job.pick(job.of("zenith")), job.pick([0.0, 1.2, 1.5, 1.8, 2.15])
    entries = [entry for entry in job.of("slope", "zenith") if (entry.setup, entry.end) == (one.setup, one.end)]
    for entry in entries:
        entry.height = height
    return entries


def reversed_sign(job):
    entry = job.pick(job.of("levelling", "vector", "zenith"))
    entry.value = job.circle / 2 * (entry.kind == "zenith") - entry.value
    return [entry]


def moved_point(job, metres=0.05):
    name, bearing = job.pick(job.fixed), job.rng.uniform(0, math.tau)
    in_height = len(job.of("levelling")) == len(job.entries)
    job.given[name] += metres * np.array([0, 0, 1] if in_height else [math.cos(bearing), math.sin(bearing), 0])
    return [name]


# Each of these is one slip, and spoils many entries.


def _one_setup(job, *kinds):
    """The entries of a set-up that has these kinds."""
    setup = job.pick(job.of(*kinds)).setup
    return [entry for entry in job.entries if entry.setup == setup]


def wrong_instrument_height(job, heights=(0.0, 1.255, 1.45, 1.505, 1.57, 1.85)):
    entries, height = _one_setup(job, "zenith"), job.pick(heights)
    for entry in entries:
        entry.instrument = height
    return [entry for entry in entries if entry.kind != "direction"]


def wrong_antenna(job):
    station = job.pick(job.of("vector")).start
    entries = [entry for entry in job.of("vector") if entry.start == station]
    height = job.pick([-0.2, 0.1, 1.0])
    for entry in entries:
        entry.value[2] += height
    return entries


def wrong_station(job):
    """A whole set-up is booked under a point that it did not sight."""
    entries = _one_setup(job, "direction")
    others = sorted(job.truth.keys() - {point for entry in entries for point in (entry.start, entry.end)})
    if not others:
        return wrong_station(job)
    name = job.pick(others)
    for entry in entries:
        entry.start = name
    return entries


def wrong_pole(job):
    height = job.pick([0.0, 1.2, 1.35, 1.5, 2.0])
    for entry in job.of("slope", "zenith"):
        entry.height = height
    return job.of("slope", "zenith")


def exchanged_sights(job):
    """Two targets of one set-up have each other's names, in all that was read to them."""
    entries = _one_setup(job, "direction")
    one, other = job.rng.choice(sorted({entry.end for entry in entries}), 2, replace=False).tolist()
    entries = [entry for entry in entries if entry.end in (one, other)]
    for entry in entries:
        entry.end = one if entry.end == other else other
    return entries


def prism_constant(job, setup=False):
    constant = job.pick([-0.0344, -0.0175, 0.0175, 0.03])
    entries = _one_setup(job, "distance", "slope") if setup else job.entries
    entries = [entry for entry in entries if entry.kind in ("distance", "slope")]
    for entry in entries:
        entry.value += constant
    return entries


def wrong_scale(job, factor=None):
    factor = factor or 1 + job.pick([-400, -100, 100, 400]) / 1e6
    for entry in job.of("distance", "slope"):
        entry.value *= factor
    return job.of("distance", "slope")


def unnamed_grid(job):
    """The control lies on a map that is smaller or larger than the ground."""
    factor = 1 + job.pick([-400, -100, 100, 400]) / 1e6
    for places in (job.truth, job.given):
        for name, place in places.items():
            places[name] = (place * [factor, factor, 1]).round(4)
    return job.of("distance", "slope", "zenith")


def in_feet(job):
    return wrong_scale(job, 1 / 0.3048)


def bent_sights(job, refraction=None):
    """The book is on the plane, and the sights on the earth: z gains (1 - k) d / (2 R)."""
    refraction = job.pick([-1.0, -0.4, 0.13]) if refraction is None else refraction
    for entry in job.of("zenith"):
        entry.value += (
            (1 - refraction) * job.true("distance", entry.start, entry.end) / 12_742_000 * job.circle / math.tau
        )
    return job.of("zenith")


def index_error(job):
    error = job.pick([-30, 30]) * job.second
    for entry in job.of("zenith"):
        entry.value += error
    return job.of("zenith")


def miscentred(job, metres=0.04):
    entries, bearing = _one_setup(job, "direction"), job.rng.uniform(0, math.tau)
    station = entries[0].start
    mark = job.truth[station]
    for sign, place in ((-1, mark), (1, mark + metres * np.array([math.cos(bearing), math.sin(bearing), 0]))):
        job.truth[station] = place
        for entry in entries:
            entry.value += sign * job.true(entry.kind, station, entry.end)
    job.truth[station] = mark
    return entries
