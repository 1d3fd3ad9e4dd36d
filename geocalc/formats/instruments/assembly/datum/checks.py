"""Which shots of a detail survey are checks: held against the result, and no part of it.

A shot between two fixed points is one. So is a single shot that disagrees with what was measured before, since it
would spoil what the collector had right. All else that was measured twice is adjusted.
"""

import cmath
import math
import statistics
from typing import NamedTuple

from geocalc.formats.instruments.assembly.datum.bundles import UNKNOWN, SetupBundle
from geocalc.formats.instruments.assembly.datum.provisional import ProvisionalPlan
from geocalc.formats.instruments.assembly.names.duplicates import DuplicateNames
from geocalc.formats.instruments.assembly.retakes import OTHER_FEATURE, RETAKEN, marks_of, repeatable
from geocalc.formats.instruments.job import Circle, Job, Shot, Use
from geocalc.formats.instruments.shots import (
    OTHER_POINT,
    are_other_features,
    curved_height_difference,
    in_both_faces,
    level_length,
    same_direction,
)
from geocalc.model.angles import signed

CLOSES = 0.03  # metres, by which a shot to a station or a control point may miss it and still be adjusted
CLOSES_IN_PLAN = 3e-4  # further, for each metre of the traverse that leads to it
CLOSES_IN_HEIGHT = 1e-4  # likewise
AS_SET = math.radians(0.5 / 3600)  # a reading so near the circle's setting is that setting


def orient_on_the_first_pointing(job: Job) -> None:
    """Where detail is shot in one face, a later look at the backsight checks the circle, and does not turn it."""
    for _, circle in job.circles:
        backsight = circle.first_target
        if in_both_faces(circle) - {backsight} or all(shot.target == backsight for shot in circle.shots):
            continue
        if circle.backsight and _setting_orients(circle, circle.backsight):
            circle.shots.insert(0, circle.backsight._replace(setting=True))
        oriented = False  # the backsight has had its first pointing, and the telescope has left it
        pointed = False
        for number, shot in enumerate(circle.shots):
            if shot.target == backsight and oriented:
                circle.shots[number] = shot._replace(use=shot.use & ~Use.DIRECTION)
            pointed = pointed or (shot.target == backsight and shot.direction is not None)
            oriented = oriented or shot.setting or (pointed and shot.target != backsight)


def _setting_orients(circle: Circle, setting: Shot) -> bool:
    """The collector computes from the setting, whatever a shot to the backsight then reads."""
    shots = [shot for shot in circle.shots if shot.target == setting.target and shot.direction is not None]
    if not shots or any(shot.setting or shot.reverse or any(shot.collimation) for shot in shots):
        return False
    if shots[0] is not circle.shots[0]:
        return True
    off = abs(signed((shots[0].direction or 0.0) - (setting.direction or 0.0)))
    return off > AS_SET and same_direction(shots[0], setting)


class _Reach(NamedTuple):
    """A shot, and where it puts its target."""

    circle: Circle
    number: int
    place: complex
    height: float

    @property
    def shot(self) -> Shot:
        return self.circle.shots[self.number]


class CheckShots:
    """`heights` are the fixed ones."""

    def __init__(
        self, job: Job, provisional: ProvisionalPlan, heights: dict[str, float], duplicates: DuplicateNames
    ) -> None:
        self.job = job
        self.provisional = provisional
        self.duplicates = duplicates
        self.fixed_heights = set(heights)
        self.heights = dict(heights)
        self.marks = (
            marks_of(job) | provisional.fixed | {name for bundle in provisional.bundles for name in bundle.ties}
        )
        self.firsts: dict[str, _Reach] = {}
        self.retaken: set[tuple[Circle, int]] = set()

    def mark(self, scale: float) -> None:
        """Judges each shot of the set-ups that are laid, and sets what it is used for."""
        for bundle in self.provisional.laid:
            self._give_height(bundle)
            for_the_net = in_both_faces(bundle.circle)
            for number, shot in enumerate(list(bundle.circle.shots)):
                self._judge(bundle, number, scale, single=shot.target not in for_the_net)
        for _, circle in self.job.circles if self.retaken else ():
            circle.shots = [shot for number, shot in enumerate(circle.shots) if (circle, number) not in self.retaken]

    def _give_height(self, bundle: SetupBundle) -> None:
        rises = [(shot.target, curved_height_difference(shot)) for shot in bundle.circle.shots]
        heights = [self.heights[name] - rise for name, rise in rises if rise is not None and name in self.heights]
        if heights and bundle.name not in self.heights:
            middle = statistics.median(heights)
            self.heights[bundle.name] = min(heights, key=lambda height: round(abs(height - middle), 6))

    def _judge(self, bundle: SetupBundle, number: int, scale: float, single: bool) -> None:
        """`single`: its target was not measured in both faces."""
        shot = bundle.circle.shots[number]
        place, height = self._reached(bundle, shot, scale)
        if shot.target not in self.marks and level_length(shot) is not None:
            self._judge_detail(_Reach(bundle.circle, number, place, height), single)
            return
        gap = abs(place - self.provisional.places.get(shot.target, place))
        path = (level_length(shot) or 0.0) + self._travelled(bundle, shot.target)
        use = shot.use & self._use_in_plan(bundle, shot, gap, path, single)
        too_high = abs(height - self.heights.get(shot.target, height)) > CLOSES + CLOSES_IN_HEIGHT * path
        both_fixed = {bundle.name, shot.target} <= self.fixed_heights
        astray = Use.LENGTH not in use and (gap > OTHER_POINT or level_length(shot) is None)
        if both_fixed or astray or (single and too_high):
            use &= ~Use.HEIGHT
        if Use.HEIGHT in use and not math.isnan(height):
            self.heights.setdefault(shot.target, height)
        bundle.circle.shots[number] = shot._replace(use=use)
        if single and gap > OTHER_POINT and shot.target in self.provisional.keyed and level_length(shot) is not None:
            self._keep_as_detail(bundle, number, shot)

    def _travelled(self, bundle: SetupBundle, target: str) -> float:
        """The length of traverse whose errors show in a shot to this target."""
        travelled = self.provisional.travelled
        return max(travelled[name] for name in (bundle.name, *bundle.ties)) + travelled[target]

    def _use_in_plan(self, bundle: SetupBundle, shot: Shot, gap: float, path: float, single: bool) -> Use:
        """Of a shot to a station or a known point, which falls so far from it."""
        name = shot.target
        fixed = self.provisional.fixed
        held = bundle.circle.held is not None
        if name not in self.provisional.places:  # a first target without coordinates has given its azimuth, and is done
            return Use.NOTHING if held and name == bundle.circle.first_target else Use.ALL
        orients = name in bundle.ties
        misses = gap > CLOSES + CLOSES_IN_PLAN * path
        if bundle.name in fixed and name in fixed:
            closes_an_angle = not held and not misses and (not single or bundle.ties.isdisjoint(fixed))
            return Use.HEIGHT | Use.DIRECTION if orients or closes_an_angle else Use.HEIGHT
        if misses and single and name not in self.duplicates.wanted and not (orients and bundle.resected):
            return Use.HEIGHT | Use.DIRECTION if orients else Use.HEIGHT
        return Use.ALL

    def _reached(self, bundle: SetupBundle, shot: Shot, scale: float) -> tuple[complex, float]:
        """The place and the height that this shot gives its target, NaN where it gives none.

        Without a distance it is taken to be as long as the coordinates make it.
        """
        length = level_length(shot)
        rise = curved_height_difference(shot)
        known = self.provisional.places.get(shot.target, UNKNOWN) - bundle.here
        length = abs(known) if length is None else scale * length
        azimuth = cmath.phase(known) if shot.direction is None else shot.direction + bundle.orientation
        place = bundle.here + length * complex(math.cos(azimuth), math.sin(azimuth))
        return place, self.heights.get(bundle.name, math.nan) + (math.nan if rise is None else rise)

    def _judge_detail(self, this: _Reach, single: bool) -> None:
        """A second shot to a detail: a repeat, a correction, a check, or another point with its name."""
        shot = this.shot
        first = self.firsts.setdefault(shot.target, this)
        if not math.isnan(this.height):
            self.heights.setdefault(shot.target, this.height)
        gap = abs(this.place - first.place)
        too_high = abs(this.height - first.height)
        if shot.target in self.duplicates.wanted or not (gap > repeatable(shot) or too_high > repeatable(shot)):
            return
        elsewhere = gap > (OTHER_FEATURE if are_other_features(first.shot, shot) else OTHER_POINT)
        if elsewhere and (single or first.circle is not this.circle):
            self._name_apart(first, this)
        elif single and self.job.overwrites and shot.target not in in_both_faces(first.circle):
            self.firsts[shot.target] = this
            self.job.skip(RETAKEN, first.shot.line)
            self.retaken.add((first.circle, first.number))
        elif single:
            use = Use.NOTHING if gap > repeatable(shot) else ~Use.HEIGHT
            this.circle.shots[this.number] = shot._replace(use=shot.use & use)

    def _name_apart(self, first: _Reach, later: _Reach) -> None:
        """Where the collector overwrites, the later point keeps the name."""
        name = later.shot.target
        if self.job.overwrites:
            stop = later.number if first.circle is later.circle else None
            rename_late(self.duplicates, first.circle, name, first.number, stop)
            self.firsts[name] = later
        else:
            rename_late(self.duplicates, later.circle, name, later.number)

    def _keep_as_detail(self, bundle: SetupBundle, number: int, shot: Shot) -> None:
        """A shot that misses a keyed point by so much may be a new point that took its number.

        It is a check as well, unless that point was keyed only afterwards.
        """
        shots = bundle.circle.shots
        if shot.target == bundle.circle.first_target or shot.target in bundle.ties:
            return
        if self.provisional.keyed[shot.target].line > shot.line and self.job.overwrites:
            shots[number] = shot
        else:
            number = len(shots)
            shots.append(shot)
        rename_late(self.duplicates, bundle.circle, shot.target, number, number + 1)


def rename_late(duplicates: DuplicateNames, circle: Circle, name: str, start: int, stop: int | None = None) -> None:
    """Gives shots a name of their own, after the user's names have been applied to the rest."""
    made = duplicates.rename(circle, name, circle.shots[start].line, start, stop)
    duplicates.warn(made)
    circle.shots[:] = [
        shot._replace(target=duplicates.names(made)) if shot.target == made else shot for shot in circle.shots
    ]
