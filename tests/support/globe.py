"""Nets on the ellipsoid, made from their truth. Positions come from PROJ, and sights from the textbook's formulas."""

import json
import math
import struct

import numpy as np
import pyproj

GEOD = pyproj.Geod(ellps="WGS84")
_TO_GEOCENTRIC = pyproj.Transformer.from_crs("EPSG:4979", "EPSG:4978")
SECOND = math.radians(1 / 3600)
SIGMAS = {"direction": 1, "azimuth": 1, "zenith": 2, "distance": "2 mm + 1 ppm", "levelling": 1}


def horizon(latitude, longitude):
    """The rows north, east and up, from radians."""
    sb, cb, sl, cl = math.sin(latitude), math.cos(latitude), math.sin(longitude), math.cos(longitude)
    return np.array([[-sb * cl, -sb * sl, cb], [-sl, cl, 0.0], [cb * cl, cb * sl, sb]])


class Mark:
    """Degrees, metres and seconds."""

    def __init__(self, latitude, longitude, h, undulation=0.0, xi=0.0, eta=0.0):
        self.latitude, self.longitude, self.h = float(latitude), float(longitude), float(h)
        self.undulation, self.xi, self.eta = float(undulation), float(xi), float(eta)
        self.position = np.array(_TO_GEOCENTRIC.transform(latitude, longitude, h))
        self.axes = horizon(math.radians(latitude), math.radians(longitude))
        x, y, z = np.array([xi * SECOND, eta * SECOND, 1.0]) @ self.axes
        self.astronomic = math.atan2(z, math.hypot(x, y)), math.atan2(y, x)

    @property
    def z(self):
        return self.h - self.undulation

    def booked(self, **more):
        return {"latitude": self.latitude, "longitude": self.longitude, "z": self.z, **more}


def scattered(latitude, longitude, reach, count, seed, heights=(50, 400), geoid=None):
    """Marks A0, A1, ... within this many metres of a place. `geoid` gives N, xi and eta from degrees."""
    rng = np.random.default_rng(seed)
    marks = {}
    for number in range(count):
        distance = reach * math.sqrt((number + 0.5) / count)  # a sunflower, so that no two lie together
        east, north, _ = GEOD.fwd(longitude, latitude, 137.5 * number + rng.uniform(-8, 8), distance)
        marks[f"A{number}"] = Mark(north, east, rng.uniform(*heights), *(geoid(north, east) if geoid else ()))
    return marks


def neighbours(marks, most):
    """The lines from each mark to its nearest, in both directions."""
    lines = set()
    for name, mark in marks.items():
        others = sorted(marks, key=lambda other: np.linalg.norm(marks[other].position - mark.position))
        lines |= {line for other in others[1 : most + 1] for line in ((name, other), (other, name))}
    return sorted(lines)


def sight(start, end, instrument=0.0, target=0.0, deflected=True):
    """The azimuth and the zenith angle in degrees, and the slope distance."""
    d = end.position + target * end.axes[2] - start.position - instrument * start.axes[2]
    north, east, up = (horizon(*start.astronomic) if deflected else start.axes) @ d
    azimuth, zenith = math.atan2(east, north), math.atan2(math.hypot(north, east), up)
    return math.degrees(azimuth) % 360, math.degrees(zenith), float(np.linalg.norm(d))


def arc(start, end, height):
    """The geodesic, enlarged to this height with Euler's radius in its middle."""
    azimuth, _, length = GEOD.inv(start.longitude, start.latitude, end.longitude, end.latitude)
    _, latitude, back = GEOD.fwd(start.longitude, start.latitude, azimuth, length / 2)
    w = math.sqrt(1 - GEOD.es * math.sin(math.radians(latitude)) ** 2)
    meridian, prime_vertical = GEOD.a * (1 - GEOD.es) / w**3, GEOD.a / w
    curvature = math.cos(math.radians(back)) ** 2 / meridian + math.sin(math.radians(back)) ** 2 / prime_vertical
    return length * (1 + height * curvature)


class GlobeBook:
    """Without a seed its readings are exact."""

    def __init__(self, marks, fixed=(), crs="EPSG:4979", seed=None, **surface):
        self.marks = marks
        self.rng = None if seed is None else np.random.default_rng(seed)
        self.book = {
            "units": {"angle": "deg"},
            "surface": {"crs": crs, "refraction": 0, **surface},
            "sigma": SIGMAS,
            "points": {name: marks[name].booked(fixed=True) for name in fixed},
        }

    def noise(self, sigma):
        return self.rng.normal(0, sigma) if self.rng else 0.0

    def station(self, name):
        return self.book.setdefault("stations", {}).setdefault(name, {"instrument_height": 1.5})

    def with_geoid(self):
        for name, mark in self.marks.items():
            self.book["points"].setdefault(name, {}).update(undulation=mark.undulation, deflection=[mark.xi, mark.eta])
        return self

    def vectors(self, lines, sigma=5.0, **more):
        for start, end in lines:
            d = self.marks[end].position - self.marks[start].position
            components = {key: float(one + self.noise(sigma / 1000)) for key, one in zip(("dx", "dy", "dz"), d)}
            record = {"from": start, "to": end, "geocentric": True, **components, "sigma": sigma, **more}
            self.book.setdefault("vectors", []).append(record)
        return self

    def directions(self, lines):
        for start, end in lines:
            zero = 47.0 * list(self.marks).index(start)
            value = (sight(self.marks[start], self.marks[end])[0] - zero + self.noise(1 / 3600)) % 360
            self.station(start).setdefault("sets", [{}])[0][end] = value
        return self

    def spatial(self, lines):
        for start, end in lines:
            _, zenith, slope = sight(self.marks[start], self.marks[end], 1.5, 1.8)
            zenith, slope = zenith + self.noise(2 / 3600), slope + self.noise(0.002 + 1e-6 * slope)
            self.station(start).setdefault("zeniths", {})[end] = {"value": zenith, "target_height": 1.8}
            self.station(start).setdefault("slopes", {})[end] = {"value": slope, "target_height": 1.8}
        return self

    def azimuths(self, lines, key="azimuths", deflected=True):
        for start, end in lines:
            value = sight(self.marks[start], self.marks[end], deflected=deflected)[0] + self.noise(1 / 3600)
            self.station(start).setdefault(key, {})[end] = value
        return self

    def arcs(self, lines, key="distances"):
        for start, end in lines:
            first, second = self.marks[start], self.marks[end]
            heights = {"distances": first.h + second.h, "sea_level_arcs": first.undulation + second.undulation}
            length = arc(first, second, heights.get(key, 0.0) / 2)
            if key == "ellipsoid_chords":
                length = float(
                    np.linalg.norm(
                        first.position - first.h * first.axes[2] - second.position + second.h * second.axes[2]
                    )
                )
            self.station(start).setdefault(key, {})[end] = length + self.noise(0.002 + 1e-6 * length)
        return self

    def levelling(self, lines):
        for start, end in lines:
            dh = self.marks[end].z - self.marks[start].z + self.noise(0.001)
            self.book.setdefault("levelling", []).append({"from": start, "to": end, "dh": dh, "km": 1})
        return self

    @property
    def text(self):
        return json.dumps(self.book, indent=1)


def one_way(lines):
    return [(start, end) for start, end in lines if start < end]


def misses(points, marks):
    """(points, 3): the JSON's points less the truth, in metres to north, east and up. No height counts as true."""
    rows = []
    for name, mark in marks.items():
        point = points[name]
        h = mark.h if point.get("h") is None else point["h"]
        rows.append(mark.axes @ (Mark(point["latitude"], point["longitude"], h).position - mark.position))
    return np.array(rows)


def gtx(south, west, step, heights):
    """`heights` run from south to north."""
    heights = np.asarray(heights, ">f4")
    return struct.pack(">4d2i", south, west, step, step, *heights.shape) + heights.tobytes()


def ntv2(grids, order="<", systems=("GDA94", "AHD")):
    """Each grid is its south, west, step and (rows, columns, 3) nodes, from the south-west."""

    def record(name, value):
        kind = {int: f"{order}i4x", float: f"{order}d"}.get(type(value))
        return name.ljust(8).encode() + (struct.pack(kind, value) if kind else value.ljust(8).encode())

    head = {"NUM_OREC": 11, "NUM_SREC": 11, "NUM_FILE": len(grids), "GS_TYPE": "SECONDS", "VERSION": "1"}
    head |= dict(zip(("SYSTEM_F", "SYSTEM_T"), systems)) | dict.fromkeys(
        ("MAJOR_F", "MINOR_F", "MAJOR_T", "MINOR_T"), 6e6
    )
    data = b"".join(record(*pair) for pair in head.items())
    for south, west, step, nodes in grids:
        rows, columns, _ = nodes.shape
        own = dict.fromkeys(("SUB_NAME", "PARENT", "CREATED", "UPDATED"), "NONE")
        degrees = (south, south + step * (rows - 1), -west - step * (columns - 1), -west, step, step)
        own |= {
            key: 3600.0 * one
            for key, one in zip(("S_LAT", "N_LAT", "E_LONG", "W_LONG", "LAT_INC", "LONG_INC"), degrees)
        }
        data += b"".join(record(*pair) for pair in (own | {"GS_COUNT": rows * columns}).items())
        data += np.pad(nodes[:, ::-1], ((0, 0), (0, 0), (0, 1))).astype(f"{order}f4").tobytes()
    return data


def geotiff(south, west, step, heights):
    """One strip of floats, by latitude and longitude, with a node at each point."""
    heights = np.asarray(heights, "<f4")[::-1]
    rows, columns = heights.shape
    scale = struct.pack("<3d", step, step, 0)
    tie = struct.pack("<6d", 0, 0, 0, west, south + step * (rows - 1), 0)
    keys = struct.pack("<16H", 1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 2, 2048, 0, 1, 4326)
    at = np.cumsum([8, heights.nbytes, len(scale), len(tie), len(keys)]).tolist()
    longs = {256: columns, 257: rows, 258: 32, 259: 1, 262: 1, 273: at[0], 277: 1, 278: rows, 279: heights.nbytes}
    tags = [(tag, 4, 1, value) for tag, value in (longs | {284: 1, 339: 3}).items()]
    tags += [(33550, 12, 3, at[1]), (33922, 12, 6, at[2]), (34735, 3, 16, at[3])]
    directory = struct.pack("<H", len(tags)) + b"".join(struct.pack("<HHII", *tag) for tag in tags) + bytes(4)
    return b"II*\0" + struct.pack("<I", at[4]) + heights.tobytes() + scale + tie + keys + directory
