"""A seeded generator of nets that are determined but hard to start. Places are north + i east, heights apart."""

import cmath
import math
from collections import defaultdict
from itertools import combinations, pairwise

import numpy as np

GON = 200 / math.pi
SHAPES = {}


class Site:
    """The truth and the observations of a net, with errors of 3 cc and 2 mm."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self._turn = cmath.rect(1, self.rng.uniform(0, math.tau))
        self.plan, self.height, self.listed = {}, {}, {}
        self.sets, self.sights, self.lines = defaultdict(list), defaultdict(dict), defaultdict(list)
        self.angles = defaultdict(list)
        self.free = False  # the truth is then met only up to a similarity, or its mirror image

    def point(self, name, place, height=None, fixed=None, jitter=40):
        self.plan[name] = 5e6 + 4e5j + self._turn * (place + complex(*self.rng.uniform(-jitter, jitter, 2)))
        if height is not None:
            self.height[name] = height
        if fixed:
            self.fix(name, how=fixed)
        return name

    def points(self, fixed=None, **places):
        for name, place in places.items():
            self.point(name, *(place if isinstance(place, tuple) else (place,)), fixed=fixed)

    def fix(self, *names, how="true"):
        for name in names:
            plan = f"x: {self.plan[name].real:.4f}, y: {self.plan[name].imag:.4f}, " * (how != "z")
            height = f"z: {self.height[name]:.4f}, " if name in self.height and how != "xy" else ""
            self.listed[name] = f"{plan}{height}fixed: {how}"

    def rough(self, name, off):
        place = self.plan[name] + cmath.rect(off, self.rng.uniform(0, math.tau))
        self.listed[name] = f"x: {place.real:.0f}, y: {place.imag:.0f}"

    def _side(self, start, end):
        return self.plan[end] - self.plan[start]

    def _angle(self, radians):
        return (radians * GON + self.rng.normal(0, 3e-4)) % 400

    def set(self, station, targets):
        zero = self.rng.uniform(0, math.tau)
        self.sets[station].append({t: self._angle(cmath.phase(self._side(station, t)) - zero) for t in targets})

    def angle(self, station, back, ahead):
        value = self._angle(cmath.phase(self._side(station, ahead) / self._side(station, back)))
        self.angles[station].append(f"{{from: {back}, to: {ahead}, value: {value:.5f}}}")

    def azimuths(self, station, targets):
        self.sights[station, "azimuths"].update({t: self._angle(cmath.phase(self._side(station, t))) for t in targets})

    def distances(self, station, targets):
        lengths = {t: abs(self._side(station, t)) + self.rng.normal(0, 2e-3) for t in targets}
        self.sights[station, "distances"].update(lengths)

    def slopes(self, station, targets):
        for t in targets:
            length = math.hypot(abs(self._side(station, t)), self.height[t] - self.height[station])
            self.sights[station, "slopes"][t] = length + self.rng.normal(0, 2e-3)

    def zeniths(self, station, targets):
        for t in targets:
            level, rise = abs(self._side(station, t)), self.height[t] - self.height[station]
            self.sights[station, "zeniths"][t] = self._angle(math.atan2(level, rise)) if level else 200.0 * (rise < 0)

    def polar(self, station, targets):
        self.set(station, targets)
        self.distances(station, targets)

    def trilaterate(self, around):
        for name, others in around.items():
            self.distances(name, [other for other in others if other > name])

    def level(self, start, end):
        rise = self.height[end] - self.height[start] + self.rng.normal(0, 1e-3)
        self.lines["levelling"].append(f"from: {start}, to: {end}, dh: {rise:.4f}, km: 1")

    def vector(self, start, end):
        side, rise = self._side(start, end), self.height[end] - self.height[start]
        dx, dy, dz = np.array([side.real, side.imag, rise]) + self.rng.normal(0, 2e-3, 3)
        self.lines["vectors"].append(f"from: {start}, to: {end}, dx: {dx:.4f}, dy: {dy:.4f}, dz: {dz:.4f}, sigma: 2")

    def traverse(self, start, end, count):
        """New points between two old ones. Returns all of them."""
        a, b = ((self.plan[name] - 5e6 - 4e5j) / self._turn for name in (start, end))
        inner = [self.point(f"{start}{end}.{k}", a + (b - a) * k / (count + 1)) for k in range(1, count + 1)]
        chain = [start, *inner, end]
        for back, here, ahead in zip(chain, chain[1:], chain[2:]):
            self.set(here, [back, ahead])
        for here, ahead in pairwise(chain):
            self.distances(here, [ahead])
        return chain

    def grid(self, rows, columns, steps=((0, 1), (1, 1), (1, 0), (1, -1)), at=0j, prefix="P"):
        """Returns the neighbours of each point."""
        cells = [(i, j) for i in range(rows) for j in range(columns)]
        names = {(i, j): self.point(f"{prefix}{i}_{j}", at + 400 * complex(i, j), jitter=90) for i, j in cells}
        steps = [(sign * a, sign * b) for a, b in steps for sign in (1, -1)]
        return {names[i, j]: [names[i + a, j + b] for a, b in steps if (i + a, j + b) in names] for i, j in cells}

    def spoil(self, near=()):
        """One gross mistake, in any direction or length, or in one at a point of `near`. Returns where it is."""
        records = [(station, "sets", one) for station, sets in self.sets.items() for one in sets]
        records += [(station, key, values) for (station, key), values in self.sights.items()]
        entries = [(*record, target) for record in records for target in record[2]]
        entries = [entry for entry in entries if entry[0] in near or entry[3] in near] or entries
        station, key, values, target = entries[self.rng.integers(len(entries))]
        if key in ("distances", "slopes"):
            values[target] *= self.rng.choice([0.1, 0.8, 0.97, 1.02, 1.25, 10])
        else:
            values[target] = (values[target] + self.rng.choice([1, -2, 10, -30, 100, 200])) % 400
        return station, key, target

    def book(self):
        """The stations come in a random order."""
        lines = ["units: {angle: gon}", "sigma: {direction: 3, azimuth: 3, distance: 2, levelling: 1}"]
        lines += ["points:"] * bool(self.listed) + [f"  {name}: {{{entry}}}" for name, entry in self.listed.items()]
        stations = defaultdict(list)
        for station, sets in self.sets.items():
            stations[station].append(f"    sets: [{', '.join(map(_mapping, sets))}]")
        for station, angles in self.angles.items():
            stations[station].append(f"    angles: [{', '.join(angles)}]")
        for (station, key), values in self.sights.items():
            stations[station] += [f"    {key}: {_mapping(values)}"] * bool(values)
        names = [name for name in stations if stations[name]]
        lines += ["stations:"] * bool(names)
        for k in np.random.default_rng(len(self.plan)).permutation(len(names)):
            lines += [f"  {names[k]}:", *stations[names[k]]]
        for key, entries in self.lines.items():
            lines += [f"{key}:", *(f"  - {{{entry}}}" for entry in entries)]
        return "\n".join(lines) + "\n"

    def has_loose_points(self):
        """By the rank of the sets' and sights' derivatives at the truth, taken numerically."""
        sights = [(station, t, key) for (station, key), values in self.sights.items() for t in values]
        bundles = [(station, list(one)) for station, sets in self.sets.items() for one in sets]
        seen = [(name, key in ("slopes", "zeniths")) for *ends, key in sights for name in ends]
        seen += [(name, False) for station, targets in bundles for name in (station, *targets)]
        free = {(name, axis) for name, spatial in seen for axis in range(2 + spatial) if name not in self.listed}

        def values(name, axis, step):
            def side(start, end):
                plan = self._side(start, end)
                gap = np.array([plan.real, plan.imag, self.height.get(end, 0) - self.height.get(start, 0)])
                gap[axis] += step * ((end == name) - (start == name))
                return complex(*gap[:2]), gap[2]

            angles = [
                cmath.phase(side(at, t)[0] / side(at, ts[0])[0] * self._side(at, ts[0]) / self._side(at, t))
                for at, ts in bundles
                for t in ts[1:]
            ]
            lines = [(key, abs(plan), up) for start, end, key in sights for plan, up in [side(start, end)]]
            return 1000 * np.array(angles), [
                {"distances": level, "slopes": math.hypot(level, up), "zeniths": 1000 * math.atan2(level, up)}[key]
                for key, level, up in lines
            ]

        design = [(np.concatenate(values(*one, 0.01)) - np.concatenate(values(*one, -0.01))) / 0.02 for one in free]
        return np.linalg.matrix_rank(np.array(design), tol=1e-6) < len(free)

    def largest_error(self, names, places):
        """Of (points, 3) north, east and height against the truth."""
        truth = np.array([[self.plan[n].real, self.plan[n].imag, self.height.get(n, np.nan)] for n in names])
        axes = ~np.isnan(places).all(axis=0)
        truth, places = truth[:, axes], places[:, axes]
        if self.free:
            truth, places = truth - truth.mean(axis=0), places - places.mean(axis=0)
            left, _, right = np.linalg.svd(places.T @ truth)
            places = places @ left @ right * (np.linalg.norm(truth) / np.linalg.norm(places)) ** (not self.sights)
        return float(np.nanmax(np.abs(places - truth)))


def _mapping(values):
    return "{" + ", ".join(f"{name}: {value:.5f}" for name, value in values.items()) + "}"


def shape(build):
    SHAPES[build.__name__] = build
    return build


def make(name, seed, **sizes):
    site = Site(seed)
    SHAPES[name](site, **sizes)
    return site


@shape
def polar_points(site, count=6):
    site.points("true", A=0, B=900j)
    new = [site.point(f"N{k}", complex(*site.rng.uniform(100, 900, 2))) for k in range(count)]
    site.set("A", ["B", *new])
    site.distances("A", new)


@shape
def intersections(site, count=4):
    site.points("true", A=0, B=900j)
    new = [site.point(f"N{k}", complex(*site.rng.uniform(200, 900, 2))) for k in range(count)]
    site.set("A", [*new, "B"])
    site.set("B", [*new, "A"])


@shape
def resection(site):
    site.points("true", A=900, B=-400 + 700j, C=-500 - 600j)
    site.set(site.point("N", 0), "ABC")


@shape
def side_intersection(site):
    site.points("true", A=0, B=900j)
    site.point("N", 600 + 300j)
    site.set("A", "BN")
    site.set("N", "AB")


@shape
def three_arcs(site):
    site.points("true", A=900, B=-400 + 700j, C=-500 - 600j)
    site.distances(site.point("N", 0), "ABC")


@shape
def chain_of_free_stations(site, count=12):
    for k in range(count + 1):
        site.points(**{f"L{k}": 300 * k - 120j, f"R{k}": 300 * k + 120j})
    for k in range(count):
        site.polar(site.point(f"S{k}", 300 * k + 150), [f"{side}{k + step}" for side in "LR" for step in (0, 1)])
    site.fix("L0", f"R{count}")


@shape
def hansen(site):
    site.points("true", A=0, B=900j)
    site.points(P=700 + 100j, Q=600 + 800j)
    site.set("P", "ABQ")
    site.set("Q", "ABP")


@shape
def marek(site):
    site.points("true", A=-500 - 700j, B=500 - 600j, C=600 + 1300j, D=-400 + 1400j)
    site.points(P=0, Q=100 + 700j)
    site.set("P", "ABQ")
    site.set("Q", "CDP")


@shape
def three_stations_two_targets_each(site):
    site.points("true", A=1500, B=-700 + 1300j, C=-800 - 1200j)
    site.points(P=400, Q=-200 + 350j, R=-200 - 350j)
    for station, targets in (("P", "QRAB"), ("Q", "PRB"), ("R", "PQC")):
        site.set(station, targets)


@shape
def traverse_without_orientation(site, count=8):
    site.points("true", A=0, B=250 * count + 500j)
    site.traverse("A", "B", count)


@shape
def traverse_with_orientation(site, count=8):
    site.points("true", A=0, B=250 * count + 500j, C=-700j, D=250 * count + 1500j)
    chain = site.traverse("A", "B", count)
    site.set("A", ["C", chain[1]])
    site.set("B", ["D", chain[-2]])


@shape
def traverses_with_junctions(site, count=4):
    site.points("true", A=0, B=3000, C=3000 + 4500j, D=4500j)
    site.points(J=1500 + 1200j, K=1400 + 3200j)
    legs = {end: site.traverse(start, end, count) for start, end in ("JA", "JB", "JK", "KC", "KD")}
    site.set("J", [legs[end][1] for end in "ABK"])
    site.set("K", [legs["C"][1], legs["D"][1], legs["K"][-2]])


@shape
def junction_without_angles(site, count=20):
    site.points("true", A=0, B=3000, C=1500 + 3000j)
    site.point("J", 1400 + 1100j)
    for end in "ABC":
        site.traverse("J", end, count)


@shape
def traverse_ending_on_sights(site):
    site.points("true", A=0, B=2500 + 900j, C=2600 - 700j)
    chain = site.traverse("A", site.point("E", 1800), 5)
    site.set("E", [chain[-2], "B", "C"])


@shape
def triangulation_on_far_corners(site, side=6):
    for name, others in site.grid(side, side).items():
        site.set(name, others)
    site.fix("P0_0", f"P{side - 1}_{side - 1}")


@shape
def triangulation_one_way(site, side=7):
    """Only every other row is occupied, and no ray between the rows comes back."""
    for name, others in site.grid(side, side).items():
        if int(name[1:].split("_")[0]) % 2 == 0 or name.endswith(("_0", "_1")):
            site.set(name, others)
    for i in range(1, side, 2):
        for j in range(2, side):
            site.set(f"P{i}_{j}", [f"P{i - 1}_{j}", f"P{i + 1}_{j}", f"P{i}_{j - 1}"])
    site.fix("P0_0", f"P{side - 1}_{side - 1}")


@shape
def free_triangulation(site):
    site.free = True
    for name, others in site.grid(4, 4).items():
        site.set(name, others)


@shape
def mixed_net_on_far_corners(site, side=7):
    around = site.grid(side, side)
    for name, others in around.items():
        site.set(name, others)
    site.trilaterate(around)
    site.fix(*(f"P{i}_{j}" for i in (0, side - 1) for j in (0, side - 1)))


@shape
def trilateration_on_far_corners(site, side=6):
    site.trilaterate(site.grid(side, side))
    site.fix("P0_0", f"P0_{side - 1}", f"P{side - 1}_0")


@shape
def trilateration_of_plain_triangles(site, side=5):
    """No triangle is braced: each mirror choice is decided only when a wheel closes."""
    site.trilaterate(site.grid(side, side, ((0, 1), (1, 1), (1, 0))))
    site.fix("P0_0", f"P0_{side - 1}", f"P{side - 1}_0")


@shape
def free_trilateration(site):
    site.free = True
    site.trilaterate(site.grid(4, 4))


@shape
def mirror_decided_by_a_later_point(site):
    site.points("true", A=0, B=800j, C=2300 + 900j)
    site.points(P=600 + 300j, Q=900 + 1100j, R=1500 + 400j)
    for station, targets in (("P", "AB"), ("Q", "BP"), ("R", "PQC")):
        site.distances(station, targets)


@shape
def trilateration_with_one_angle(site):
    site.trilaterate(site.grid(3, 4))
    site.set("P1_1", ["P1_2", "P2_1"])
    site.fix("P0_0", "P2_3")


@shape
def no_point_with_two_known_neighbours(site):
    site.points("true", A=1500, B=-700 + 1300j, C=-800 - 1200j, D=300 - 1600j, E=500 + 1500j)
    site.points(P=400, Q=-200 + 350j, R=-200 - 350j, S=250 - 500j, T=300 + 500j)
    for near, far in zip("PQRST", "ABCDE"):
        site.distances(near, [far])
    for one, other in combinations("PQRST", 2):
        site.distances(one, [other])


@shape
def distances_without_a_triangle(site):
    """Every old point and new point are joined, but no two of a kind; only three are given."""
    site.points(A=0, B=1500 + 200j, C=700 + 1500j, D=-600 + 900j, E=1700 + 1200j)
    site.points(P=500 + 400j, Q=-300 - 600j, R=1100 - 700j, S=100 + 1900j)
    for station in "PQRS":
        site.distances(station, "ABCDE")
    site.fix("A", "B", "P")


@shape
def part_joined_by_rays(site):
    around = site.grid(3, 3)
    for name, others in around.items():
        far = {"P0_0": "A", "P0_2": "B", "P2_2": "C", "P2_0": "D", "P1_2": "E"}.get(name)
        if far:
            site.point(far, {"A": -900 + 300j, "B": 500 + 1900j, "C": 1900 + 500j, "D": 900 - 900j, "E": 2000j}[far])
            site.fix(far)
        site.set(name, others + [far] * bool(far))


@shape
def part_joined_by_distances(site):
    around = site.grid(7, 7)
    for name, others in around.items():
        site.polar(name, others)
    site.points("true", A=-900 + 300j, B=500 + 3500j, C=3300 + 1500j, D=1900 - 900j)
    for near, far in (("P0_0", "A"), ("P0_6", "B"), ("P6_6", "C"), ("P6_0", "D")):
        site.distances(far, [near])


def _two_blocks(site, observe):
    """Each holds one fixed point. Returns the neighbours of each point."""
    around = site.grid(5, 5) | site.grid(5, 5, at=2300 + 500j, prefix="Q")
    site.fix("P0_0", "Q4_4")
    for name, others in around.items():
        observe(name, others)
    return around


@shape
def two_blocks_joined_by_distances(site):
    _two_blocks(site, site.polar)
    for one, other in (("P4_0", "Q0_0"), ("P4_0", "Q0_3"), ("P4_4", "Q0_0"), ("P4_2", "Q0_4")):
        site.distances(one, [other])


@shape
def two_triangulations_joined_by_rays(site):
    around = _two_blocks(site, site.set)
    for station, targets in (("P4_0", ["Q0_0", "Q1_4"]), ("P4_4", ["Q1_0", "Q0_4"]), ("Q0_2", ["P3_0", "P3_4"])):
        site.set(station, [around[station][0], *targets])


@shape
def two_blocks_on_a_hinge(site):
    around = _two_blocks(site, site.polar)
    site.point("H", 2000 + 2600j)
    for station in ("P4_4", "Q0_4"):
        site.polar(station, [around[station][0], "H"])
    site.distances("P4_0", ["Q0_0"])


@shape
def two_junctions_without_angles(site, count=12):
    site.points("true", A=0, B=3000, C=3000 + 4500j, D=4500j, E=4500 + 2500j)
    site.points(J=1500 + 1200j, K=1400 + 3200j)
    for start, end in ("JA", "JB", "JK", "KC", "KD", "KE"):
        site.traverse(start, end, count)


@shape
def free_ring_traverse(site, count=40):
    site.free = True
    ring = [site.point(f"N{k}", cmath.rect(40 * count, math.tau * k / count)) for k in range(count)]
    for k, name in enumerate(ring):
        site.angle(ring[k - 1], ring[k - 2], name)
        site.distances(name, [ring[k - 1]])


@shape
def traverse_that_lacks_an_angle_and_a_side(site):
    site.points("true", A=0, B=2500 + 1500j, C=-700j, D=3000 + 2500j)
    site.points(M=1500, N=1500 + 400j)
    first, second = site.traverse("A", "M", 15), site.traverse("N", "B", 15)
    site.set("A", ["C", first[1]])
    site.set("B", ["D", second[-2]])
    site.set("M", [first[-2], "N"])


@shape
def chain_of_triangles_by_two_angles(site, count=30):
    chain = [site.point(f"N{k}", 300 * k + 500j * (k % 2)) for k in range(count)]
    for a, b, c in zip(chain, chain[1:], chain[2:]):
        site.angle(a, b, c)
        site.angle(c, a, b)
    site.fix(chain[0], chain[-1])


@shape
def chain_of_braced_quadrilaterals(site, count=15):
    """Each may fold about the side that it shares with the next, but for the distances that pass over it."""
    site.trilaterate(site.grid(count, 2, ((0, 1), (1, 1), (1, 0), (1, -1), (2, 1))))
    site.fix("P0_0", "P0_1", f"P{count - 1}_0")


@shape
def stations_that_see_only_new_targets(site):
    """No ray comes back and no two stations see each other."""
    site.points(A=0, B=1500 + 200j, C=700 + 1500j, D=-600 + 900j, E=1700 + 1200j, F=900 - 900j)
    site.points(P=500 + 400j, Q=-300 - 600j, R=1900 - 500j, S=100 + 1900j)
    for station in "PQRS":
        site.set(station, "ABCDEF")
    site.fix("A", "E")


@shape
def points_on_a_line(site):
    site.point("A", 0, fixed="true", jitter=0)
    site.point("B", 1000, fixed="true", jitter=0)
    for k in range(1, 4):
        site.set(site.point(f"N{k}", 250 * k, jitter=0), "AB")
        site.distances(f"N{k}", "AB"[: 1 + k % 2])


@shape
def high_point_brought_down(site):
    """Sides of a few metres beside sights of kilometres."""
    site.points("true", Far=9000 + 4000j)
    site.point("Spire", 0, fixed="true", jitter=0)
    for name, place in (("P", 40), ("Q", 35 + 25j), ("R", 35 - 25j)):
        site.point(name, place, jitter=3)
    site.set("P", ["Far", "Spire", "Q", "R"])
    site.distances("P", "QR")
    for station in "QR":
        site.set(station, ["Spire", "P"])


@shape
def one_point_an_azimuth_and_a_base(site):
    for name, others in site.grid(4, 4).items():
        site.set(name, others)
    site.fix("P0_0")
    site.azimuths("P3_3", ["P3_2"])
    site.distances("P0_3", ["P1_3"])


@shape
def compass_traverse(site):
    chain = [site.point(f"N{k}", 300 * k + 200j * (k % 2)) for k in range(6)]
    site.fix("N2")
    for here, ahead in pairwise(chain):
        site.azimuths(here, [ahead])
        site.distances(ahead, [here])


@shape
def vectors_and_a_free_station(site, count=6):
    names = [site.point(f"G{k}", complex(*site.rng.uniform(0, 9000, 2)), 100.0 + 7 * k % 50) for k in range(count)]
    for k, name in enumerate(names):
        site.vector(name, names[k - 1])
        site.vector(name, names[k - 2])
    site.fix("G0")
    site.polar(site.point("S", 4000 - 900j), names[1:3])


@shape
def free_stations_in_space(site):
    site.points("true", A=(0, 100), B=(900j, 130))
    site.points(S=(300 + 400j, 90), T=(900 + 500j, 140), M=(600, 170), N=(700 + 900j, 60), O=(1300, 80))
    for station, targets in (("S", "ABMN"), ("T", "MNO")):
        for observe in (site.set, site.slopes, site.zeniths):
            observe(station, targets)


@shape
def slope_distances_alone(site):
    site.points("true", A=(0, 100), B=(900j, 400), C=(900, 350), D=(900 + 900j, 50))
    site.points(P=(300 + 400j, 600), Q=(700 + 200j, -100), R=(1300 + 500j, 500))
    for station, targets in (("P", "ABCD"), ("Q", "ABCP"), ("R", "CDPQ")):
        site.slopes(station, targets)


@shape
def free_body_of_slope_distances(site):
    site.free = True
    site.points(A=(0, 100), B=(900j, 400), C=(900, 350), D=(900 + 900j, 50), E=(400 + 500j, 900), F=(300, -400))
    for one, other in combinations("ABCDEF", 2):
        site.slopes(one, [other])


@shape
def zenith_angles_and_rays_alone(site):
    site.points("true", A=(0, 100), B=(500j, 160))
    site.points(S=(300 + 200j, 300), N=(500 + 600j, 20))
    site.set("S", "ABN")
    site.zeniths("S", "ABN")
    site.level("A", "N")


@shape
def mirror_in_height_decided_later(site):
    site.points("xy", P=(300 + 400j, 350), Q=(700 + 200j, 500))
    site.points("true", A=(0, 100), B=(900j, 180))
    site.slopes("P", "AQ")
    site.slopes("Q", "B")


@shape
def plumb_sight(site):
    site.points("true", A=(0, 100), B=(900j, 130))
    site.points(S=(300 + 400j, 90))
    site.plan["T"], site.height["T"] = site.plan["S"], 140.0
    for observe in (site.set, site.slopes, site.zeniths):
        observe("S", "AB")
    site.slopes("S", "T")
    site.zeniths("S", "T")
    site.distances("T", "AB")


@shape
def levelling_net(site, side=6):
    around = site.grid(side, side, ((0, 1), (1, 0)))
    site.height = {name: site.rng.uniform(100, 200) for name in around}
    for name, others in around.items():
        for other in others:
            if other > name:
                site.level(name, other)
    site.fix("P0_0", how="z")


def random_net(seed):
    """A few points with observations thrown at random: it may be determined, twofold or loose."""
    site = Site(seed)
    rng = site.rng
    count, given = rng.integers(1, 9), rng.integers(2, 5)
    names = [site.point(f"N{k}", complex(*rng.uniform(0, 2000, 2))) for k in range(count + given)]
    site.fix(*names[:given])
    rays, lengths = ((0.5, 0.0), (0.0, 0.4), (0.3, 0.15), (0.25, 0.25))[seed % 4]
    for name in names:
        others = [other for other in names if other != name]
        if len(targets := [other for other in others if rng.random() < rays]) > 1:
            site.set(name, targets)
        site.distances(name, [other for other in others if rng.random() < lengths])
    return site


def random_spatial_net(seed):
    """The same with slope distances and zenith angles."""
    site = Site(seed)
    rng = site.rng
    count, given = rng.integers(1, 5), rng.integers(2, 5)
    places = rng.uniform(0, (2000, 2000, 600), (count + given, 3))
    names = [site.point(f"N{k}", complex(north, east), height) for k, (north, east, height) in enumerate(places)]
    site.fix(*names[:given])
    rays, slopes, zeniths = ((0.5, 0.0, 0.3), (0.0, 0.6, 0.0), (0.3, 0.3, 0.15), (0.0, 0.3, 0.3))[seed % 4]
    for name in names:
        others = [other for other in names if other != name]
        if len(targets := [other for other in others if rng.random() < rays]) > 1:
            site.set(name, targets)
        site.slopes(name, [other for other in others if rng.random() < slopes])
        site.zeniths(name, [other for other in others if rng.random() < zeniths])
    return site


def random_block(seed):
    """A rigid part that holds on to the fixed points by three to five rays and distances."""
    site = Site(seed)
    rng = site.rng
    around = site.grid(2, 3)
    given = [site.point(f"F{k}", complex(*rng.uniform(-1000, 2000, 2)), fixed="true") for k in range(5)]
    for name, others in around.items():
        site.polar(name, others)
    for far, near in zip(given[: rng.integers(3, 6)], rng.choice(list(around), 5).tolist()):
        if (kind := rng.integers(3)) == 0:
            site.distances(far, [near])
        elif kind == 1:
            site.set(far, [near, given[given.index(far) - 1]])
        else:
            site.set(near, [far, around[near][0]])
    return site


def random_dense_net(seed):
    """Each point is tied to its nearest few, well enough that one mistake can be outvoted."""
    site = Site(seed)
    rng = site.rng
    names = [site.point(f"N{k}", complex(*rng.uniform(0, 3000, 2))) for k in range(rng.integers(6, 45))]
    site.fix(*names[: rng.integers(3, 5)])
    rays, lengths = ((0.9, 0.0), (0.0, 0.9), (0.7, 0.4))[seed % 3]
    for name in names:
        nearest = sorted(names, key=lambda other: abs(site.plan[other] - site.plan[name]))[1:8]
        if len(targets := [other for other in nearest if rng.random() < rays]) > 1:
            site.set(name, targets)
        site.distances(name, [other for other in nearest if rng.random() < lengths])
    return site
