"""Finds the set-ups that a file has no record for: by the coordinates that were stored, or by the readings."""

import cmath
import math
import statistics
from itertools import pairwise
from typing import NamedTuple

from geocalc.formats.instruments.assembly.stored import GRID_SCALE, NEAR, stored_place
from geocalc.formats.instruments.job import NOWHERE, Circle, Job, Place, Shot, Station
from geocalc.formats.instruments.shots import (
    LENGTHS_APART,
    height_difference,
    in_both_faces,
    level_length,
    polar,
    seen_from_elsewhere,
)
from geocalc.model.angles import signed

MOVED = 0.5  # metres from a recorded station, beyond which stored coordinates show another
ZERO = math.radians(10 / 3600)  # a circle that was set to zero reads no more on its backsight
LOOKED_AHEAD = 20  # shots, in which a second one must bear out the first


class _StoredRay(NamedTuple):
    """Of a shot that has stored coordinates, as north + i east."""

    number: int
    ray: complex
    station: complex  # where it was taken from


def find_setups(job: Job) -> None:
    """Those that are found have no name yet."""
    found: list[Station] = []
    for station in job.stations:
        circles = station.circles
        station.circles = []
        found.append(station)
        for circle in circles:
            if any(stored_place(shot) is not None for shot in circle.shots):
                _by_coordinates(found, circle)
            else:
                _by_readings(found, circle)
    job.stations = [station for station in found if station.shots]


def _by_coordinates(found: list[Station], circle: Circle) -> None:
    """With the circle oriented, each stored point less its ray is the place of the instrument."""
    station = found[-1]
    shots = circle.shots
    turn = cmath.rect(1.0, circle.orientation or 0.0)
    rays = []
    for number, shot in enumerate(shots):
        point = stored_place(shot)
        ray = polar(shot)
        if point is not None and ray is not None:
            rays.append(_StoredRay(number, ray * turn, point - ray * turn))
    begins = [] if station.name and in_both_faces(circle) else _moves(station, rays)
    unplaced = math.isnan(station.place[0]) and (bool(station.name) or not station.shots)
    if begins and unplaced:  # the first place that shows is that of the station in hand
        del begins[0]
        north, east, height = _stood_at(shots[: min(begins, default=None)], turn)
        station.place = north, east, height if math.isnan(station.place[2]) else station.place[2]
    station.circles.append(Circle(shots[: min(begins, default=None)], circle.backsight, circle.orientation))
    for begin, end in pairwise([*begins, len(shots)]):
        own = Circle(shots[begin:end], None, circle.orientation)
        found.append(Station(None, shots[begin].line, _stood_at(own.shots, turn), [own], scale=station.scale))


def _moves(station: Station, rays: list[_StoredRay]) -> list[int]:
    """The numbers of the shots with which the instrument stands in a new place."""
    here = complex(*station.place[:2])
    if len(rays) == 1 and cmath.isnan(here) and not station.name:
        return [rays[0].number]
    moves: list[int] = []
    reach = 0.0  # the length of the ray that gave this place, on which a grid's scale tells too
    settled = 0  # the first ray that was taken from here
    borne_out = not station.name  # a record may have the final coordinates, where the shots had earlier ones
    for place, ray in enumerate(rays):
        gap = abs(ray.station - here)
        if gap <= 2 * NEAR + GRID_SCALE * (abs(ray.ray) + reach):
            borne_out = borne_out or gap <= NEAR
        elif (borne_out or not gap <= MOVED) and _is_borne_out(ray, rays[place + 1 : place + LOOKED_AHEAD]):
            while place > settled + 1 and abs(rays[place - 1].station - ray.station) < abs(
                rays[place - 1].station - here
            ):
                place -= 1
            moves.append(rays[place].number)
            here = ray.station
            reach = abs(ray.ray)
            settled = place
            borne_out = True
    return moves


def _is_borne_out(ray: _StoredRay, following: list[_StoredRay]) -> bool:
    """Whether the next shot to a different point puts the instrument in the same place."""
    other = next((other for other in following if abs(other.ray - ray.ray) > MOVED), None)
    return other is not None and abs(other.station - ray.station) <= NEAR + GRID_SCALE * abs(other.ray - ray.ray)


def _stood_at(shots: list[Shot], turn: complex) -> Place:
    """The median of what the shots say; the nearest ones, on which a map grid's scale tells least."""
    places = []
    heights = []
    for shot in shots:
        point = stored_place(shot)
        ray = polar(shot)
        rise = height_difference(shot)
        if point is not None and ray is not None:
            places.append((abs(ray), point - ray * turn))
        if rise is not None and not math.isnan(shot.stored[2]):
            heights.append(shot.stored[2] - rise)
    nearest = [place for _, place in sorted(places, key=lambda pair: pair[0])[:15]]
    if not nearest:
        return NOWHERE
    north = statistics.median_low(place.real for place in nearest)
    east = statistics.median_low(place.imag for place in nearest)
    return round(north, 4), round(east, 4), round(statistics.median_low(heights[:3]), 4) if heights else math.nan


def _by_readings(found: list[Station], circle: Circle) -> None:
    shots = circle.shots
    begin = 0
    seen: dict[str, Shot] = {}  # from the set-up in hand
    station = found[-1]
    station.circles.append(Circle([], circle.backsight, circle.orientation))
    for number, shot in enumerate(shots):
        ahead = shots[number : number + LOOKED_AHEAD]
        if number > begin and _has_moved(station, shots[begin], shots[number - 1], ahead, seen):
            station = Station(None, shot.line, scale=station.scale)
            found.append(station)
            begin = number
            seen = {}
        station.circles[-1].shots.append(shot)
        if polar(shot) is not None:
            seen[shot.target] = shot


def _has_moved(station: Station, first: Shot, last: Shot, ahead: list[Shot], seen: dict[str, Shot]) -> bool:
    """Whether the first shot of `ahead` was taken from another place than those from `first` to `last`."""
    shot = ahead[0]
    raised = shot.instrument_height != last.instrument_height
    zeroed = _is_zero(first) and _is_zero(shot) and not _lengths_do_not_differ(first, shot)
    comes_back = shot.target in seen and not _lengths_do_not_differ(seen[shot.target], shot)
    if not (raised or zeroed or comes_back):
        return False
    at_this_height = [other for other in ahead if other.instrument_height == shot.instrument_height]
    again = {other.target: other for other in reversed(at_this_height) if other.target in seen}
    pairs = [(seen[name], other) for name, other in again.items() if level_length(other) is not None]
    if seen_from_elsewhere(pairs):
        return True
    if any(_lengths_do_not_differ(*pair) for pair in pairs):
        return False
    if station.name:
        return raised and zeroed
    if raised:  # a height that was 0 was only not yet keyed
        return zeroed or last.instrument_height != 0
    return zeroed and (
        comes_back or shot.direction == 0 or any(_lengths_do_not_differ(shot, other) for other in seen.values())
    )


def _is_zero(shot: Shot) -> bool:
    return shot.direction is not None and abs(signed(shot.direction)) <= ZERO


def _lengths_do_not_differ(shot: Shot, other: Shot) -> bool:
    """As far as can be told: a shot without a distance may be to any point."""
    length = level_length(shot)
    other_length = level_length(other)
    return length is None or other_length is None or abs(length - other_length) <= LENGTHS_APART
