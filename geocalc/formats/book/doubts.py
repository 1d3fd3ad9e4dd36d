"""Slips that leave a book legal, and that an adjustment may not notice."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from geocalc.arrays import Flags, first_true
from geocalc.formats.book.tree import Map, Node
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import GEODETIC, SPATIAL, Kind
from geocalc.model.sigmas import priors
from geocalc.model.spelling import parse_number
from geocalc.model.survey import Survey

STEEP = 0.1  # rise over length
FLATTER = 4  # times
UNLIKELY = 0.01  # seconds or mm: hardly any instrument measures so well


def doubts(survey: Survey, book: Map) -> list[str]:
    """Warnings of what a book may say, but hardly means."""
    warnings = _unlikely_sigmas(survey, book) + _one_sided_heights(survey) + _unmarked_geocentric(survey)
    if survey.units.packed and (survey.problem or survey.series):
        warnings.append("In a problem or a series a bare number is never dd.mmss. Write an angle there as 70 56 34.")
    return warnings


def _unlikely_sigmas(survey: Survey, book: Map) -> list[str]:
    """A sigma typed in metres or in gon, or a covariance in square metres, is a thousand times too small or more."""
    rows = survey.observations
    sigma = priors(survey).sigma * np.sqrt(rows.weight / np.nan_to_num(rows.km, nan=1.0).clip(max=1.0))
    sigma *= np.where(rows.angular, 1.0, survey.units.metres)
    unlikely = rows.measured & (sigma <= UNLIKELY) & ~rows.are(*GEODETIC)
    if unlikely.any():
        unlikely &= _typed_bare(survey, book)
    small = survey.units.millimetre
    square = "mm^2" if small == "mm" else "the square of that"
    warnings = []
    for members, unit, hint in (
        (rows.angular, survey.units.second, "A bare sigma is in seconds or cc."),
        (~rows.angular, "mm", f"A bare sigma is in {small}, a covariance in {square}."),
    ):
        if (row := first_true(unlikely & members)) is not None:
            where = survey.cite(rows.file[row], rows.line[row])
            warnings.append(f"L{where[1:]}: {survey.describe(row)} has a sigma of only {sigma[row]:.2g} {unit}. {hint}")
    return warnings


def _typed_bare(survey: Survey, book: Map) -> Flags:
    """The rows whose sigma is a figure that the book gives without a unit, as it gives every covariance."""
    rows = survey.observations
    head = survey.head.sigmas
    of_head = head.by_key() | {"distance": head.distance[0] if head.distance else None}
    of_head |= {"zenith": head.zenith or head.direction, "angle": head.angle or head.direction}
    of_kind = np.array([of_head.get(kind.traits.family.sigma) for kind in Kind], float)
    figures = np.where(np.isnan(rows.sigma), of_kind[rows.kind], rows.sigma)
    bare = np.isin(figures, list(_bare_sigmas(book, is_sigma=False)))
    bare[survey.covariances.rows] = True
    return bare


def _bare_sigmas(node: Node, is_sigma: bool) -> Iterator[float]:
    """Each number without a unit that stands under a key `sigma`."""
    if isinstance(node, Map):
        for key, value in zip(node.keys, node.values):
            yield from _bare_sigmas(value, is_sigma or key.lower() == "sigma")
    elif not isinstance(node, str):
        for value in node.values:
            yield from _bare_sigmas(value, is_sigma)
    elif is_sigma:
        for term in node.split("+"):
            with suppress(GeocalcError):
                yield parse_number(term.strip(" ±/-"))


def _one_sided_heights(survey: Survey) -> list[str]:
    """A target height on the slope distance and not on its zenith angle, or the reverse."""
    table = survey.observations
    spatial = np.flatnonzero(table.used & table.are(*SPATIAL) & (table.file == 0))
    if not table.target_height[spatial].any():
        return []
    sights = (table.setup * len(survey.points.names) + table.end)[spatial]
    raised = table.target_height[spatial] != 0
    zenith = table.kind[spatial] == Kind.ZENITH
    # The heights may differ, as for a signal above a prism; and a target may be sighted at its mark as well.
    lacking = ~raised & np.isin(2 * sights + ~zenith, (2 * sights + zenith)[raised])
    lacking &= ~np.isin(2 * sights + zenith, (2 * sights + zenith)[raised])
    rows = spatial[lacking].tolist()
    if not rows:
        return []
    other = "slope distance" if table.kind[rows[0]] == Kind.ZENITH else "zenith angle"
    more = f" So it is with {len(rows) - 1:,} more." if len(rows) > 1 else ""
    return [
        f"Line {table.line[rows[0]]}: {survey.describe(rows[0])} has no `target_height`, though its {other} has. "
        f"It counts as sighted to the mark itself.{more}"
    ]


def _unmarked_geocentric(survey: Survey) -> list[str]:
    """Vectors that climb steeply as they stand, and lie nearly level if they are taken as geocentric."""
    table = survey.observations
    given = survey.points.given
    if not survey.head.surface.crs or not len(first := np.flatnonzero(table.kind[:-2] == Kind.DX)):
        return []
    first = first[(table.kind[first + 2] == Kind.DZ) & (table.kind[first + 1] == Kind.DY) & (table.file[first] == 0)]
    vectors = np.nan_to_num(table.value[first[:, None] + np.arange(3)])
    placed = given[~np.isnan(given[:, 0])]
    rise = np.linalg.norm(vectors[:, 2])
    if not len(placed) or rise <= STEEP * np.linalg.norm(vectors):
        return []
    from geocalc.model.crs import grid_of

    try:
        latitude, longitude = np.radians(grid_of(survey.head).geographic(placed[:1]))[:, 0]
    except GeocalcError:  # the adjustment refuses this grid, and says why
        return []
    if not np.isfinite(latitude + longitude):
        return []
    up = np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)
    if FLATTER * np.linalg.norm(vectors @ up) > rise:
        return []
    return [
        f"Line {table.line[first[0]]}: the vectors are taken in the book's axes, where they are steep; in geocentric "
        "axes they would lie nearly level. If they are differences of X, Y and Z, add `geocentric: true` to each."
    ]
