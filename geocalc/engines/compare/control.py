"""The control of the two books: which points the user trusts, and the books with and without their hold on the net."""

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.involvement import by_axis, involved_coordinates
from geocalc.model.kinds import COORDINATES
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH, UP, from_book_axes, to_book_axes


def by_name(values: Floats, survey: Survey, names: list[str]) -> Floats:
    """From (points of the survey, 3) to (names, 3), with NaN for a name that it lacks."""
    index = {name: point for point, name in enumerate(survey.points.names)}
    padded = np.vstack([values, np.full(3, np.nan)])
    return padded[[index.get(name, -1) for name in names]]


def flags_by_name(flags: Flags, survey: Survey, names: list[str]) -> Flags:
    """As by_name, with False for a name that the survey lacks."""
    found: Flags = by_name(flags.astype(float), survey, names) == 1
    return found


def _values_of(survey: Survey, wanted: Flags) -> Floats:
    """(points, 3): north, east and height as these of its rows give them; NaN where they give none."""
    rows = survey.observations
    values = np.full(survey.points.given.shape, np.nan)
    for axis, kind in enumerate(COORDINATES):
        own = wanted & rows.are(kind)
        values[rows.start[own], axis] = rows.value[own]
    is_given = from_book_axes((~np.isnan(values)).astype(float), survey.head.axes) != 0
    return np.where(is_given, from_book_axes(np.nan_to_num(values), survey.head.axes), np.nan)


def observed_values(survey: Survey) -> Floats:
    """(points, 3): the coordinates that have a sigma; NaN for the others."""
    return _values_of(survey, survey.observations.measured)


def fixed_values(survey: Survey) -> Floats:
    """(points, 3): the fixed coordinates; NaN for the others. One that is fixed alone in plan is a held row."""
    rows = survey.observations
    return np.where(by_axis(survey.points.fixed), survey.points.given, _values_of(survey, rows.used & rows.held))


def marked_in(books: tuple[Survey, Survey], names: list[str]) -> Flags:
    """(names, 3): the coordinates that either book marks `datum` or `fixed`."""
    first, second = (
        flags_by_name(~np.isnan(fixed_values(book)) | by_axis(book.points.datum), book, names) for book in books
    )
    return first | second


def freed(survey: Survey) -> Survey:
    """With no coordinate fixed or marked."""
    points = survey.points
    rows = survey.observations
    free = survey.with_points(fixed=np.zeros_like(points.fixed), datum=np.zeros_like(points.datum))
    free = free.with_observations(used=rows.used & ~(rows.held & rows.are(*COORDINATES)))
    return free._replace(head=survey.head._replace(skip_undetermined=False))


def with_fixed_points_of(survey: Survey, other: Survey) -> Survey:
    """With those points fixed too that only the other book fixes."""
    points = survey.points
    theirs = by_name(np.where(by_axis(other.points.fixed), other.points.given, np.nan), other, points.names)
    borrowed = ~np.isnan(theirs) & ~by_axis(points.fixed)
    fixed = points.fixed | borrowed[:, [NORTH, UP]]
    return survey.with_points(given=np.where(borrowed, theirs, points.given), fixed=fixed)


def released(survey: Survey, names: list[str]) -> Survey:
    """With these points no longer fixed."""
    points = survey.points
    return survey.with_points(fixed=points.fixed & ~np.isin(points.names, names)[:, None])


def without_coordinates(survey: Survey, axes: Flags) -> Survey:
    """With the observed coordinates along these of the three axes out of use."""
    rows = survey.observations
    in_book = to_book_axes(axes[None].astype(float), survey.head.axes)[0] != 0
    kinds = [kind for kind, dropped in zip(COORDINATES, in_book) if dropped]
    return survey.with_observations(used=rows.used & ~rows.are(*kinds))


def copied_control(books: tuple[Survey, Survey], names: list[str]) -> Flags:
    """(names, 3): coordinates with a sigma that were copied from book to book, and not observed in each epoch.

    A figure may come out the same twice. So they count as copied only if none differs, in plan or in height, and if
    other observations reach such a point.
    """
    first, second = (by_name(observed_values(book), book, names) for book in books)
    in_both = ~np.isnan(first - second)
    if (first != second)[in_both].any():
        return np.zeros_like(in_both)
    found: Flags = in_both & (in_both & _linked(books, names)).any(axis=0)
    return found


def outranked_axes(books: tuple[Survey, Survey], names: list[str]) -> Flags:
    """For each axis: whether marks that can test each other take the place of the observed coordinates.

    They cannot, if a point has no other observation.
    """
    first, second = (~np.isnan(by_name(observed_values(book), book, names)) for book in books)
    observed = first | second
    linked = _linked(books, names)
    marks = np.count_nonzero(marked_in(books, names) & linked, axis=0)
    found: Flags = observed.any(axis=0) & (marks > 1) & ~(observed & ~linked).any(axis=0)
    return found


def _linked(books: tuple[Survey, Survey], names: list[str]) -> Flags:
    """(names, 3): the coordinates that both epochs reach by observations between points."""
    every_axis = np.ones(3, bool)
    first, second = (
        flags_by_name(involved_coordinates(without_coordinates(book, every_axis)), book, names) for book in books
    )
    return first & second
