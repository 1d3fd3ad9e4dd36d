"""A book's observations as its figures need them: reduced to the plane, with the mean errors to judge them by."""

from typing import NamedTuple

import numpy as np

from geocalc.adjustment.closures.rough import ROUGH_CENTRING, sines_of_sights, subtended, with_rough_sigmas
from geocalc.arrays import Flags, Floats, sums
from geocalc.geometry.approximate import Approximation, Unplaced, approximate
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.terms import State
from geocalc.geometry.figures.bundles import Bundles, bundles_of
from geocalc.geometry.figures.legs import Legs, horizontal_lengths, legs_of
from geocalc.geometry.figures.triangles import station_directions
from geocalc.geometry.figures.turns import Turns, booked_bearings
from geocalc.geometry.involvement import involved_coordinates, touching
from geocalc.geometry.marks import from_north
from geocalc.geometry.network.model import Network
from geocalc.geometry.plumb import NEARLY_PLUMB
from geocalc.geometry.surfaces.base import Plane
from geocalc.lsq.adjustment import NotConverged, Undetermined, adjust
from geocalc.model.angles import signed
from geocalc.model.kinds import AZIMUTHS, HORIZONTAL_ANGLES, LENGTHS, ON_EARTH, ZENITHS, Kind
from geocalc.model.sigmas import Priors, priors
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH


class Reduced(NamedTuple):
    survey: Survey  # its values are reduced to the centres and to the map, but for the combined scale factor
    prior: Priors
    rough: Priors  # with rough sigmas where the book states none
    sigma: Floats  # those, in radians and the length unit; 0 for a held value
    centred_sigma: Floats  # with the errors of centring
    unplaced: Flags  # the points whose sights could not be reduced, for want of rough coordinates

    def ray_variances(self, bundles: Bundles) -> Floats:
        """Of each ray's mean direction. An angle gives half its variance to each of its rays.

        Repeating a set does not lessen the share of the centring.
        """
        rows = bundles.rows
        is_angle = self.survey.observations.kind[rows] == Kind.ANGLE
        rays = np.append(bundles.ahead, bundles.behind[is_angle])
        share = np.where(is_angle, 0.5, 1.0)
        of_reading = share * self.sigma[rows] ** 2
        of_centring = share * self.centred_sigma[rows] ** 2 - of_reading
        reading, centring = (np.append(part, part[is_angle]) for part in (of_reading, of_centring))
        counts = np.bincount(rays, minlength=bundles.rays)
        # Angles to other targets add little to the angle in hand, so only directions count as repeated.
        repeats = np.maximum(np.bincount(bundles.ahead[~is_angle], minlength=bundles.rays), 1)
        return (sums(rays, reading, bundles.rays) / repeats + sums(rays, centring, bundles.rays)) / counts

    def turns(self, known: dict[int, complex]) -> Turns:
        """Its angles after the station adjustments, and its bearings."""
        survey = self.survey
        bundles = bundles_of(survey, survey.observations.used & ~from_north(survey))
        directions = station_directions(survey, bundles, self.prior.sigma)
        booked = booked_bearings(survey, self.centred_sigma)
        return Turns(bundles, directions, self.ray_variances(bundles), booked, known)

    def legs(self) -> Legs:
        """The lines that have a horizontal length, as that is between coordinates."""
        legs = legs_of(self.survey, *horizontal_lengths(self.survey, self.centred_sigma))
        return legs.scaled(self.survey.head.surface.scale)


def reduced(survey: Survey) -> Reduced:
    """Plumb directions are out of use in it, since they close nothing."""
    is_plumb = sines_of_sights(survey.observations) < NEARLY_PLUMB
    survey = survey.with_observations(used=survey.observations.used & ~is_plumb)
    table = survey.observations
    small = survey.small_units(table)
    prior = priors(survey)
    rough = with_rough_sigmas(survey, prior)
    plane, centred, unplaced = _on_the_plane(survey, prior)
    sigma = np.where(table.held, 0.0, rough.sigma) / small
    centred_sigma = np.where(prior.stated, centred.sigma / small, np.hypot(sigma, subtended(survey, ROUGH_CENTRING)))
    centred_sigma[table.held] = 0.0
    return Reduced(plane, prior, rough, sigma, centred_sigma, unplaced)


def _on_the_plane(survey: Survey, prior: Priors) -> tuple[Survey, Priors, Flags]:
    """The observations reduced to the centres and to the map; their sigmas with the centring errors; the unplaced.

    Rough coordinates serve for both, and a book that needs neither needs no coordinates. The combined scale factor
    is left to the traverses, where the lengths meet the coordinates.
    """
    surface = survey.head.surface
    table = survey.observations
    count = len(survey.points.names)
    if not (surface.is_curved or survey.is_eccentric or survey.head.has_centring):
        return survey, prior, np.zeros(count, bool)
    placed, start = _what_can_be_placed(survey)
    if start is None:
        return survey, prior, np.ones(count, bool)
    unplaced = involved_coordinates(survey)[:, NORTH] & ~involved_coordinates(placed)[:, NORTH]
    network = Network(placed, start)
    is_sensitive = survey.is_eccentric or surface.is_ellipsoid or (table.are(*AZIMUTHS) & table.are(*ON_EARTH)).any()
    state = _adjusted_state(network) if is_sensitive else network.state()
    rows = np.flatnonzero(table.are(*LENGTHS, *HORIZONTAL_ANGLES, *ZENITHS))
    evaluate = Evaluator(table.take(rows))
    values = network.centred_values(state).copy()
    ground = evaluate(state).value
    flat = evaluate(state._replace(ground=Plane(surface.scale))).value
    with np.errstate(invalid="ignore", divide="ignore"):
        reduced = np.where(table.angular[rows], values[rows] + signed(flat - ground), values[rows] * flat / ground)
    values[rows] = np.where(np.isfinite(reduced), reduced, values[rows])
    return survey.with_observations(value=np.where(np.isfinite(values), values, table.value)), network.priors, unplaced


def _adjusted_state(network: Network) -> State:
    """Rough coordinates are too rough to reduce eccentricities with, or true azimuths, or to a map far from true."""
    try:
        return network.state(adjust(network).x)
    except (Undetermined, NotConverged):
        return network.state()


def _what_can_be_placed(survey: Survey) -> tuple[Survey, Approximation | None]:
    """The survey without the sights to points that nothing places, and its rough coordinates."""
    while True:
        try:
            return survey, approximate(survey)
        except Unplaced as lost:
            table = survey.observations
            kept = table.used & ~touching(table, lost.coordinates)
            if not 0 < kept.sum() < table.used.sum():
                return survey, None
            survey = survey.with_observations(used=kept)
