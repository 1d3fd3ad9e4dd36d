"""The unknowns of a net: which parameter stands in which column of the error equations, and in what unit."""

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.equations.parameters import BIAS_BLOCK, COORDINATE_BLOCK, Parameters
from geocalc.geometry.equations.terms import State
from geocalc.geometry.network.blocks import BLOCKS, MOTIONS, BiasBlock, Extent, Label, NetGeometry
from geocalc.model.biases import Bias


class Unknowns:
    """The columns of the leading blocks come first. x is the vector of corrections, each in its block's unit."""

    def __init__(self, net: NetGeometry) -> None:
        self._net = net
        self.blocks = {block.name: block for block in (made(net) for made in BLOCKS)}
        self.parameters = Parameters({name: block.start for name, block in self.blocks.items()})
        self._in_order = sorted(self.blocks.values(), key=lambda block: not block.leads)
        numbers = [self.parameters.of(block.name, np.flatnonzero(block.unknown)) for block in self._in_order]
        counts = [len(own) for own in numbers]
        ends = np.cumsum(counts).tolist()
        self._spans = {block.name: slice(end - count, end) for block, count, end in zip(self._in_order, counts, ends)}
        self.numbers: Ints = np.concatenate(numbers)  # of the parameter in each column
        self.count = len(self.numbers)
        self.leading = sum(count for block, count in zip(self._in_order, counts) if block.leads)
        self.units = np.concatenate([np.full(count, block.unit) for block, count in zip(self._in_order, counts)])
        self.tolerances = np.repeat([block.tolerance for block in self._in_order], counts)
        self._columns = np.full(self.parameters.count + 1, -1)  # the last serves parameter -1
        self._columns[self.numbers] = np.arange(self.count)
        self.geoid = None
        if net.survey.has_geoid:
            from geocalc.geometry.surfaces.geoid import NetGeoid

            self.geoid = NetGeoid(net.survey)

    @property
    def biases(self) -> list[Bias]:
        """Known or not, in the order of their block."""
        block = self.blocks[BIAS_BLOCK]
        assert isinstance(block, BiasBlock)
        return block.biases

    def span(self, block: str) -> slice:
        """The columns of this block."""
        return self._spans[block]

    def columns_of(self, parameters: Ints) -> Ints:
        """The column of each of these parameters; -1 for one that is known."""
        return self._columns[parameters]

    @property
    def coordinate_columns(self) -> Ints:
        """(points, 3): the column of each coordinate, or -1."""
        return self._columns[self.parameters.span(COORDINATE_BLOCK)].reshape(-1, 3)

    def coordinates_of(self, x: Floats) -> Floats:
        """From a figure for each column to (points, 3), with zero for a coordinate that is not unknown."""
        by_point = np.zeros(self._net.adjusted.shape)
        by_point[self._net.adjusted] = x[self.span(COORDINATE_BLOCK)]
        return by_point

    def of_coordinates(self, by_point: Floats | Flags, others: float) -> Floats:
        """From (points, 3) to a figure for each column, with `others` for those that are no coordinates."""
        x = np.full(self.count, others, float)
        x[self.span(COORDINATE_BLOCK)] = by_point[self._net.adjusted]
        return x

    def state(self, x: Floats) -> State:
        """The approximate values with these corrections."""
        values = {}
        for name, block in self.blocks.items():
            values[name] = block.start.copy()
            values[name][block.unknown] += x[self.span(name)] * block.unit
            values[name].flags.writeable = False
        state = State(self._net.survey, self._net.ground, values, self._net.marks, self.geoid)
        return state.with_places(state.places)

    def label(self, column: int, state: State) -> Label:
        """Of the unknown in this column."""
        name = next(name for name, span in self._spans.items() if column < span.stop)
        member = int(self.numbers[column]) - self.parameters.span(name).start
        return self.blocks[name].label(member, state)

    def groups(self) -> Ints:
        """For each column, as in Equations. No group reaches over two blocks."""
        groups = []
        first = 0
        for block in self._in_order:
            own = block.groups()
            groups.append(first + own)
            first += int(own.max(initial=-1)) + 1
        return np.concatenate(groups)

    def places(self) -> Floats:
        """For each column, as in Equations."""
        return np.concatenate([block.places() for block in self._in_order])

    def motions(self, extent: Extent) -> Floats:
        """(parameters, MOTIONS): how each motion of the whole net changes every parameter, known or not."""
        motions = np.empty((self.parameters.count, len(MOTIONS)))
        for name, block in self.blocks.items():
            motions[self.parameters.span(name)] = block.motions(extent)
        return motions
