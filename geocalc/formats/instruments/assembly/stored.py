"""What a total station computed and stored, recomputed from its readings. None of it is an observation."""

import cmath
import math
import statistics
from collections import defaultdict

from geocalc.formats.instruments.assembly.corrections import in_face_one
from geocalc.formats.instruments.job import Circle, Job, Shot, Station, Use
from geocalc.formats.instruments.shots import curved_height_difference, height_difference, level_length, polar
from geocalc.model.angles import signed
from geocalc.model.earth import EARTH

NEAR = 0.005  # metres
ROUNDING = 0.0015  # metres, of a station's and a point's coordinates together
GRID_SCALE = 1e-3  # what a map grid, or a mean orientation, may add to that
SCALE_VARIES = 1e-4  # within a job, with the height and the place
ROUGH_TURN = 1e-4  # radians: a millimetre of rounding on a ray of ten metres
MEAN_LENGTH = 0.001
MEAN_ANGLE = math.radians(2 / 3600)
HEIGHTS_APART = 0.1


def check_stored(job: Job, scale: float) -> None:
    """Recomputes what the instrument stored, and warns where it differs."""
    for station in job.stations:
        for circle in station.circles:
            _coordinates(job, station, circle, scale)
        for shot in station.shots:
            if shot.horizontal and shot.slope and shot.zenith is not None and shot.rise is None:
                gap = abs(shot.horizontal - shot.slope * math.sin(shot.zenith))
                text = "the stored horizontal distance does not follow from the slope and the zenith angle."
                job.check(gap <= NEAR + GRID_SCALE * shot.slope, shot.line, text)
        _means(job, station)
    zeniths = [shot.zenith for station in job.stations for shot in station.shots if shot.zenith is not None]
    if len(zeniths) > 2 and statistics.median(map(math.sin, zeniths)) < 0.5:
        job.warn("most sights are nearly plumb. If the vertical angles count from the horizon, export them as zenith.")


def stored_place(shot: Shot) -> complex | None:
    """As north + i east."""
    return None if math.isnan(shot.stored[0] + shot.stored[1]) else complex(*shot.stored[:2])


def stored_rays(station: Station, circle: Circle) -> list[tuple[Shot, complex, complex]]:
    """Each shot that has stored coordinates, with its ray as it was read, and as they give it."""
    rays = []
    for shot in circle.shots if not math.isnan(station.place[0]) else ():
        read = polar(shot)
        point = stored_place(shot)
        if read and point is not None:
            rays.append((shot, read, point - complex(*station.place[:2])))
    return rays


def stored_orientation(station: Station, circle: Circle) -> float | None:
    """The one that most of the stored coordinates share. It rests on the long rays, on which rounding tells least."""
    rays = [(read, stored) for _, read, stored in stored_rays(station, circle) if _near(abs(read), abs(stored))]
    rays.sort(key=lambda ray: -abs(ray[0]))
    turns = [cmath.phase(stored / read) for read, stored in rays[: len(rays) // 2 + 1]]
    if not turns:
        return None
    rough = turns[0] + statistics.median_low(signed(turn - turns[0]) for turn in turns)
    sharing = [
        stored * read.conjugate()
        for read, stored in rays
        if abs(signed(cmath.phase(stored / read) - rough)) <= NEAR / abs(read) + ROUGH_TURN
    ]
    return cmath.phase(sum(sharing))


def _near(length: float, stored: float) -> bool:
    return abs(length - stored) <= NEAR + GRID_SCALE * length


def collectors_scale(job: Job) -> float:
    """The factor from level distances to the collector's coordinates: as the stored ones show, or as the file says."""
    stated = [station.scale or 1.0 for station in job.stations for _ in station.shots]
    scale = statistics.median_low(stated) if stated else 1.0
    lengths = [(abs(read), abs(stored)) for pair in job.circles for _, read, stored in stored_rays(*pair)]
    lengths = sorted((pair for pair in lengths if _near(*pair)), reverse=True)
    longer = lengths[: len(lengths) // 2 + 1]
    if len(longer) < 2:
        return scale
    shown = statistics.median(stored / read for read, stored in longer)
    told = abs(shown - scale) * longer[-1][0] > ROUNDING
    shared = statistics.median(abs(stored - shown * read) for read, stored in longer) < ROUNDING / 2
    return round(shown, 6) if told and shared else scale


def collectors_curvature(job: Job) -> bool | None:
    """Whether its heights allow for the earth's curvature: as those of long shots show, or as the file says."""
    votes = []
    for station in job.stations:
        for shot in station.shots:
            flat = height_difference(shot)
            curved = curved_height_difference(shot)
            stored = shot.stored[2] - station.place[2]
            if flat is None or curved is None or curved - flat < ROUNDING:
                continue
            if min(abs(stored - flat), abs(stored - curved)) < (curved - flat) / 2:
                votes.append(abs(stored - curved) < abs(stored - flat))
    return 2 * sum(votes) >= len(votes) if votes else job.curvature


def _coordinates(job: Job, station: Station, circle: Circle, scale: float) -> None:
    """The orientation is the one that most shots share, so that each is checked against the others."""
    turn = cmath.rect(scale, stored_orientation(station, circle) or 0.0)
    for shot, read, stored in stored_rays(station, circle):
        length = abs(read)
        rise = height_difference(shot)
        gap = abs(stored - read * turn)
        too_high = rise is not None and abs(shot.stored[2] - station.place[2] - rise) > NEAR + length**2 / EARTH
        text = "the stored coordinates do not follow from the readings. The station or a height may have changed."
        job.check(gap <= NEAR + SCALE_VARIES * length and not too_high, shot.line, text)


def _means(job: Job, station: Station) -> None:
    """A file does not say which readings went into a mean, but it must lie among them."""
    by_target = defaultdict(list)
    for shot in station.shots if station.means else ():
        by_target[shot.target].append(shot)
    for mean in map(in_face_one, station.means):
        shots = by_target[mean.target]
        slopes = [shot.slope for shot in shots if shot.slope is not None]
        zeniths = [shot.zenith for shot in shots if shot.zenith is not None]
        pairs = ((mean.slope, slopes, MEAN_LENGTH), (mean.zenith, zeniths, MEAN_ANGLE))
        among = [min(read) - play <= value <= max(read) + play for value, read, play in pairs if value and read]
        if among:
            job.check(all(among), mean.line, "the stored mean does not lie among its readings.")


def contradicted_heights(job: Job) -> tuple[list[int], int]:
    """The sights whose height difference is at odds with the first between the same points; and how many lines
    were measured more than once."""
    firsts: dict[tuple[str, str], tuple[float, Shot, Station]] = {}
    repeated: set[tuple[str, str]] = set()
    odd: dict[tuple[str, str], int] = {}
    for station in job.stations:
        for shot in station.shots:
            rise = height_difference(shot)
            length = level_length(shot)
            ends = (station.name or "", shot.target)
            if rise is None or length is None or Use.HEIGHT not in shot.use:
                continue
            rise, ends = (rise, ends) if ends[0] < ends[1] else (-rise, (ends[1], ends[0]))
            first, first_shot, first_station = firsts.setdefault(ends, (rise, shot, station))
            if first_station is not station or first_shot.target_height != shot.target_height:
                repeated.add(ends)
                if abs(rise - first) > HEIGHTS_APART + 1e-4 * length + length**2 / EARTH:
                    odd.setdefault(ends, shot.line)
    return list(odd.values()), len(repeated)
