"""The figures that cannot fix a point: two places, the danger circle, and rays that do not meet."""

import math
from itertools import combinations

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.approximate import on_the_plane
from geocalc.geometry.approximate.frame import Frame
from geocalc.geometry.approximate.links import LinkGraph
from geocalc.geometry.approximate.loci import MOST_LOCI, Arc, DistanceCircle, Locus, Ray, meetings, solutions
from geocalc.geometry.approximate.ties import Ties
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey
from geocalc.model.units import to_book_axes

GRAZING = 0.05  # the sine of a cut that may leave a point anywhere along its loci
SAME_PLAN = 0.001  # metres: two places that are nearer in plan lie on one plumb line
Weakness = tuple[str, str]  # what is wrong, with {} for the point's name; and the mend
DANGER_CIRCLE = (
    "{} lies on or near the danger circle through its targets, where all places fit the directions",
    "Add a distance, or a target that is not on that circle.",
)
PARALLEL = "the rays to {} are parallel, or nearly so", "Check them, or add a ray from aside or a distance."
CHECK_ALL = "Check them, the names and coordinates of their other ends, and the book's `axes` and `units`."
APART = "the rays to {} run apart, and never meet", CHECK_ALL
NOWHERE = "no place fits the observations of {}", CHECK_ALL
TOUCHING = "the rays and arcs that should fix {} only graze each other", "Add a direction or distance from aside."


class WeakFigures:
    """Judges points by their loci from the others, which are taken as they lie."""

    def __init__(self, survey: Survey, suspects: Flags, places: Floats) -> None:
        self._frame = Frame(Ties(LinkGraph(on_the_plane(survey, places))))
        placed = np.flatnonzero(~suspects & ~np.isnan(places[:, 0]))
        for point, (north, east) in zip(placed.tolist(), places[placed, :2].tolist()):
            self._frame.put(point, complex(north, east))

    def twins(self, point: int) -> tuple[Floats, Floats] | None:
        """The two places that fit all its observations, if there are two."""
        loci = self._frame.loci(point)
        found = solutions(loci, self._frame.ties.tolerance)
        if len(found) < 2 or (len(loci) > 2 and _weakness(loci)):
            return None
        first, second = (np.array([one.place.real, one.place.imag, np.nan]) for one in found[:2])
        return first, second

    def of(self, point: int) -> Weakness | None:
        """What is wrong with its figure; None if nothing is, or if it has too few loci to make one."""
        loci = self._frame.loci(point)
        if len(loci) < 2:
            return None
        if (weakness := _weakness(loci)) or solutions(loci, self._frame.ties.tolerance):
            return weakness
        if len({locus[0] for locus in loci}) < 2:
            return None
        return APART if all(isinstance(locus, Ray) for locus in loci) else NOWHERE


def _weakness(loci: list[Locus]) -> Weakness | None:
    """Loci of which no two cut at a fair angle: parallel rays, arcs of one circle, or curves that touch."""
    pairs = list(combinations(loci[: 3 * MOST_LOCI], 2))
    rays = [locus for locus in loci if isinstance(locus, Ray)]
    if len(rays) == len(loci):
        parallel = all(abs(math.sin(a.bearing - b.bearing)) < GRAZING for a, b in combinations(rays, 2))
        return PARALLEL if parallel and len({ray.origin for ray in rays}) > 1 else None
    cuts = [meetings(*pair) for pair in pairs]
    if any(cut > GRAZING for _, cut in cuts):
        return None
    if all(isinstance(locus, Arc) for locus in loci):
        return DANGER_CIRCLE if len({end for locus in loci for end in locus[:2]}) > 2 else None
    apart = any(isinstance(locus, DistanceCircle) for locus in loci) and not any(places for places, _ in cuts)
    return None if apart else TOUCHING


def twofold(survey: Survey, point: int, places: tuple[Floats, Floats], others: list[int]) -> GeocalcError:
    """The error for a point with two solutions. `others` are the points whose place hangs on the choice."""
    name = survey.points.names[point]
    first, second = _in_words(survey, np.array(places))
    message = f"{name} has a twofold solution: {first} and {second}"
    if others:
        message += f"; {survey.listed(others)} cannot be placed without it"
    on_one_plumb_line = np.allclose(places[0][:2], places[1][:2], rtol=0, atol=SAME_PLAN / survey.units.metres)
    rough = "a rough height" if on_one_plumb_line else "rough coordinates"
    return survey.error_at_point(point, message, f"Give {rough} of {name} under `points`, or measure once more to it.")


def _in_words(survey: Survey, places: Floats) -> list[str]:
    """As a book would give them, in ascending order."""
    figures = to_book_axes(places, survey.head.axes)
    words = [("x", 3), ("y", 3), ("z", 3)]  # each with its decimals
    if survey.head.surface.is_ellipsoid:
        from geocalc.model.crs import grid_of

        figures[:, 0], figures[:, 1] = grid_of(survey.head).geographic(places)
        words[:2] = ("latitude", 6), ("longitude", 6)
    return [
        ", ".join(
            f"{word} {value:.{decimals}f}" for (word, decimals), value in zip(words, place) if not math.isnan(value)
        )
        for place in sorted(figures.tolist())
    ]
