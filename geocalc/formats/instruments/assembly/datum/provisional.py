"""Lays the set-ups on the plan one after another, as the collector did, and so finds what the adjustment must hold.

A set-up is tied by its sights to the points that are already placed. Only where that fails does it hang on its own
record: on the coordinates of its station, and on its orientation. A detail survey takes the collector's word first.
"""

import cmath
import math
from collections import defaultdict

from geocalc.formats.instruments.assembly.datum import ties
from geocalc.formats.instruments.assembly.datum.agenda import Agenda
from geocalc.formats.instruments.assembly.datum.bundles import UNKNOWN, SetupBundle, points_of, shared_points
from geocalc.formats.instruments.assembly.datum.collector import Collector
from geocalc.formats.instruments.assembly.datum.given import FileCoordinates
from geocalc.formats.instruments.assembly.datum.ties import Pose
from geocalc.formats.instruments.job import Job, Origin, Stated, Station
from geocalc.formats.instruments.shots import OTHER_POINT, in_both_faces

RIGID = 3  # conditions fix a figure in plan: two shifts and a turn
AS_COMPUTED = 0.003  # metres between a station's record and the foresight that gave it
AS_COMPUTED_PER_METRE = 1e-5
ROUGH = 0.03  # metres by which a resection's sights miss a station's record, if that is not their result


class ProvisionalPlan:
    """`known` are the places that are fixed from the outset, and `elsewhere` those that other files will find.

    `given` has the file's own coordinates that may be used besides. With `detail`, they go before the sights.
    """

    def __init__(
        self,
        job: Job,
        bundles: list[SetupBundle],
        known: dict[str, complex],
        elsewhere: dict[str, complex],
        given: FileCoordinates,
        detail: bool,
    ) -> None:
        self.job = job
        self.bundles = bundles
        self.keyed = given.keyed
        self.collector = Collector(job, given)
        self.detail = detail
        self.shared = shared_points(bundles)
        self.lone = len({bundle.name for bundle in bundles}) == 1
        self.places = elsewhere | known
        self.fixed = set(known)
        self.added: dict[str, Stated] = {}  # the points that had to be fixed besides
        self.sighted: defaultdict[str, list[complex]] = defaultdict(list)  # where each bundle put a target
        self.rays: defaultdict[str, dict[str, float]] = defaultdict(dict)  # to an unplaced target: by station, azimuths
        self.travelled: defaultdict[str, float] = defaultdict(float)  # from a fixed point, along the sights
        self.laid: dict[SetupBundle, None] = {}  # in the order in which they were
        self._agenda = Agenda(bundles)

    @property
    def adrift(self) -> list[Station]:
        """The set-ups that nothing places."""
        laid = {bundle.station for bundle in self.laid}
        pending = self._agenda.pending
        return list({bundle.station: None for bundle in pending if bundle.station not in laid and bundle.lengths})

    def lay_all(self, same_north: bool, origin: bool) -> None:
        """`same_north`: the file's orientations hold in this frame. `origin`: without coordinates, make some."""
        if self.detail:
            self._fix_known_stations()
        agenda = self._agenda
        while agenda.pending:
            if sum(self._tie(bundle) for bundle in agenda.bundles_to_tie()):
                continue
            figures = agenda.figures()
            may_turn = same_north or not self.laid
            untried = agenda.figures_to_hang(figures)
            if any(self._leave_to_the_net(figure) or self._hang(figure, may_turn) for figure in untried):
                continue
            if may_turn and any(self._take_zero_as_north(figure) for figure in figures):
                continue
            if not (origin and self._begin_at_the_origin(figures)):
                return

    # The stations of a detail survey

    def _fix_known_stations(self) -> None:
        """Those whose coordinates cannot come from a foresight: control from another job, or a resection."""
        foresighted: set[str] = set()
        for bundle in self.bundles:
            record = None if bundle.name in foresighted else self.collector.latest_station(bundle)
            if record and (bundle.name in self.fixed or not self._is_free_station(bundle, record)):
                self._fix(record)
            backsight = bundle.circle.backsight
            foresighted |= bundle.lengths.keys() - {backsight.target if backsight else ""}
            foresighted |= in_both_faces(bundle.circle)

    def _is_free_station(self, bundle: SetupBundle, record: Stated) -> bool:
        """It was measured for a net, in both faces; or its sights show that its record is only rough."""
        if len(in_both_faces(bundle.circle) & (self.fixed | self.shared)) > 1:
            return True
        here = complex(*record.place[:2])
        turns = ties.orientations(bundle, here, self.places)
        if bundle.circle.backsight or self.collector.evident_orientation(bundle, turns.values()) is not None:
            return False
        gaps = [abs(self.places[name] - here) - length for name, length in bundle.lengths.items() if name in self.fixed]
        return len(gaps) > 1 and max(map(abs, gaps)) > ROUGH and ties.resected(bundle, self.places) is not None

    def _settle_station(self, bundle: SetupBundle) -> None:
        """A record that no foresight bears out has the station's coordinates from elsewhere, and they hold."""
        record = self.collector.latest_station(bundle)
        if record is None or cmath.isnan(self.places[bundle.name]):
            return
        here = complex(*record.place[:2])
        allowed = AS_COMPUTED + AS_COMPUTED_PER_METRE * max(bundle.lengths.values(), default=0.0)
        if any(abs(place - here) <= allowed for place in self.sighted[bundle.name]):
            if bundle.name not in self.fixed and self.places[bundle.name] != here:
                self.places[bundle.name] = here
                self._agenda.try_again_at(bundle.name)
        elif bundle.name in self.fixed or not in_both_faces(bundle.circle) & self.shared:
            self._fix(record)

    # Ties by the sights

    def _tie(self, bundle: SetupBundle) -> bool:
        if bundle.name not in self.places:
            pose = ties.resected(bundle, self.places)
            bundle.resected = pose is not None
        elif self.detail:
            self._settle_station(bundle)
            pose = (
                self._as_the_collector(bundle) or ties.oriented(bundle, self.places, ROUGH) or self._on_a_mark(bundle)
            )
        else:
            pose = ties.oriented(bundle, self.places)
        if pose:
            self._lay(bundle, pose)
        return pose is not None

    def _as_the_collector(self, bundle: SetupBundle) -> Pose | None:
        """Oriented on its backsight alone; unless the collector is known to have had another orientation."""
        here = self.places[bundle.name]
        backsight = bundle.circle.first_target
        turns = ties.orientations(bundle, here, self.places)
        on_backsight = turns.get(backsight, math.nan)
        on_a_station = backsight in turns and (bundle.circle.backsight or backsight in self.collector.stations)
        is_on_a_traverse = bundle.name not in self.fixed or self._closes_a_traverse(bundle, backsight)
        if is_on_a_traverse and on_a_station:  # it is carried by its angles
            return Pose(here, on_backsight, {backsight})
        own = None
        if bundle.name in self.fixed or self.collector.latest_station(bundle):
            own = self.collector.evident_orientation(bundle, turns.values())
        gap = abs(self.places.get(backsight, UNKNOWN) - here) - bundle.lengths.get(backsight, math.nan)
        namesake = bundle.circle.backsight is None and backsight not in self.fixed and abs(gap) > OTHER_POINT
        if own is not None and (math.isnan(on_backsight) or namesake):
            return _held(bundle, here, own)
        if own is not None and self.collector.overrules_backsight(bundle, own, on_backsight):
            return _held(bundle, here, own)
        if backsight in turns and (bundle.circle.backsight or own is not None):
            return Pose(here, on_backsight, {backsight})
        return None

    def _closes_a_traverse(self, bundle: SetupBundle, backsight: str) -> bool:
        """A known station, reached by a new way. Its recorded azimuth is then merely the one that was carried there."""
        if backsight in self.fixed:
            return False
        standing_on = self._agenda.standing_on
        arrives = any(other in self.laid and bundle.name in other.lengths for other in standing_on(backsight))
        returns = any(other in self.laid and backsight in other.directions for other in standing_on(bundle.name))
        return arrives and not returns

    def _on_a_mark(self, bundle: SetupBundle) -> Pose | None:
        """On a target without coordinates, whose azimuth an earlier set at this station has given."""
        for target, direction in bundle.directions.items():
            azimuth = self.rays[target].get(bundle.name, math.nan)
            if not math.isnan(azimuth):
                return _held(bundle, self.places[bundle.name], azimuth - direction)
        return None

    def _lay(self, bundle: SetupBundle, pose: Pose) -> None:
        bundle.here, bundle.orientation, bundle.ties = pose
        self._note_laying(bundle)
        self.laid[bundle] = None
        if bundle.name not in self.places:
            self.places[bundle.name] = bundle.here
            self.travelled[bundle.name] = max((self.travelled[name] for name in bundle.ties), default=0.0)
        for target, direction in bundle.directions.items():
            azimuth = direction + bundle.orientation
            if target in bundle.lengths:
                place = bundle.here + bundle.lengths[target] * complex(math.cos(azimuth), math.sin(azimuth))
                self.sighted[target].append(place)
                if target not in self.places:
                    self.places[target] = place
                    self.travelled[target] = self.travelled[bundle.name] + bundle.lengths[target]
            elif target not in self.places:
                self.rays[target][bundle.name] = azimuth
                only_orients = self.detail and target == bundle.circle.first_target
                if len(self.rays[target]) > 1 and not only_orients:  # it is intersected
                    self.places[target] = UNKNOWN

    def _note_laying(self, bundle: SetupBundle) -> None:
        """The first gives the frame to all. Each bears on the set-ups at its points, and on sights to new points."""
        agenda = self._agenda
        agenda.strike_off(bundle)
        if not self.laid:
            agenda.try_again(self.bundles)
        for name in (bundle.name, *bundle.directions):
            agenda.try_again(agenda.standing_on(name))
            if name not in self.places:
                agenda.try_again_at(name)

    # What is left when no set-up can be tied

    def _leave_to_the_net(self, figure: list[SetupBundle]) -> bool:
        """A figure that has enough conditions, though no single set-up of it has."""
        points = points_of(figure)
        beyond = {target for bundle in figure for target in bundle.directions} - points
        conditions = 2 * len(points & self.places.keys())
        conditions += len(beyond & self.places.keys())
        conditions += sum(len(self.rays[name]) for name in points if name not in self.places)
        if conditions < RIGID or (self.detail and any(map(self._clashes, figure))):
            return False
        for bundle in figure:
            self._lay(bundle, Pose(UNKNOWN, math.nan, set(bundle.directions) & self.places.keys()))
        return True

    def _clashes(self, bundle: SetupBundle) -> bool:
        """It has two placed targets, which did not resect it, and a record to hang on instead."""
        common = bundle.lengths.keys() & self.places.keys()
        return len(common) > 1 and bundle.name not in self.places and self.collector.station(bundle) is not None

    def _hang(self, figure: list[SetupBundle], may_turn: bool) -> bool:
        """On the first thing that the file says of it, and that is not yet used."""
        for name in (name for bundle in figure for name in (bundle.name, *bundle.directions)):
            if name in self.keyed and name not in self.places and not math.isnan(self.keyed[name].place[0]):
                self._fix(self.keyed[name])
                return True
        for bundle in figure:
            if bundle.name not in self.places:
                record = self.collector.station(bundle)
                if record and self._may_stand_as_recorded(bundle, figure):
                    self._fix(record)
                    return True
            elif may_turn and not (self.laid and self.collector.is_contradicted(bundle)):
                orientation = self.collector.orientation(bundle)
                if orientation is not None and self._lay_oriented(bundle, orientation):
                    return True
        return False

    def _may_stand_as_recorded(self, bundle: SetupBundle, figure: list[SetupBundle]) -> bool:
        """Of several stations in one place the first may; another only if it is evidently the same mark."""
        there = [other for other in self._agenda.recorded_with(bundle) if other.name in self.fixed]
        if not there:
            return True
        if points_of(figure) & {other.name for other in there} or not self.collector.is_set_up_again(bundle, there):
            return False
        text = "this station has the coordinates of an earlier one. If they are dummies, its shots are misplaced."
        self.job.warn(text, bundle.station.line)
        return True

    def _take_zero_as_north(self, figure: list[SetupBundle]) -> bool:
        """As the instrument did, where it was given its station and nothing else."""
        if points_of(figure).isdisjoint(self.places):
            return False
        first = not self.laid and (self.detail or self.lone)
        for bundle in figure:
            recorded = bundle.name in self.places and (bundle.name in self.added or self.collector.station(bundle))
            if (first or recorded) and self._lay_oriented(bundle, 0.0):
                text = "nothing in the file orients this set-up, so the zero of its circle is taken as north."
                self.job.warn(text, bundle.station.line)
                return True
        return False

    def _begin_at_the_origin(self, figures: list[list[SetupBundle]]) -> bool:
        """With the largest figure of a job without coordinates. A net of several stations has its own local frame."""
        first = max(figures, key=lambda figure: len(points_of(figure)))[0]
        if self.laid or self.places or not first.lengths or not (self.detail or self.lone):
            return False
        self._fix(Stated(first.name, first.station.line, (0.0, 0.0, math.nan), Origin.STATION))
        orientation = self.collector.orientation(first)
        north = ", and the zero of its circle is north" if orientation is None else ""
        self.job.warn(f"the file has no coordinates to start from: the station {first.name} is the origin{north}.")
        return self._lay_oriented(first, orientation or 0.0)

    def _lay_oriented(self, bundle: SetupBundle, orientation: float) -> bool:
        """From whichever of its points is placed. Directions alone place nothing, and are not held."""
        if not bundle.lengths:
            return False
        turn = cmath.rect(1.0, orientation)
        stations = (self.places[name] - ray * turn for name, ray in bundle.points.items() if name in self.places)
        pose = _held(bundle, next(stations, UNKNOWN), orientation)
        if bundle.name not in self.places:
            bundle.resected = True
            pose = pose._replace(targets=bundle.lengths.keys() & self.places.keys())
        self._lay(bundle, pose)
        return True

    def _fix(self, stated: Stated) -> None:
        agenda = self._agenda
        if self.added.get(stated.name) != stated:
            agenda.try_again_at(stated.name)
        if stated.name not in self.fixed:
            for bundle in agenda.standing_on(stated.name):
                agenda.try_again(agenda.recorded_with(bundle))
        self.added[stated.name] = stated
        self.places[stated.name] = complex(*stated.place[:2])
        self.fixed.add(stated.name)
        self.travelled[stated.name] = 0.0


def _held(bundle: SetupBundle, here: complex, orientation: float) -> Pose:
    bundle.circle.held = orientation
    return Pose(here, orientation, set())
