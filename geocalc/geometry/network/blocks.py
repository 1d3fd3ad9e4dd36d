"""The blocks of parameters that a net is solved for. A further kind of unknown is one class, and one row of BLOCKS."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, sums
from geocalc.geometry.equations.parameters import BIAS_BLOCK, COORDINATE_BLOCK, MARK_BLOCK, ORIENTATION_BLOCK
from geocalc.geometry.equations.terms import State
from geocalc.geometry.marks import NO_MARKS, MarkLines
from geocalc.geometry.surfaces.base import Ground
from geocalc.model.biases import ANGLES, ESTIMABLE, SHARES, Bias, Effect, estimated_rows, on_taped_heights
from geocalc.model.kinds import Kind
from geocalc.model.survey import Survey
from geocalc.model.units import Units

TOLERANCE = 1e-5  # metres: a correction to a coordinate that no longer matters
TURN_TOLERANCE = 1e-3  # seconds: the same for an orientation, where an eccentric instrument's place hangs on it
BIAS_TOLERANCE = 1e-2  # of its unit: the same for a bias
MOTIONS = ("north", "east", "height", "rotation", "height scale", "scale", "tilt", "tilt")  # of a whole net


class NetGeometry(NamedTuple):
    """What a block is made from."""

    survey: Survey
    ground: Ground
    places: Floats  # (points, 3), approximate
    adjusted: Flags  # (points, 3): the coordinates that are unknown
    coordinate_unit: float
    marks: MarkLines = NO_MARKS


class Extent(NamedTuple):
    """How a net lies about its middle."""

    involved: Flags  # (points, 3): the coordinates that take part
    size: float  # the largest offset, in the length unit
    offsets: Floats  # (points, 3): from the middle, as shares of that size


class Label(NamedTuple):
    """An unknown as Gauss's table shows it."""

    name: str
    unit: str
    start: str = ""  # its approximate value, as printed


class ParameterBlock:
    """Parameters of one kind, of which some are unknown. Their values are in radians or the length unit."""

    name: str  # its key in State.values
    start: Floats  # the approximate values
    unknown: Flags  # of the same shape
    unit: float | Floats  # the size of a correction of 1; for all its unknowns, or for each
    tolerance: float  # the correction that no longer matters, in that unit; inf if it enters linearly
    leads = False  # its unknowns are eliminated first, and Gauss's table calls them orientations

    def __init__(self, net: NetGeometry) -> None:
        self.net = net

    def label(self, member: int, state: State) -> Label:
        """Of one of its parameters."""
        raise NotImplementedError

    def groups(self) -> Ints:
        """For each unknown a number, which it shares with those that belong together with it."""
        return np.arange(np.count_nonzero(self.unknown))

    def places(self) -> Floats:
        """For each unknown the north and east at which it acts, for the large solver; NaN if it acts everywhere."""
        return np.full((np.count_nonzero(self.unknown), 2), np.nan)

    def motions(self, extent: Extent) -> Floats:
        """(parameters, MOTIONS): how each changes in a shift of 1, and in a turn or a scaling of 1 / extent.size."""
        return np.zeros((self.start.size, len(MOTIONS)))


class CoordinateBlock(ParameterBlock):
    """North, east and height of every point."""

    name = COORDINATE_BLOCK

    def __init__(self, net: NetGeometry) -> None:
        super().__init__(net)
        self.start = net.places
        self.unknown = net.adjusted
        self.unit = net.coordinate_unit
        self.tolerance = TOLERANCE / net.survey.units.metres / net.coordinate_unit

    def label(self, member: int, state: State) -> Label:
        """'north of A'."""
        point, axis = np.unravel_index(member, self.start.shape)
        survey = self.net.survey
        name = f"{('north', 'east', 'height')[axis]} of {survey.points.names[point]}"
        return Label(name, survey.units.fraction(self.net.coordinate_unit), f"{state.places[point, axis]:.4f}")

    def groups(self) -> Ints:
        """The coordinates of a point belong together."""
        return np.nonzero(self.unknown)[0]

    def places(self) -> Floats:
        """Those of the points."""
        return self.start[self.groups(), :2]

    def motions(self, extent: Extent) -> Floats:
        """A height follows the scale and the tilts only where its point is determined in plan too."""
        north, east, up = extent.offsets.T
        spatial = extent.involved.all(axis=1)
        one = np.ones(len(up))
        zero = np.zeros(len(up))
        shifts = [  # in north, east and height, for each of MOTIONS
            (one, zero, zero),  # north
            (zero, one, zero),  # east
            (zero, zero, one),  # height
            (-east, north, zero),  # rotation, clockwise
            (zero, zero, up * spatial),  # height scale
            (north, east, up * spatial),  # scale
            (-up, zero, north * spatial),  # tilt about the east axis
            (zero, -up, east * spatial),  # tilt about the north axis
        ]
        by_point: Floats = np.array(shifts).transpose(2, 1, 0) * extent.involved[:, :, None]
        return by_point.reshape(-1, len(MOTIONS))


class OrientationBlock(ParameterBlock):
    """The orientation of every set of directions."""

    name = ORIENTATION_BLOCK
    leads = True

    def __init__(self, net: NetGeometry) -> None:
        super().__init__(net)
        survey = net.survey
        rows = survey.observations
        in_use = np.isin(np.arange(len(survey.sets.line)), rows.set[rows.used])
        self.unknown = ~survey.sets.oriented & in_use
        self.start = self._mean_orientations() * self.unknown
        self.unit = 1 / survey.units.rho
        self.tolerance = TURN_TOLERANCE if survey.is_eccentric else np.inf

    def _mean_orientations(self) -> Floats:
        """The mean on the circle of bearing - direction in each set, rounded to whole seconds."""
        table = self.net.survey.observations
        places = self.net.places
        rows = np.flatnonzero(table.used & table.are(Kind.DIRECTION))
        bearings = self.net.ground.sight(*(places.take(at[rows], axis=0) for at in (table.start, table.end))).bearing
        to_marks = self.net.marks.bearings(self.net.marks.bearing, table.start[rows], table.end[rows])
        turns = np.where(np.isnan(to_marks), bearings, to_marks) - table.value[rows]
        east = sums(table.set[rows], np.sin(turns), len(self.unknown))
        north = sums(table.set[rows], np.cos(turns), len(self.unknown))
        rho = self.net.survey.units.rho
        return np.round(np.arctan2(east, north) * rho) / rho

    def label(self, member: int, state: State) -> Label:
        """'the orientation at A'."""
        survey = self.net.survey
        return Label(f"the orientation at {survey.points.names[survey.sets.station[member]]}", survey.units.second)

    def places(self) -> Floats:
        """Those of the stations."""
        return self.net.places[self.net.survey.sets.station[self.unknown], :2]

    def motions(self, extent: Extent) -> Floats:
        """A set that is not oriented turns with the net."""
        motions = super().motions(extent)
        motions[~self.net.survey.sets.oriented, MOTIONS.index("rotation")] = 1 / extent.size
        return motions


class MarkBlock(ParameterBlock):
    """The bearing of every line to an azimuth mark."""

    name = MARK_BLOCK
    tolerance = np.inf

    def __init__(self, net: NetGeometry) -> None:
        super().__init__(net)
        self.start = net.marks.bearing
        self.unknown = np.ones(len(self.start), bool)
        self.unit = 1 / net.survey.units.rho

    def label(self, member: int, state: State) -> Label:
        """'the bearing from A to Mast'."""
        survey = self.net.survey
        station, mark = (survey.points.names[ends[member]] for ends in (self.net.marks.station, self.net.marks.mark))
        return Label(f"the bearing from {station} to {mark}", survey.units.second)

    def places(self) -> Floats:
        """Those of the stations."""
        return self.net.places[self.net.marks.station, :2]

    def motions(self, extent: Extent) -> Floats:
        """A line turns with the net."""
        motions = super().motions(extent)
        motions[:, MOTIONS.index("rotation")] = 1 / extent.size
        return motions


class BiasBlock(ParameterBlock):
    """The amount of every bias: those under `estimate`, those of taped instrument heights, and those supposed."""

    name = BIAS_BLOCK
    tolerance = BIAS_TOLERANCE

    def __init__(self, net: NetGeometry) -> None:
        super().__init__(net)
        used = net.survey.observations.used
        self.biases = _biases_of(net.survey)
        self.start = np.array([bias.amount for bias in self.biases], float)
        self.unknown = np.array([bias.free and used[bias.rows].any() for bias in self.biases], bool)
        sizes = [_unit_of(bias.effect, net.survey.units)[0] for bias in self.biases]
        self.unit = np.array(sizes, float)[self.unknown]

    def label(self, member: int, state: State) -> Label:
        """'the error of the distance constant', or 'the error of the instrument height at A'."""
        survey = self.net.survey
        bias = self.biases[member]
        name = f"the error of the {bias.effect.name.lower().replace('_', ' ')}"
        if (station := self._station(bias)) is not None:
            name += f" at {survey.points.names[station]}"
        return Label(name, _unit_of(bias.effect, survey.units)[1])

    def places(self) -> Floats:
        """That of its station, where a bias has only one."""
        stations = [self._station(bias) for bias, is_unknown in zip(self.biases, self.unknown) if is_unknown]
        places = [(np.nan, np.nan) if station is None else self.net.places[station, :2] for station in stations]
        return np.array(places, float).reshape(-1, 2)

    def _station(self, bias: Bias) -> int | None:
        stations = self.net.survey.observations.start[bias.rows]
        return int(stations[0]) if len(stations) and (stations == stations[0]).all() else None


def _biases_of(survey: Survey) -> list[Bias]:
    """Those under `estimate` come first, and those that are supposed last."""
    rows = survey.observations
    biases = [Bias(ESTIMABLE[name][0], np.flatnonzero(estimated_rows(rows, name))) for name in survey.head.estimate]
    if len(taped := np.flatnonzero(on_taped_heights(rows))):
        taped = taped[np.argsort(rows.setup[taped], kind="stable")]
        cuts = np.flatnonzero(np.diff(rows.setup[taped])) + 1
        biases += [Bias(Effect.INSTRUMENT_HEIGHT, members) for members in np.split(taped, cuts)]
    return biases + list(survey.biases)


def _unit_of(effect: Effect, units: Units) -> tuple[float, str]:
    """A correction of 1 to a bias of this effect: its size, and its name."""
    if effect in SHARES:
        return 1e-6, "ppm"
    if effect == Effect.REFRACTION:
        return 0.01, "0.01"
    return (1 / units.rho, units.second) if effect in ANGLES else (0.001, units.millimetre)


BLOCKS = (CoordinateBlock, OrientationBlock, MarkBlock, BiasBlock)
