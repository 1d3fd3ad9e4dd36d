"""Coordinates that an export has filed wrongly: zeros for none, and east for north."""

import math

from geocalc.formats.instruments.assembly.stored import GRID_SCALE, NEAR, stored_rays
from geocalc.formats.instruments.job import Job, Place
from geocalc.model.words import listed

REMOTE = 1000.0  # metres from all other points, at which one at 0, 0, 0 is not the origin of their grid


def drop_placeholders(job: Job) -> None:
    """A point at 0, 0, 0 that no set-up uses is none, if others lie there too, or if the job lies far away."""
    used = {station.name for station in job.stations}
    used |= {shot.target for _, circle in job.circles for shot in (circle.backsight, *circle.shots) if shot}
    zeros = [stated for stated in job.stated if not any(stated.place) and stated.name not in used]
    names = list(dict.fromkeys(stated.name for stated in zeros))
    others = [math.hypot(*stated.place[:2]) for stated in job.stated if any(stated.place[:2])]
    others = [distance for distance in others if not math.isnan(distance)]
    if not names or not others or (len(names) == 1 and min(others) < REMOTE):
        return
    text = f"coordinates of 0, 0, 0 are taken as none, and not used: {listed(names, 4)}."
    for stated in zeros:
        job.warn(text, stated.line)
    job.stated = [stated for stated in job.stated if any(stated.place) or stated.name in used]


def swap_axes_back(job: Job) -> None:
    """Where most shots give their stored coordinates only with north and east exchanged."""
    votes = []
    for station, circle in job.circles:
        for _, read, stored in stored_rays(station, circle):
            allowed = 4 * NEAR + GRID_SCALE * abs(read)
            votes.append(abs(complex(stored.imag, stored.real) - read) <= allowed < abs(stored - read))
    if sum(votes) < 3 or 4 * sum(votes) < 3 * len(votes):
        return
    job.warn("the stored coordinates follow from the readings only if north and east are exchanged, and are read so.")
    job.stated = [stated._replace(place=_swapped(stated.place)) for stated in job.stated]
    for station in job.stations:
        station.place = _swapped(station.place)
    for _, circle in job.circles:
        circle.shots = [shot._replace(stored=_swapped(shot.stored)) for shot in circle.shots]


def _swapped(place: Place) -> Place:
    return place[1], place[0], place[2]
