"""Simulated books of faces, repeated readings and double runs, whose errors are known."""

import numpy as np


def dms(degrees, decimals=1):
    steps = round(degrees % 360 * 3600 * 10**decimals)
    minutes, seconds = divmod(steps, 60 * 10**decimals)
    return f"{minutes // 60 % 360} {minutes % 60} {seconds / 10**decimals:.{decimals}f}"


def rounds_book(rng, stations, targets, seconds=2.0, mm=2.0, stated=True, slip=0.0):
    """Each target is read in both faces, with its distance twice. `seconds` and `mm` are the errors of the means.

    Each station has its own errors of collimation and index. `slip` is added to the first face II, in seconds.
    """
    lines = [f"sigma: {{direction: {seconds}, distance: {mm}}}" if stated else "title: No sigmas", "stations:"]
    for station in range(stations):
        collimation, index = rng.normal(0, 10 / 3600, 2)
        directions, zeniths, slopes = [], [], []
        for target in range(targets):
            name = f"T{station}.{target}"
            direction, zenith, length = rng.uniform(0, 360), rng.uniform(85, 95), rng.uniform(50, 400)
            noise = rng.normal(0, seconds * 2**0.5 / 3600, 4)
            noise[1] += slip / 3600 * (station == target == 0)
            faces = direction + collimation + noise[0], direction + 180 - collimation + noise[1]
            directions.append(f"{name}: [{dms(faces[0])}, {dms(faces[1])}]")
            zeniths.append(f"{name}: [{dms(zenith + index + noise[2])}, {dms(360 - zenith + index + noise[3])}]")
            first, second = length + rng.normal(0, mm * 2**0.5 / 1000, 2)
            slopes.append(f"{name}: [{first:.4f}, {second:.4f}]")
        lines += [f"  S{station}:", f"    sets: [{{{', '.join(directions)}}}]"]
        lines += [f"    zeniths: {{{', '.join(zeniths)}}}", f"    slopes: {{{', '.join(slopes)}}}"]
    return "\n".join(lines)


def runs_book(rng, sections, mm=1.0, stated=True):
    """A line of double runs of 1 km, with `mm` as the error of one run. Without a sigma the book gives no `km`."""
    lines = [f"sigma: {{levelling: {mm}}}" if stated else "title: No sigmas", "levelling:"]
    length = ", km: 1" if stated else ""
    for section in range(sections):
        forward, back = rng.uniform(-5, 5) * np.array([1, -1]) + rng.normal(0, mm / 1000, 2)
        lines.append(f"  - {{from: B{section}, to: B{section + 1}, forward: {forward:.4f}, back: {back:.4f}{length}}}")
    return "\n".join(lines)
