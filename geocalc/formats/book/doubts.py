"""Slips that leave a book legal, and that an adjustment may not notice."""

import numpy as np

from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import SPATIAL, Kind
from geocalc.model.survey import Survey

STEEP = 0.1  # rise over length
FLATTER = 4  # times


def doubts(survey: Survey) -> list[str]:
    """Warnings of what a book may say, but hardly means."""
    return _one_sided_heights(survey) + _unmarked_geocentric(survey)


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
