"""A simulated day's detail survey: a bent road with its kerbs, a house, trees and ground shots, from three stations."""

import cmath
import json
import math
import random

STATIONS = {"S1": (1000.0, 5000.0, 50.0), "S2": (1030.0, 5090.0, 51.0), "S3": (1010.0, 5180.0, 52.0)}
BACKSIGHT = (3500.0, 4100.0)


def site(count):
    """By name: north, east, height and code."""
    draw = random.Random(1)
    points = {}
    for k in range(count):
        east = 4980 + 220 * k / count
        axis = 1015 + 18 * math.sin((east - 4980) / 45)
        north, code = [
            (axis + 4, "KERB1"),
            (axis - 4, "kerb2 start"),
            (axis, "CL"),
            (axis + draw.uniform(8, 50), "GND"),
            (axis - draw.uniform(8, 50), "GND"),
            (axis + draw.uniform(-45, -9), draw.choice(["TREE oak 0.4", "MH", "LP", "", "GND"])),
        ][k % 6]
        points[str(100 + k)] = (north, east, 50 + (east - 5000) / 90 + draw.uniform(-0.3, 0.3), code)
    return points


def detail_book(points, head=""):
    """S1 is fixed and oriented on a distant church; S2 and S3 are a traverse, measured forward and back."""
    lines = ["title: Mill Lane", "units: {angle: gon}", "sigma: {direction: 10, zenith: 15, distance: 2}", head]
    lines += ["points:", "  S1: {x: 1000, y: 5000, z: 50, fixed: true, code: STN}"]
    lines.append(f"  Church: {{x: {BACKSIGHT[0]}, y: {BACKSIGHT[1]}, fixed: true}}")
    lines += [f"  {json.dumps(name)}: {{code: {json.dumps(point[3])}}}" for name, point in points.items() if point[3]]
    lines.append("stations:")
    for station, here in STATIONS.items():
        targets = {name: place for name, place in STATIONS.items() if abs(int(name[1]) - int(station[1])) == 1}
        for name, place in points.items():
            if min(STATIONS, key=lambda other: math.dist(STATIONS[other][:2], place[:2])) == station:
                targets[name] = place
        directions = {"Church": _bearing(here, BACKSIGHT)} if station == "S1" else {}
        slopes, zeniths = {}, {}
        for name, place in targets.items():
            directions[name] = _bearing(here, place)
            slopes[name] = math.dist(here, place[:3])
            zeniths[name] = math.acos((place[2] - here[2]) / slopes[name]) * 200 / math.pi
        record = {"sets": [directions], "slopes": slopes, "zeniths": zeniths}
        lines.append(f"  {station}: {json.dumps(record)}")
    return "\n".join(lines) + "\n"


def _bearing(start, end):
    return cmath.phase(complex(end[0] - start[0], end[1] - start[1])) * 200 / math.pi % 400
