"""Which height a list has, in a book that tells the levelled one from the ellipsoidal."""

import numpy as np

from geocalc.formats.instruments.cells import LENGTH_UNITS, words_of
from geocalc.formats.instruments.job import Job
from geocalc.formats.instruments.point_list.columns import ListLayout
from geocalc.model.head import Head
from geocalc.model.kinds import Kind
from geocalc.model.survey import OnEarth, Survey
from geocalc.model.units import UP


def with_ellipsoidal_height(layout: ListLayout, head: Head) -> ListLayout:
    """A heading such as `Ellipsoidal height` serves where the list has no other height."""
    column = next((at for at, text in enumerate(layout.headings) if _is_ellipsoidal(text)), None)
    if column is None or "height" in layout.columns or not _tells_apart(head):
        return layout
    unit = words_of(layout.headings[column])[-1]
    units = layout.units | ({"height": unit} if unit in LENGTH_UNITS else {})
    return layout._replace(columns=layout.columns | {"height": column}, units=units)


def with_kind_of_heights(job: Job, layout: ListLayout, survey: Survey, head: Head) -> Survey:
    """With its heights as h, if their heading says so. A bare `h` has long stood for either, and gets a warning."""
    heading = "".join(layout.headings[layout.columns["height"] :][:1]) if "height" in layout.columns else ""
    if head.surface.geoid and words_of(heading)[:1] == ["h"] and heading.lstrip().startswith("h"):
        text = "the column h is read as the levelled height. Head it `z` to say so, or else `ellipsoidal height`."
        job.warn(text, layout.header)
    if not _is_ellipsoidal(heading) or not _tells_apart(head):
        return survey
    rows = survey.observations
    with_height = np.flatnonzero(~np.isnan(survey.points.given[:, UP])).tolist()
    survey = survey.with_points(on_earth=dict.fromkeys(with_height, OnEarth(ellipsoidal=True)))
    return survey.with_observations(kind=np.where(rows.are(Kind.Z), Kind.H, rows.kind))


def _is_ellipsoidal(heading: str) -> bool:
    words = [word for word in words_of(heading) if word not in LENGTH_UNITS]
    of_ellipsoid = [word for word in words if word.startswith("ellips") or word in ("ell", "ellip")]
    return bool(of_ellipsoid) and {*words} - {*of_ellipsoid} <= {"h", "ht", "hgt", "height", "höhe", "elevation"}


def _tells_apart(head: Head) -> bool:
    return bool(head.surface.geoid) or head.surface.is_ellipsoid
