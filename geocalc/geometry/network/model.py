"""A net as a model for the adjustment loop: its unknowns, its equations and its datum."""

import numpy as np

from geocalc.arrays import Flags, Floats, first_true, median
from geocalc.geometry.approximate import Approximation
from geocalc.geometry.equations.biased import BiasedRows
from geocalc.geometry.equations.parameters import BIAS_BLOCK, COORDINATE_BLOCK, ORIENTATION_BLOCK
from geocalc.geometry.equations.terms import State, Terms
from geocalc.geometry.involvement import by_axis, computable, involved_coordinates
from geocalc.geometry.marks import MarkLines, mark_lines
from geocalc.geometry.network.blocks import NetGeometry
from geocalc.geometry.network.centring import Centring
from geocalc.geometry.network.centring_errors import with_centred_vectors, with_centring_errors
from geocalc.geometry.network.defect import find_defect
from geocalc.geometry.network.error_equations import ErrorEquations, rows_of
from geocalc.geometry.network.unknowns import Unknowns
from geocalc.geometry.plumb import along_plumb_lines, with_plumb_errors
from geocalc.geometry.surfaces.base import Ground, Plane, plan_lengths
from geocalc.geometry.surfaces.choice import ground_of
from geocalc.geometry.weighting import weights_of
from geocalc.lsq.adjustment import Layout, Linearisation
from geocalc.lsq.datum import Datum, choose_pins
from geocalc.lsq.rows import SparseRows
from geocalc.model.kinds import GEOCENTRIC, PLACES, SPATIAL
from geocalc.model.sigmas import priors
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, NORTH, UP

SAFE_SHARE = 0.02  # of the shortest sight: over a move so small the equations are as good as linear
LEAST_PREFERENCE = 1e-3  # so that any coordinate can serve as a pin
SAME_RANK = 1e-9  # a singular value below this share of the largest counts as zero


class Network:
    """The error equations v = A x + l of a survey, in the small units. Flags of coordinates are (points, 3)."""

    def __init__(self, survey: Survey, start: Approximation) -> None:
        table = survey.observations
        self.survey = survey
        self.start = start
        self.marks = mark_lines(survey)
        self.involved = involved_coordinates(survey)
        self.fixed = by_axis(survey.points.fixed)
        self.adjusted = self.involved & ~self.fixed
        self.known = self.involved | self.fixed  # once the net is adjusted
        self.centring = Centring(survey) if survey.is_eccentric else None

        sights = table.used & table.in_plan & ~table.are(*PLACES)
        sights &= self.involved[table.start, NORTH] & self.involved[table.end, NORTH]  # a mark has no distance
        lengths = plan_lengths(*(start.places.take(ends[sights], axis=0) for ends in (table.start, table.end)))
        self.coordinate_unit = _coordinate_unit(lengths, survey)
        self.ground = self._ground()
        if self.ground.is_spatial and len(self.marks.mark):
            self.marks = self._marks_on_the_map()
        is_centred = survey.head.has_centring and start.scaled
        self.weighed = with_centred_vectors(survey, start.places) if is_centred else survey
        self.priors = with_plumb_errors(table, priors(self.weighed))
        if is_centred:
            self.priors = with_centring_errors(survey, self.priors, start.places)
        self.unknowns = Unknowns(
            NetGeometry(
                survey=survey,
                ground=self.ground,
                places=start.places,
                adjusted=self.adjusted,
                coordinate_unit=self.coordinate_unit,
                marks=self.marks,
            )
        )
        if self.unknowns.geoid:
            from geocalc.geometry.network.geoid_check import require_geoid

            require_geoid(survey, self.unknowns.geoid, start.places, self.involved)
        self.has_orientation = self.unknowns.blocks[ORIENTATION_BLOCK].unknown  # for each set: as an unknown
        placed = self.marks.without_marks(table)
        self.computable = computable(placed, self.known, self.has_orientation | survey.sets.oriented)
        self.computable &= ~along_plumb_lines(table)
        self.layout = Layout(
            measured=table.measured,
            held=table.held & table.used,
            weights=weights_of(self.weighed, self.priors.sigma, np.flatnonzero(table.measured)),
            tolerance=self.unknowns.tolerances,
            safe_step=SAFE_SHARE * lengths[lengths > 0].min(initial=np.inf) / self.coordinate_unit,
            leading=self.unknowns.leading,
            groups=self.unknowns.groups(),
            places=self.unknowns.places(),
        )

        self.datum_defect: list[str] = []  # in words; known after the first linearisation, as is the next
        self.rests_on = np.zeros_like(self.adjusted)  # the datum of a free net
        self._may_be_free = True
        self.biased = BiasedRows(table, self.unknowns.biases) if self.unknowns.biases else None
        self._equations = ErrorEquations(survey, self.unknowns, self.computable, self.biased)
        self._latest: list[tuple[Floats, State]] = []  # the report asks for the last two again and again

    def _ground(self) -> Ground:
        """A net without a scale lies on the plane, whatever the book says."""
        in_plan = self.involved[:, NORTH]
        located = in_plan & ~self.start.computed[:, NORTH]
        if self.survey.head.surface.is_grid and in_plan.any() and not located.any():
            message = "no observed point has coordinates, so the net has no place on the map"
            mend = "Give one point's coordinates; or adjust in a local frame, with `surface: {radius: ...}` alone."
            raise self.survey.source.error(message, mend=mend)
        if not self.start.scaled:
            return Plane()
        heights = self.start.places[self.involved.all(axis=1), UP]
        mean_height = float(heights.mean()) if len(heights) else None
        return ground_of(self.survey, self.start.places[in_plan], mean_height, self.has_local_heights)

    def _marks_on_the_map(self) -> MarkLines:
        """The unknown of a line to a mark counts from the map's north, whatever its booked bearing does."""
        from geocalc.geometry.approximate.norths import true_bearings

        convergence, _ = self.ground.convergence(self.start.places[self.marks.station])
        is_true = np.isin(self.marks.row, true_bearings(self.survey))
        return self.marks._replace(bearing=self.marks.bearing - np.where(is_true, convergence, 0.0))

    @property
    def has_local_heights(self) -> bool:
        """Whether z counts from one of the points, since the book gives no height."""
        return bool((self.start.anchors[:, UP] > 1).any())

    @property
    def safe_move(self) -> float:
        """In the length unit: a point that moves by less leaves its equations as good as linear."""
        return self.layout.safe_step * self.coordinate_unit

    def state(self, x: Floats | None = None) -> State:
        """The net with the corrections x; without them, as it starts."""
        x = np.zeros(self.unknowns.count) if x is None else x
        for at, state in self._latest:
            if np.array_equal(x, at):
                return state
        self._latest = [*self._latest[-1:], (x.copy(), self.unknowns.state(x))]
        return self._latest[-1][1]

    def linearise(self, x: Floats) -> Linearisation:
        """A, and l = computed - observed, at the corrections x."""
        state = self.state(x)
        design, misfit = self._equations(state, self.centred_values(state))
        return Linearisation(design, misfit, self._datum(state) if self._may_be_free else None)

    def centred_values(self, state: State) -> Floats:
        """The observed values, with those of eccentric stations and targets reduced to the centres."""
        values = self.survey.observations.value
        if self.centring:
            values = values.copy()
            values[self.centring.rows] -= self.centring(state)
        return values

    def design(self, terms: Terms, factors: Floats, wanted: Flags) -> SparseRows:
        """The derivatives by the unknowns, each row times its factor; rows not `wanted` stay empty."""
        return rows_of(terms, self.unknowns, factors, wanted)[0]

    def coordinate_rows(self, axis: int) -> SparseRows:
        """For each point, the row that gives this coordinate in the length unit."""
        rows = SparseRows.units(self.unknowns.coordinate_columns[:, axis], self.unknowns.count)
        return rows.scaled(np.full(len(rows), self.coordinate_unit))

    def bias_rows(self) -> SparseRows:
        """For each bias, the row that gives its amount."""
        unknowns = self.unknowns
        columns = unknowns.columns_of(unknowns.parameters.of(BIAS_BLOCK, np.arange(len(unknowns.biases))))
        return SparseRows.units(columns, unknowns.count).scaled(np.append(unknowns.units, 0.0)[columns])

    def _datum(self, state: State) -> Datum | None:
        """None unless the net is free."""
        if not np.isfinite(state.places[self.involved]).all():
            return None
        unknowns = self.unknowns
        defect = find_defect(state, unknowns, self.involved, self.fixed)
        is_tied = self.start.has_tied_heights and self._ties_heights(defect.names)
        self.datum_defect = [] if is_tied else defect.names
        if not self.datum_defect:
            self._may_be_free = False
            return None
        motions = defect.motions[unknowns.numbers] / unknowns.units[:, None]
        self.rests_on, on_given = self._datum_points(motions[unknowns.span(COORDINATE_BLOCK)])
        shifts = np.where(on_given, np.nan_to_num(state.places - self.survey.points.given), np.nan)
        preference = unknowns.of_coordinates(self.start.anchors + LEAST_PREFERENCE, others=0.0)
        return Datum(
            motions=motions,
            pins=choose_pins(motions, preference),
            rests_on=unknowns.of_coordinates(self.rests_on * self._ground_scales(state) ** 2, others=0.0),
            shifts=unknowns.of_coordinates(shifts / self.coordinate_unit, others=np.nan),
            rough=self.ground.is_spatial or bool(self.survey.observations.are(*SPATIAL, *GEOCENTRIC).any()),
        )

    @property
    def may_have_tied_heights(self) -> bool:
        """Whether its heights are taken as free, though vectors between its control in plan say something of them."""
        return self._ties_heights(self.datum_defect)

    def _ties_heights(self, defect: list[str]) -> bool:
        rows = self.survey.observations
        if defect != ["height"] or not (rows.used & rows.are(*GEOCENTRIC)).any():
            return False
        control = np.flatnonzero((self.fixed & self.involved)[:, NORTH])
        return len(np.union1d(control, rows.start[rows.used & rows.in_plan & rows.are(*PLACES)])) > 1

    def _ground_scales(self, state: State) -> Floats:
        """(points, 3): the length of a unit of each coordinate. On the ellipsoid the shifts count as on the ground."""
        scales = np.ones(state.places.shape)
        if self.ground.has_true_north:
            from geocalc.geometry.surfaces.horizons import to_horizon

            scales[:, :UP] = np.nan_to_num(np.linalg.norm(to_horizon(self.survey.head, state.places), axis=1))
        return scales

    def _datum_points(self, motions: Floats) -> tuple[Flags, Flags]:
        """The coordinates that a free net rests on; and for each axis, whether it is laid on given ones.

        Plan and height choose apart: the points marked `datum`, else those with coordinates, else all.
        """
        points = self.survey.points
        given = self.adjusted & ~np.isnan(points.given)
        marked = self.adjusted & by_axis(points.datum)
        rests_on = self.adjusted.copy()
        on_given = np.zeros(3, bool)

        def motions_stopped(coordinates: Flags) -> int:
            own = motions[coordinates[self.adjusted]]
            return int(np.linalg.matrix_rank(own, rtol=SAME_RANK)) if own.size else 0

        for axes in ([NORTH, EAST], [UP]):
            part = np.zeros_like(rests_on)
            part[:, axes] = True
            needed = motions_stopped(part)
            if motions_stopped(marked & part) == needed:
                chosen = marked
            elif (point := first_true(marked[:, axes[0]])) is not None:
                message = "the datum points are too few to hold this free net"
                mend = "Mark more points, well apart, with `datum: true`; or none, to use them all."
                raise self.survey.error_at_point(point, message, mend)
            elif motions_stopped(given & part) == needed:
                chosen = given
            else:
                continue
            rests_on[:, axes] = chosen[:, axes]
            on_given[axes] = (chosen & given & part).any()
        return rests_on, on_given


def _coordinate_unit(lengths: Floats, survey: Survey) -> float:
    """The decimal part of the length unit that turns a typical sight by about a second, as Jordan's dm does.

    It lies between a thousandth and the unit itself.
    """
    if not len(lengths) or not survey.observations.angular.any():
        return 0.001
    across = max(median(lengths), 1e-9) / survey.units.rho
    return float(10.0 ** np.clip(np.round(np.log10(across)), -3, 0))
