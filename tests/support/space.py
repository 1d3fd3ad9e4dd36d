"""Nets measured in geocentric space, and adjusted a second time by dense least squares with numerical derivatives.

Nothing here comes from geocalc. A place is north, east, height; angles are in degrees.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyproj
import yaml

R = 6381000.0
SECONDS = 3600.0
NORTH, _, UP = np.eye(3)
ANGULAR = ("direction", "angle", "azimuth", "zenith")
HEIGHT_ALONE = ("levelling", "dz", "z")
IN_HEIGHT = (*HEIGHT_ALONE, "slope", "zenith", "gx", "gy", "gz")
WAYS = {"n": (1, 0), "s": (-1, 0), "e": (0, 1), "w": (0, -1)}


class Flat:
    surface, axes, unit, origin, bending = "plane", "ne", "m", np.zeros(3), 0.0

    def horizon(self, place):
        """The position in space, and the rows north, east and up of the horizon there."""
        return np.array(place, float), np.eye(3)

    def level_length(self, start, end):
        return np.hypot(*(end - start)[:2])


class Earth:
    """`own` are the axes as PROJ gives them, in which the book is written too."""

    def __init__(self, surface, crs, own, latitude, longitude, height=600.0, unit="m"):
        self.surface, self.axes, self.unit = surface, own, unit
        crs = pyproj.CRS(crs)
        self.metres, self.geod = crs.axis_info[0].unit_conversion_factor, crs.get_geod()
        self.project, self.turn = pyproj.Proj(crs), np.array([WAYS[way] for way in own], float)
        self.origin = np.append(np.array(self.project(longitude, latitude)) @ self.turn, height)
        self.bending = surface.get("refraction", 0.13) * self.metres / (2 * R)

    def horizon(self, place):
        lon, lat = np.radians(self.project(*self.turn @ place[:2], inverse=True))
        up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        east = np.array([-np.sin(lon), np.cos(lon), 0])
        normal = self.geod.a / self.metres / np.sqrt(1 - self.geod.es * up[2] ** 2)
        position = up * (normal * np.array([1, 1, 1 - self.geod.es]) + place[2] + self.surface.get("undulation", 0))
        return position, np.array([[-up[2] * east[1], up[2] * east[0], np.cos(lat)], east, up])

    def level_length(self, start, end):
        height = (start[2] + end[2]) / 2
        return np.linalg.norm(self.horizon([*start[:2], height])[0] - self.horizon([*end[:2], height])[0])


class Row(NamedTuple):
    kind: str
    start: str
    end: str
    model: Callable  # of the places by name, and the orientations by number
    sigma: float  # in degrees or the length unit
    value: float


class Field:
    """Writes a book while it measures. Every observation has its own sigma, and an error of that size."""

    def __init__(self, world, offsets, seed=0):
        self.world, self.rng = world, np.random.default_rng(seed)
        self.truth = {name: world.origin + offset for name, offset in offsets.items()}
        self.turn = np.array([[*WAYS[world.axes[0]], 0], [*WAYS[world.axes[1]], 0], [0, 0, 1]], float)
        self.book = {"units": {"angle": "deg", "length": world.unit}, "axes": world.axes, "surface": world.surface}
        self.rows, self.zeros, self.blocks, self.given, self.fixed = [], [], [], {}, set()

    def point(self, name, parts="xyz", off=0.0, **keys):
        """Lists a point, `off` its true place by about so much."""
        place = self.truth[name] + off * self.rng.normal(size=3)
        self.given[name] = np.where([axis in parts for axis in "xyz"], place, np.nan)
        entry = {axis: value for axis, value in zip("xyz", (self.turn @ place).tolist()) if axis in parts}
        self.book.setdefault("points", {})[name] = entry | keys
        held = parts if keys.get("fixed") is True else keys.get("fixed") or ""
        self.fixed |= {(name, "xyz".index(axis)) for axis in held}
        for axis in parts if "sigma" in keys else "":
            self._coordinate(name, axis, keys["sigma"] / 1000, entry[axis])

    def _coordinate(self, name, axis, sigma, value):
        along = self.turn["xyz".index(axis)]
        self.rows.append(Row(axis, name, name, lambda places, _: along @ places[name], sigma, value))

    def _measure(self, kind, start, end, model, sigma, key="value", **record):
        size = sigma / (SECONDS if kind in ANGULAR else 1000)
        value = float(model(self.truth, self.zeros) + self.rng.normal(0, size))
        value = value % 360 if kind in ANGULAR else value
        record |= {key: value, "sigma": sigma}
        self.rows.append(Row(kind, start, end, model, size, value))
        return record

    def _line(self, start, end, above=(0.0, 0.0)):
        """A sight in the horizon of its start, with the first axis towards grid north."""
        here, horizon = self.world.horizon(start + above[0] * UP)
        line = horizon @ (self.world.horizon(end + above[1] * UP)[0] - here)
        north = horizon @ (self.world.horizon(start + 50 * NORTH)[0] - self.world.horizon(start - 50 * NORTH)[0])
        level = complex(*line[:2]) / complex(*north[:2]) * np.hypot(*north[:2])
        return level, line[2]

    def _beside(self, centre, distance, bearing):
        """The place from which the centre lies at this distance and bearing."""
        step = np.array([np.cos(np.radians(bearing)), np.sin(np.radians(bearing)), 0])
        return centre - step * distance * 10 / self.world.level_length(centre, centre - 10 * step)

    def setup(self, station, height=0.0, eccentric=None, signals=None, **sights):
        """`sights` name the targets of sets (a list of them), azimuths, distances, slopes, zeniths and angles."""
        record, first = {"instrument_height": height}, len(self.zeros)
        self.book.setdefault("stations", {}).setdefault(station, []).append(record)
        if eccentric:
            record["eccentric"] = dict(zip(("distance", "direction"), eccentric))

        def ends(target, places, zeros):
            start, end = places[station], places[target]
            start = self._beside(start, eccentric[0], eccentric[1] + zeros[first]) if eccentric else start
            for _ in range(6 if target in (signals or {}) else 0):
                back = np.angle(self._line(end, start)[0], deg=True)
                end = self._beside(places[target], signals[target][0], back + signals[target][1])
            return start, end

        def sight(kind, target, zero=None):
            above = (height, float(self.rng.uniform(1, 2.5)) if height else 0.0)

            def model(places, zeros):
                start, end = ends(target, places, zeros)
                if kind == "distance":
                    return self.world.level_length(start, end)
                level, rise = self._line(start, end, above)
                if kind == "slope":
                    return np.hypot(abs(level), rise)
                if kind == "zenith":
                    return np.degrees(np.arctan2(abs(level), rise) - self.world.bending * abs(level))
                return np.angle(level, deg=True) - (0 if zero is None else zeros[zero])

            more = {"target_height": above[1]}
            if target in (signals or {}):
                more["eccentric"] = dict(zip(("distance", "direction"), signals[target]))
            return self._measure(kind, station, target, model, float(self.rng.uniform(1, 3)), **more)

        def angle(back, target):
            def model(places, zeros):
                behind, ahead = (self._line(*ends(name, places, zeros))[0] for name in (back, target))
                return np.angle(ahead / behind, deg=True)

            return self._measure("angle", back, target, model, 2.0, **{"from": back, "to": target})

        for targets in sights.pop("sets", ()):
            self.zeros.append(self.rng.uniform(0, 360))
            record.setdefault("sets", []).append({t: sight("direction", t, len(self.zeros) - 1) for t in targets})
        for back, target in sights.pop("angles", ()):
            record.setdefault("angles", []).append(angle(back, target))
        for key, targets in sights.items():
            record[key] = {target: sight(key[:-1], target) for target in targets}

    def level(self, *sections):
        for start, end in sections:
            model = self._component(start, end, 2, geocentric=False)
            record = self._measure("levelling", start, end, model, 1.5, "dh", **{"from": start, "to": end})
            self.book.setdefault("levelling", []).append(record)

    def session(self, *lines, geocentric=False):
        """Vectors, and observed points where both ends are one, with one covariance matrix among them all."""
        root = self.rng.normal(size=(3 * len(lines), 3 * len(lines) + 3))
        errors = iter(root @ self.rng.normal(size=root.shape[1]) / 1000)
        first = len(self.rows)
        for number, (start, end) in enumerate(lines):
            alone = start == end
            record = {"point": start} if alone else {"from": start, "to": end, "geocentric": geocentric}
            self.book.setdefault("coordinates" if alone else "vectors", []).append(record)
            record["label"] = f"{first}-{number}"
            for k, axis in enumerate("xyz"):
                model = self._component(start, end, k, geocentric)
                record[axis if alone else f"d{axis}"] = value = float(model(self.truth, None) + next(errors))
                kind = axis if alone else "dg"[geocentric] + axis
                self.rows.append(Row(kind, start, end, model, 1.0, value))
        self.blocks.append((slice(first, len(self.rows)), root @ root.T / 1e6))
        labels = [f"{first}-{number}" for number in range(len(lines))]
        self.book.setdefault("covariances", []).append({"of": labels, "matrix": (root @ root.T).tolist()})

    def _component(self, start, end, axis, geocentric):
        if start == end:
            return lambda places, _: self.turn[axis] @ places[start]
        if geocentric:
            return lambda places, _: (self.world.horizon(places[end])[0] - self.world.horizon(places[start])[0])[axis]
        return lambda places, _: self.turn[axis] @ (places[end] - places[start])

    def text(self):
        return yaml.safe_dump(self.book, sort_keys=False, default_flow_style=None, width=1000)


class Answer(NamedTuple):
    places: dict  # name: x, y, z in the book's axes, NaN where nothing observes them
    errors: dict  # name: their a priori covariance matrix
    v: np.ndarray  # these three for each row, in seconds or the length unit
    m: np.ndarray
    redundancy: np.ndarray
    pvv: float


def least_squares(field, defect=0, rests_on=None):
    """The `defect` weakest motions count as free, and move the points `rests_on` least from their given places."""
    rows, names = field.rows, list(field.truth)
    seen = {(name, 2) for row in rows if row.kind in IN_HEIGHT for name in (row.start, row.end)}
    seen |= {(n, k) for row in rows if row.kind not in HEIGHT_ALONE for n in (row.start, row.end) for k in (0, 1)}
    free = [(name, k) for name in names for k in range(3) if (name, k) in seen - field.fixed]
    angular = np.array([row.kind in ANGULAR for row in rows])
    covariance = np.diag([row.sigma**2 for row in rows])
    for block, matrix in field.blocks:
        covariance[block, block] = matrix
    weights, observed = np.linalg.inv(covariance), np.array([row.value for row in rows])

    def state(x):
        places = {name: place.copy() for name, place in field.truth.items()}
        for name, k in field.fixed:
            places[name][k] = field.given[name][k]
        for (name, k), shift in zip(free, x):
            places[name][k] += shift
        return places, np.array(field.zeros) + x[len(free) :] / 10

    def misfit(x):
        now = state(x)
        gap = np.array([row.model(*now) for row in rows]) - observed
        return np.where(angular, (gap + 180) % 360 - 180, gap)

    x = np.zeros(len(free) + len(field.zeros))
    design = np.column_stack([(misfit(step) - misfit(-step)) / 0.1 for step in 0.05 * np.eye(len(x))])
    sizes, motions = np.linalg.eigh(design.T @ weights @ design)
    pinned = motions[:, defect:] / sizes[defect:] @ motions[:, defect:].T
    aim = [field.given[n][k] - field.truth[n][k] if n in (rests_on or field.given) else np.nan for n, k in free]
    aim = np.append(aim, np.full(len(field.zeros), np.nan))
    free_motions = motions[:, :defect]
    bearing = free_motions * ~np.isnan(aim)[:, None]
    back = free_motions @ np.linalg.solve(bearing.T @ free_motions, bearing.T)
    for _ in range(3):
        x -= pinned @ design.T @ weights @ misfit(x)
        x -= back @ (x - np.nan_to_num(aim))
    cofactors = (np.eye(len(x)) - back) @ pinned @ (np.eye(len(x)) - back).T
    v, small, adjusted = misfit(x), np.where(angular, SECONDS, 1.0), design @ cofactors @ design.T
    places, errors = {}, {}
    for name, place in state(x)[0].items():
        pick = field.turn @ np.array([[(name, k) == one for one in free] + [0] * len(field.zeros) for k in range(3)])
        known = [(name, k) in seen | field.fixed for k in range(3)]
        places[name], errors[name] = np.where(known, field.turn @ place, np.nan), pick @ cofactors @ pick.T
    m = np.sqrt(np.abs(adjusted.diagonal()))
    return Answer(places, errors, v * small, m * small, 1 - (adjusted @ weights).diagonal(), v @ weights @ v)


def gaps(field, answer, result):
    """The largest differences between geocalc's a priori JSON and the answer: in mm, or as shares of a sigma."""
    found = dict.fromkeys(("mm", "errors", "v", "m", "redundancy"), 0.0)
    found["pvv"] = abs(result["summary"]["pvv"] - answer.pvv) / max(answer.pvv, 1)

    def note(key, gap):
        found[key] = max(found[key], float(np.max(np.abs(gap))))

    for name, point in result["points"].items():
        place = np.array([point[axis] for axis in "xyz"], float)
        assert np.array_equal(np.isnan(place), np.isnan(answer.places[name])), name
        note("mm", 1000 * np.nan_to_num(place - answer.places[name]))
        errors, ellipse = answer.errors[name], point["ellipse"] or {}
        size = max(errors.max(), 1e-8)
        m = np.nan_to_num(np.array([point[f"m{axis}"] for axis in "xyz"], float))
        note("errors", (m**2 - errors.diagonal()) / size / 2)
        if ellipse.get("a"):
            way = np.radians(ellipse["bearing"])
            a, b = (field.turn[:2, :2] @ [np.cos(turn), np.sin(turn)] for turn in (way, way + np.pi / 2))
            drawn = ellipse["a"] ** 2 * np.outer(a, a) + ellipse["b"] ** 2 * np.outer(b, b)
            note("errors", (drawn - errors[:2, :2]) / size / 2)
    assert len(result["observations"]) == len(field.rows)
    for k, row in enumerate(field.rows):
        same = [one for one in result["observations"] if (one["kind"], one["from"], one["to"]) == row[:3]]
        one = min(same, key=lambda one: abs(one["value"] - row.value))
        note("v", (one["v"] - answer.v[k]) / one["sigma"])
        note("m", (one["m"] - answer.m[k]) / one["sigma"])
        note("redundancy", one["redundancy"] - answer.redundancy[k])
    return found
