"""The collector's word on each set-up: where it stood, and how its circle was oriented."""

import cmath
import math
from collections.abc import Iterable

from geocalc.formats.instruments.assembly.datum.bundles import SetupBundle
from geocalc.formats.instruments.assembly.datum.given import FileCoordinates
from geocalc.formats.instruments.assembly.stored import stored_orientation, stored_place
from geocalc.formats.instruments.job import NOWHERE, Job, Origin, Stated
from geocalc.formats.instruments.shots import ANGLES_APART, in_both_faces
from geocalc.model.angles import signed

SAME_TURN = 0.002  # metres at the farthest shot, between two orientations that are as good as one


class Collector:
    def __init__(self, job: Job, given: FileCoordinates) -> None:
        self.job = job
        self.given = given
        self.stations = {station.name: complex(*place[:2]) for station, place in reversed(given.recorded.items())}

    def station(self, bundle: SetupBundle) -> Stated | None:
        """In plan, as the set-up's record has it; None if it has none that can be believed."""
        north, east, _ = self.given.recorded.get(bundle.station, NOWHERE)
        if math.isnan(north):
            return None
        return Stated(bundle.name, bundle.station.line, (north, east, math.nan), Origin.STATION)

    def latest_station(self, bundle: SetupBundle) -> Stated | None:
        """The same, unless the point was keyed anew afterwards, or the record may be a dummy."""
        if self._keyed_anew(bundle, bundle.name) or bundle.name in self.given.doubtful:
            return None
        return self.station(bundle)

    def is_contradicted(self, bundle: SetupBundle) -> bool:
        """Its record has coordinates that the measurements do not bear out, and so is in no frame at all."""
        return not math.isnan(bundle.station.place[0]) and self.station(bundle) is None

    def _keyed_anew(self, bundle: SetupBundle, name: str) -> bool:
        keyed = self.given.keyed.get(name)
        return keyed is not None and keyed.line > bundle.station.line and not math.isnan(keyed.place[0])

    def orientation(self, bundle: SetupBundle) -> float | None:
        """As the stored coordinates show it; else as the file states it, or a keyed azimuth gives it."""
        stated = bundle.circle.orientation
        for target, direction in bundle.directions.items():
            if stated is None and (bundle.name, target) in self.job.azimuths:
                stated = self.job.azimuths[bundle.name, target] - direction
        stored = stored_orientation(bundle.station, bundle.circle)
        if stored is None:
            return 0.0 if stated is None and self._reads_azimuths(bundle) else stated
        return next((exact for exact in (stated, 0.0) if exact is not None and _as_one(bundle, exact, stored)), stored)

    def _reads_azimuths(self, bundle: SetupBundle) -> bool:
        """Whether a foresight, taken as an azimuth, gives the coordinates that its station's record then has."""
        here = complex(*bundle.station.place[:2])
        ahead = (name for name in bundle.lengths if name in self.stations and name not in self.given.keyed)
        gaps = (
            abs(here + cmath.rect(bundle.lengths[name], bundle.directions[name]) - self.stations[name])
            for name in ahead
        )
        return not bundle.circle.backsight and any(gap <= SAME_TURN for gap in gaps)

    def evident_orientation(self, bundle: SetupBundle, turns: Iterable[float]) -> float | None:
        """The same; or 0, if the known targets, which give these `turns`, show that the circle reads azimuths."""
        orientation = self.orientation(bundle)
        if orientation is not None or bundle.circle.backsight or in_both_faces(bundle.circle):
            return orientation
        return 0.0 if any(abs(signed(turn)) <= ANGLES_APART for turn in turns) else None

    def overrules_backsight(self, bundle: SetupBundle, orientation: float, on_backsight: float) -> bool:
        """Whether its own orientation is to hold, where the backsight's coordinates give another."""
        circle = bundle.circle
        if _as_one(bundle, orientation, on_backsight) or in_both_faces(circle) - {circle.first_target}:
            return False
        if _has_stored(bundle):
            return True
        if self._keyed_anew(bundle, bundle.name) or self._keyed_anew(bundle, circle.first_target):
            return False
        if circle.backsight is None or circle.backsight.direction is None:
            return True
        azimuth = circle.backsight.direction + orientation
        from_coordinates = bundle.directions[circle.first_target] + on_backsight
        # Many files have 0 for an azimuth that they leave to the coordinates.
        return signed(azimuth) != 0 and not _as_one(bundle, azimuth, from_coordinates)

    def is_set_up_again(self, bundle: SetupBundle, earlier: list[SetupBundle]) -> bool:
        """Whether a station with the coordinates of these earlier ones is their mark under a new name, and no dummy."""
        north, east, _ = bundle.station.place
        if north % 1 or east % 1 or _has_stored(bundle):
            return True
        backsight = bundle.circle.backsight
        return backsight is not None and any(other.circle.first_target == backsight.target for other in earlier)


def _has_stored(bundle: SetupBundle) -> bool:
    return any(stored_place(shot) is not None for shot in bundle.circle.shots)


def _as_one(bundle: SetupBundle, turn: float, other: float) -> bool:
    return abs(signed(turn - other)) * max(bundle.lengths.values(), default=0.0) <= SAME_TURN
