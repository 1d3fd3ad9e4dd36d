"""From a shot as it was read to the shot that was meant: in face I, free of collimation, and to the point itself."""

import cmath
import math

from geocalc.formats.instruments.job import Job, Offset, Shot
from geocalc.formats.instruments.shots import level_length
from geocalc.model.angles import positive, signed

OTHER_SCALE = 1e-5  # a millimetre in 100 m


def correct_shots(job: Job) -> None:
    """Brings each of the job's shots to face I, and to the point itself."""
    for _, circle in job.circles:
        circle.shots = [_to_the_point(job, in_face_one(shot)) for shot in circle.shots]


def bring_to_scale(job: Job, scale: float) -> None:
    """A job has one scale factor. A set-up that the collector gave another has the difference put into its shots."""
    stated = {station.scale or 1.0 for station in job.stations}
    for station, circle in job.circles:
        longer = (station.scale or 1.0) / scale - 1
        if abs(longer) > OTHER_SCALE and scale in stated:
            job.warn("this set-up has a scale factor of its own, which is applied to its distances.", station.line)
            offsets = [Offset(along=longer * (level_length(shot) or 0.0)) for shot in circle.shots]
            circle.shots = [shifted(shot, offset) or shot for shot, offset in zip(circle.shots, offsets)]


def in_face_one(shot: Shot) -> Shot:
    """With its angles as face I would read them. A level distance and a rise become a slope and a zenith angle."""
    zenith = shot.zenith
    slope = shot.slope
    reverse = shot.reverse
    if zenith is not None:
        reverse = signed(zenith) < 0
        # Face II reads 360° - z, so a correction that is subtracted there is added to z, as in face I.
        zenith = abs(abs(signed(zenith)) + shot.collimation.vertical)
    elif shot.rise is not None and shot.horizontal is not None:
        zenith = math.atan2(shot.horizontal, shot.rise)
        slope = math.hypot(shot.horizontal, shot.rise)
    elif shot.rise is not None and slope is not None and abs(shot.rise) < slope:
        zenith = math.acos(shot.rise / slope)
    direction = shot.direction
    if direction is not None and reverse:
        direction = positive(direction + math.pi - shot.collimation.horizontal)
    elif direction is not None:
        direction = positive(direction + shot.collimation.horizontal)
    return shot._replace(direction=direction, zenith=zenith, slope=slope, reverse=reverse)


def _to_the_point(job: Job, shot: Shot) -> Shot:
    if shot.offset == Offset():
        return shot
    moved = shifted(shot, shot.offset)
    if moved is None:
        job.warn("this shot has an offset but no level distance, so the offset is not applied.", shot.line)
    return moved or shot


def shifted(shot: Shot, offset: Offset) -> Shot | None:
    """The readings to a prism that stood so much farther on; None if the shot lacks the distance to compute them."""
    target_height = shot.target_height - offset.up
    if not (offset.along or offset.across):
        return shot._replace(target_height=target_height, offset=Offset())
    level = shot.slope * math.sin(shot.zenith) if shot.slope and shot.zenith is not None else shot.horizontal
    if not level:
        return None
    new_level, turn = cmath.polar(complex(level + offset.along, offset.across))
    direction = None if shot.direction is None else positive(shot.direction + turn)
    shot = shot._replace(direction=direction, target_height=target_height, offset=Offset())
    if shot.zenith is None:
        return shot._replace(slope=None, horizontal=new_level)
    rise = level / math.tan(shot.zenith)
    return shot._replace(zenith=math.atan2(new_level, rise), slope=math.hypot(new_level, rise), horizontal=None)
